"""Draw features from a model's own Gaussians. They stand for the speech that it learnt from, which is not at hand."""

import numpy as np
import scipy  # its modules load on first use

from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.gmm import Mixtures
from smallvoice.train.network.stretches import Stretches

_PHONES = 7000  # ten minutes of speech
_LONGEST_WORD = 6  # phones. Most words of a lexicon are long, and most of those that are said are short.
_PAUSE_SHARE = 0.2  # of the words are followed by a pause
_PACE = 0.8  # a factor on the frames that a state stays for
_CORRELATION = 0.7  # between the deviations of neighbouring frames from their means
_RIDGE = 0.02


def imagined_speech(model: AcousticModel, rng: np.random.Generator) -> Stretches:
    """Return random words of the model's lexicon, as one speaker who needs no transform would say them."""
    assert model.projection is not None, "every model with a network has one"
    mixtures, states = model.unadapted, _random_states(model, rng)
    stays = model.loops[states] / (1 - model.loops[states])
    lengths = 1 + rng.poisson(_PACE * stays)
    pdfs, gaussians = np.repeat(states, lengths), np.repeat(_random_gaussians(mixtures, states, rng), lengths)
    white = rng.normal(size=(len(pdfs), mixtures.means.shape[1]))
    deviations = scipy.signal.lfilter([np.sqrt(1 - _CORRELATION**2)], [1, -_CORRELATION], white, axis=0)
    features = mixtures.means[gaussians] + deviations * np.sqrt(mixtures.variances[gaussians])
    statics = statics_for(features, model.projection, model.frontend.statics)
    identity = np.eye(len(model.projection), len(model.projection) + 1, dtype=np.float32)
    pause_mean = statics[model.topology.is_silence[pdfs]].mean(axis=0)
    return Stretches(model, statics, pdfs, np.array([0, len(pdfs)]), identity[None], pause_mean[None])


def _random_states(model: AcousticModel, rng: np.random.Generator) -> np.ndarray:
    topology, words = model.topology, [phones for variants in model.lexicon.values() for phones in variants]
    words = [phones for phones in words if len(phones) <= _LONGEST_WORD] or words
    units = [0, 0]  # silence
    while len(units) < _PHONES:
        units += [topology.index[phone] for phone in words[rng.integers(len(words))]]
        units += [0] * (rng.random() < _PAUSE_SHARE)
    contexts = zip(units[1:], units, units[2:], strict=False)
    return np.concatenate([topology.pdfs_of(unit, left, right) for unit, left, right in contexts])


def _random_gaussians(mixtures: Mixtures, pdfs: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    drawn = np.searchsorted(np.cumsum(mixtures.weights), pdfs + rng.random(len(pdfs)))  # each mixture sums to 1
    return np.clip(drawn, mixtures.offsets[pdfs], mixtures.offsets[pdfs + 1] - 1)


def statics_for(features: np.ndarray, projection: np.ndarray, width: int) -> np.ndarray:
    """Return the (frames, width) statics whose projection is nearest to the features.

    Features that are drawn frame by frame contradict each other, as each is made of several frames of statics
    (Tokuda et al. 2000). Splicing and projecting is a filter, so its least squares are solved frequency by frequency.
    """
    taps = projection.reshape(len(projection), -1, width)
    lags = np.arange(taps.shape[1]) - taps.shape[1] // 2
    phases = np.exp(2j * np.pi * np.outer(np.fft.rfftfreq(len(features)), lags))
    spectra, ridge = np.fft.rfft(features, axis=0), _RIDGE * np.diag(np.square(taps).sum(axis=(0, 1)))
    solved = []
    for own, wanted in zip(np.array_split(phases, 16), np.array_split(spectra, 16), strict=True):  # to save memory
        response = np.tensordot(own, taps, (1, 1))
        adjoint = response.conj().transpose(0, 2, 1)
        solved.append(np.linalg.solve(adjoint @ response + ridge, adjoint @ wanted[..., None])[..., 0])
    return np.fft.irfft(np.concatenate(solved), len(features), axis=0).astype(np.float32)
