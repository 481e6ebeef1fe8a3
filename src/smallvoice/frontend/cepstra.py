"""Compute static features as HTK computes them. The spectrum is taken once, and serves any number of filterbanks."""

from dataclasses import dataclass

import numpy as np

from smallvoice.frontend.holes import fill_holes
from smallvoice.frontend.mfcc import mfcc_by_warp
from smallvoice.frontend.registry import FRONT_ENDS
from smallvoice.frontend.settings import Adjustment, FrontEnd

_BLOCK = 256  # frames that are transformed at once


@dataclass(frozen=True)
class Spectrogram:
    bins: np.ndarray  # (frames, FFT bins): magnitude or power
    log_energy: np.ndarray | None  # (frames,), if the front end uses it


def spectrogram(samples: np.ndarray, frontend: FrontEnd) -> Spectrogram:
    """Return the short-time spectrum of each whole window of `samples` (Ghai 2011, equations A.1 and A.2).

        X[k] = |Σ_n w[n] (x[n] - a x[n-1]) exp(-2πi nk / N)|

    x is the frame, with x[-1] = x[0] as in HTK, a the pre-emphasis, w the window and N the FFT's size. X is squared
    if the front end asks for power. The log energy is ln max(Σ x², 1), before or after pre-emphasis and window.
    `samples` is (samples,), at the front end's rate and on the scale of 16-bit integers.
    """
    samples = np.asarray(samples, dtype=np.float32)
    size = frontend.window
    if len(samples) < size:
        frames = np.zeros((0, size), np.float32)
    else:
        frames = np.lib.stride_tricks.sliding_window_view(samples, size)[:: frontend.shift]
    bins = np.empty((len(frames), frontend.fft_size // 2 + 1), np.float32)
    energies = np.empty(len(frames), np.float32)
    for first in range(0, len(frames), _BLOCK):
        block = slice(first, first + _BLOCK)
        bins[block], energies[block] = _spectra(frames[block], frontend)
    if frontend.hole_floor:
        fill_holes(bins, frontend.hole_floor, power=frontend.uses_power)
    return Spectrogram(bins, energies if frontend.has_log_energy else None)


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
    log_energy: np.ndarray | float = 0.0
    if frontend.energy in ("raw", "windowed"):
        measured = frames if frontend.energy == "raw" else shaped
        log_energy = np.log(np.maximum(np.square(measured).sum(axis=1), 1.0))
    # Only with a `norm` does numpy stay in single precision, which is seven times as fast. scipy is slow to import.
    magnitude = np.abs(np.fft.rfft(padded, norm="forward"))
    magnitude *= frontend.fft_size
    return np.square(magnitude) if frontend.uses_power else magnitude, log_energy


def static_features(spectra: Spectrogram, frontend: FrontEnd, adjustment: Adjustment) -> np.ndarray:
    """Return cepstra or log filter outputs, of shape (frames, coefficients), before any normalisation."""
    features = FRONT_ENDS[frontend.kind](spectra.bins, frontend, adjustment)
    return features if spectra.log_energy is None else np.column_stack([features, spectra.log_energy])


def warped_features(spectra: Spectrogram, frontend: FrontEnd, adjustments: tuple[Adjustment, ...]) -> list[np.ndarray]:
    """Return the static features under each of several adjustments that differ in their warps alone."""
    if frontend.kind == "mfcc" and spectra.log_energy is None:
        return mfcc_by_warp(spectra.bins, frontend, adjustments)
    return [static_features(spectra, frontend, each) for each in adjustments]
