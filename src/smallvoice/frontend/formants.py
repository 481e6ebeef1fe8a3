"""The first three formants, from the roots of LP polynomials (Markel and Gray 1976)."""

import numpy as np

from smallvoice.frontend.inverse_filter import emphasise, predictors
from smallvoice.frontend.pitch import FRAME_SECONDS
from smallvoice.io.audio import resample

_RATE = 10000  # a wider band draws poles away from F3, even in children
_WINDOW_SECONDS = 0.03
_LOWEST_HZ = 200.0
_WIDEST_HZ = 700.0  # broader poles shape the spectrum's tilt, and are no resonances


def track_formants(samples: np.ndarray, sample_rate: int, pitch: np.ndarray) -> np.ndarray:
    """(frames, 3) in Hz, for the frames of `track_pitch`'s result `pitch`. NaN where unvoiced or not found."""
    rate = min(sample_rate, _RATE)
    order = rate // 1000
    voiced = np.flatnonzero(pitch)
    signal = emphasise(resample(np.asarray(samples, dtype=np.float32), sample_rate, rate), rate)
    polynomials = predictors(signal, voiced * FRAME_SECONDS * rate, width=round(_WINDOW_SECONDS * rate), order=order)
    companions = np.tile(np.eye(order, k=-1), (len(voiced), 1, 1))
    companions[:, 0] = -polynomials[:, 1:]
    roots = np.linalg.eigvals(companions)
    hz = np.angle(roots) * rate / (2 * np.pi)
    resonant = (hz > _LOWEST_HZ) & (roots.imag > 0) & (np.abs(roots) > np.exp(-np.pi * _WIDEST_HZ / rate))
    formants = np.full((len(pitch), 3), np.nan)
    formants[voiced] = np.sort(np.where(resonant, hz, np.nan))[:, :3]
    return formants
