"""Divide the power of each frame among the voice, its echo, other voices and noise.

A small time-delay network estimates the shares, much as a mask is estimated to separate speech (Wang and Chen 2018).
The voice is whoever is loudest at the time, so people who take turns are all the voice. Other voices overlap it.
"""

from functools import cache
from pathlib import Path

import numpy as np
import scipy  # its modules load on first use

from smallvoice.base.shipped import shipped_file
from smallvoice.io.bundle import BundleFormat
from smallvoice.model.network import Weights, last_hidden

RATE, HOP, WINDOW = 16000, 320, 512  # Hz, and samples
STRETCH = 6 * RATE  # samples that are heard at once, at most
SOURCES = VOICE, ECHO, OTHERS, NOISE, PAUSE = range(5)  # the last is whatever sounds while the voice does not
DILATIONS = (1, 2, 4, 8, 16)
HZ = np.arange(WINDOW // 2 + 1) * RATE / WINDOW
SHIPPED = shipped_file("sound")

_FORMAT = BundleFormat("sound meter")
_TAPER = np.hanning(WINDOW + 1)[:-1].astype(np.float32)
_AUDIBLE = (HZ**4 / (HZ**4 + 150.0**4)).astype(np.float32)  # rumble masks no speech
_EDGES = np.r_[3:64, np.geomspace(64, 244, 16).round().astype(int)]  # of bands, in bins. Harmonics show up to 2 kHz.
_BANDS_IN_FLOOR, _FLOOR = 5, 10  # and the percentile of their level that is its floor
_DEPTH = 1e-7  # of the loudest frame's power. Anything fainter counts as so much.
_PERIODS = slice(14, 115)  # of a pitch, in samples at 8 kHz


def spectra_of(samples: np.ndarray) -> np.ndarray:
    """Return the (frames, bins) power spectra of samples at `RATE`, which must fill one `WINDOW`."""
    frames = np.lib.stride_tricks.sliding_window_view(samples - samples.mean(), WINDOW)[::HOP]
    return np.square(np.abs(scipy.fft.rfft(frames * _TAPER)))


def powers_of(spectra: np.ndarray) -> np.ndarray:
    return spectra @ _AUDIBLE


def inputs_of(spectra: np.ndarray) -> np.ndarray:
    """Return the network's inputs for a stretch: levels under its peak, their floors, and how periodic a frame is."""
    powers = powers_of(spectra)
    peak = powers.max() + np.float32(1e-9)
    bands = np.add.reduceat(spectra, _EDGES, axis=1)[:, :-1] / peak
    broad = np.add.reduceat(bands, np.arange(0, bands.shape[1], _BANDS_IN_FLOOR), axis=1)
    levels = np.log10(np.column_stack([bands, powers / peak]) + _DEPTH)
    floors = np.log10(np.percentile(broad, _FLOOR, axis=0) + _DEPTH)
    correlations = scipy.fft.irfft(np.sqrt((spectra * _AUDIBLE)[:, : WINDOW // 4 + 1]))
    periodicity = correlations[:, _PERIODS].max(axis=1) / (correlations[:, 0] + 1e-9)
    constants = np.tile(np.append(floors / 2 + 2, 1), (len(spectra), 1))  # the 1 tells a frame from the padding
    return np.column_stack([levels / 2 + 2, 6 * periodicity - 2, constants]).astype(np.float32)


def padded(inputs: np.ndarray) -> np.ndarray:
    """Return the inputs with the network's context, as zeros, at both ends of their first axis."""
    return np.pad(inputs, [(sum(DILATIONS),) * 2, *[(0, 0)] * (inputs.ndim - 1)])


def shares_of(spectra: np.ndarray, weights: Weights) -> np.ndarray:
    """Return (frames, `SOURCES`), whose rows add up to 1."""
    logits = last_hidden(padded(inputs_of(spectra)), weights, DILATIONS) @ weights["exit"] + weights["exit_bias"]
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def save_weights(path: Path, weights: Weights) -> None:
    _FORMAT.write(path, {}, {name: each.astype(np.float16) for name, each in weights.items()})


@cache
def load_weights(path: Path = SHIPPED) -> Weights:
    with _FORMAT.read(path) as (_, arrays):
        return {name: arrays[name].astype(np.float32) for name in arrays if name != "header"}
