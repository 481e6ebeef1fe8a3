"""The normalisation under which each stretch of a reading fits best: its warp, and its cepstral bias.

The phones are known, so what is left of a stretch's sound is its speaker's. Another voice asks for another of both.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from smallvoice.adapt.vtln import log_jacobian
from smallvoice.model.acoustic import AcousticModel
from smallvoice.reading.adapting import AdaptedRecording
from smallvoice.reading.attempts import Aside, Attempt
from smallvoice.recognition.model_file import ModelFile

CEPSTRA = 12  # that the bias has. The energy is not among them, since a reader's loudness varies.
_WARPS = (0.76, 0.84, 0.92, 1.0, 1.08, 1.16, 1.24)
_SCALE = 0.04  # on log likelihoods, which overrate their evidence since frames are not independent
_PAUSE, _SHORTEST, _AROUND = 0.15, 0.12, 0.1  # seconds: between two stretches; of one; beside one, in the cepstral mean


class Stretch(NamedTuple):
    """This is speech between two pauses."""

    span: Aside
    seconds: np.ndarray  # (frames,): the middle of each frame of speech
    units: np.ndarray  # (frames,): its phone


def stretches_of(recording: AdaptedRecording, words: Sequence[Attempt], model: AcousticModel) -> list[Stretch]:
    """Return the recording's speech, with the phones of these words, and elsewhere with those of the free loop."""
    times = recording.speech.times
    units = np.concatenate([np.zeros(0, int), *(block.loop.units for block in recording.scores.blocks())])
    for phone in (phone for word in words for phone in word.phones if phone.label in model.topology.index):
        units[times.between(phone.start, phone.end)] = model.topology.index[phone.label]
    frames = np.flatnonzero(units)
    runs = np.split(frames, np.flatnonzero(np.diff(frames) > times.frames_in(_PAUSE)) + 1)
    return [
        Stretch(
            Aside(times.seconds(int(run[0])), times.seconds(int(run[-1]) + 1)),
            times.start + times.step * (run + 0.5),
            units[run],
        )
        for run in runs
        if len(run) >= times.frames_in(_SHORTEST)
    ]


def normalisations(
    samples: np.ndarray, stretches: Sequence[Stretch], model_file: ModelFile
) -> tuple[np.ndarray, np.ndarray]:
    """Return each stretch's log warp, (stretches,), and its bias at the warp that suits all, (stretches, CEPSTRA).

    With r the residuals of its frames from their states' means, P their mean precisions, and A the change of the
    features for a change of the cepstra, the bias is (A'PA)^(-1/2) A' mean(P r). So its unit is a frame's deviation.
    """
    speaker, state = replace(model_file, adaptation=None).make_speaker("", {"": samples}, ())
    spans = [(each.span.start - _AROUND, each.span.end + _AROUND) for each in stretches]
    speaker, model, frontend = replace(speaker, mean_over={"": spans}), speaker.model, speaker.model.frontend
    seconds, units = (np.concatenate([getattr(each, name) for each in stretches]) for name in ("seconds", "units"))
    frames = np.rint((seconds - frontend.first_frame_seconds) / frontend.shift_seconds).astype(int)
    sizes = np.array([len(each.units) for each in stretches])
    starts = np.cumsum(sizes) - sizes

    def features(warp: float) -> np.ndarray:
        return speaker.features(state.warped({"": warp}))[""].take(frames, axis=0, mode="clip")

    def fit(warp: float) -> np.ndarray:
        own = features(warp)
        return np.add.reduceat(_best_states(own, units, model)[1] + log_jacobian(own), starts)

    warps = _WARPS if frontend.traits.warps else (1.0,)
    with speaker.searching([state.warped({"": warp}) for warp in warps]):
        fits = np.column_stack([fit(warp) for warp in warps])
        best = features(warps[int(fits.sum(axis=0).argmax())])
    weights = np.exp(_SCALE * (fits - fits.max(axis=1, keepdims=True)))
    width = speaker.statics("", state.adjustments[""]).shape[1]
    biases = np.add.reduceat(_biases(best, _best_states(best, units, model)[0], model, width), starts)
    return weights @ np.log(warps) / weights.sum(axis=1), biases / sizes[:, None]


def _best_states(features: np.ndarray, units: np.ndarray, model: AcousticModel) -> tuple[np.ndarray, np.ndarray]:
    """Return for each frame the pdf of its phone that fits best, in any context, and its log likelihood."""
    topology, pdfs, fits = model.topology, np.zeros(len(units), int), np.zeros(len(units))
    for unit in np.unique(units):
        own, here = np.unique(topology.table[topology.states_of(unit)]), units == unit
        scores = model.unadapted.log_likelihoods(features[here], own)
        pdfs[here], fits[here] = own[scores.argmax(axis=1)], scores.max(axis=1)
    return pdfs, fits


def _biases(features: np.ndarray, pdfs: np.ndarray, model: AcousticModel, width: int) -> np.ndarray:
    """Return each frame's own bias. `width` is the number of static features."""
    mixtures = model.unadapted
    means, squares = (
        np.add.reduceat(mixtures.weights[:, None] * each, mixtures.offsets[:-1])
        for each in (mixtures.means, mixtures.variances + mixtures.means**2)
    )
    precisions = 1 / (squares - means**2)[pdfs]
    shifted = [model.features(np.tile(row, (2, 1)))[0] for row in np.eye(CEPSTRA + 1, width, -1, np.float32)]
    changes = np.array(shifted[1:]) - shifted[0]
    values, axes = np.linalg.eigh(changes * precisions.mean(axis=0) @ changes.T)
    whitening = axes / np.sqrt(np.maximum(values, 1e-9)) @ axes.T
    return np.asarray((features - means[pdfs]) * precisions @ changes.T @ whitening)
