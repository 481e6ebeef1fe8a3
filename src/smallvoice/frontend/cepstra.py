"""Static features as HTK computes them. The spectrum is taken once, and serves any number of filterbanks."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy.fft

from smallvoice.frontend.filterbank import filterbank
from smallvoice.frontend.plp import plp_cepstra
from smallvoice.frontend.pmvdr import pmvdr_cepstra
from smallvoice.frontend.settings import Adjustment, FrontEnd

_BLOCK = 256  # frames that are transformed at once
_PREDICTIVE = {"plp": plp_cepstra, "pmvdr": pmvdr_cepstra}


@dataclass(frozen=True)
class Spectrogram:
    bins: np.ndarray  # (frames, FFT bins): magnitude or power
    log_energy: np.ndarray | None  # (frames,), if the front end uses it


def spectrogram(samples: np.ndarray, frontend: FrontEnd) -> Spectrogram:
    """The spectrum of each whole window of `samples`, which are on the scale of 16-bit integers."""
    samples = np.asarray(samples, dtype=np.float32)
    size = frontend.window
    if len(samples) < size:
        frames = np.zeros((0, size), np.float32)
    else:
        frames = np.lib.stride_tricks.sliding_window_view(samples, size)[:: frontend.shift]
    bins, energies = np.empty((len(frames), frontend.fft_size // 2 + 1), np.float32), np.empty(len(frames), np.float32)
    for first in range(0, len(frames), _BLOCK):
        block = slice(first, first + _BLOCK)
        bins[block], energies[block] = _spectra(frames[block], frontend)
    return Spectrogram(bins, energies if frontend.energy in ("raw", "windowed") else None)


def _spectra(frames: np.ndarray, frontend: FrontEnd) -> tuple[np.ndarray, np.ndarray | float]:
    size = frontend.window
    if frontend.remove_dc:
        frames = frames - frames.mean(axis=1, keepdims=True)
    padded = np.zeros((len(frames), frontend.fft_size), np.float32)
    shaped = padded[:, :size]
    np.subtract(frames[:, 1:], frontend.preemphasis * frames[:, :-1], out=shaped[:, 1:])
    shaped[:, 0] = (1 - frontend.preemphasis) * frames[:, 0]
    if frontend.hamming:
        shaped *= np.hamming(size).astype(np.float32)
    measured = {"raw": frames, "windowed": shaped}.get(frontend.energy)
    log_energy = 0.0 if measured is None else np.log(np.maximum(np.square(measured).sum(axis=1), 1.0))
    magnitude = np.abs(scipy.fft.rfft(padded))
    power = frontend.power or frontend.kind in _PREDICTIVE
    return np.square(magnitude) if power else magnitude, log_energy


@lru_cache(maxsize=16)
def _liftering(frontend: FrontEnd) -> np.ndarray:
    """The matrix that lifters C0 to CN and puts them in HTK's order: C0, if used, comes last."""
    orders = np.array([*range(1, frontend.cepstra + 1), *([0] if frontend.energy == "c0" else [])])
    gains = 1 + frontend.lifter / 2 * np.sin(np.pi * orders / frontend.lifter) if frontend.lifter else 1
    return np.eye(frontend.cepstra + 1)[:, orders] * gains


@lru_cache(maxsize=16)
def cepstral_matrix(frontend: FrontEnd, filters: int) -> np.ndarray:
    """The liftered cosine transform, of shape (filters, coefficients).

    With another number of filters than the front end's, cepstra keep the scale on which the model learnt them.
    """
    cosines = np.cos(np.pi * np.outer(np.arange(filters) + 0.5, np.arange(frontend.cepstra + 1)) / filters)
    return (np.sqrt(2 * frontend.filters) / filters * cosines @ _liftering(frontend)).astype(np.float32)


def static_features(spectra: Spectrogram, frontend: FrontEnd, adjustment: Adjustment) -> np.ndarray:
    """Cepstra or log filter outputs, of shape (frames, coefficients), before any normalisation."""
    if frontend.kind == "ssl":
        return spectra.bins[:, :0].copy()
    if frontend.kind in _PREDICTIVE:
        cepstra = _PREDICTIVE[frontend.kind](spectra.bins, frontend, adjustment)
        features = (cepstra @ _liftering(frontend)).astype(np.float32)
    else:
        features = np.log(np.maximum(spectra.bins @ filterbank(frontend, adjustment), 1.0))
        if frontend.kind != "fbank":
            features = features @ cepstral_matrix(frontend, features.shape[1])
    return features if spectra.log_energy is None else np.column_stack([features, spectra.log_energy])


@lru_cache(maxsize=8)
def _side_by_side(frontend: FrontEnd, adjustments: tuple[Adjustment, ...]) -> np.ndarray:
    return np.hstack([filterbank(frontend, each) for each in adjustments])


def warped_features(spectra: Spectrogram, frontend: FrontEnd, adjustments: tuple[Adjustment, ...]) -> list[np.ndarray]:
    """The static features under adjustments that have one number of filters. One product serves all filterbanks."""
    if frontend.kind != "mfcc" or spectra.log_energy is not None:
        return [static_features(spectra, frontend, each) for each in adjustments]
    outputs = spectra.bins @ _side_by_side(frontend, adjustments)
    np.log(np.maximum(outputs, 1.0, out=outputs), out=outputs)
    matrix = cepstral_matrix(frontend, outputs.shape[1] // len(adjustments))
    cepstra = (outputs.reshape(-1, len(matrix)) @ matrix).reshape(len(outputs), len(adjustments), matrix.shape[1])
    return list(cepstra.swapaxes(0, 1))
