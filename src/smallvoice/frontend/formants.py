"""Track the first three formants, from the roots of LP polynomials (Markel and Gray 1976)."""

import numpy as np

from smallvoice.audio.samples import resample
from smallvoice.frontend.inverse_filter import emphasise, predictors
from smallvoice.frontend.pitch import FRAME_SECONDS

_RATE = 10000  # a wider band draws poles away from F3, even in children
_WINDOW_SECONDS = 0.03
_LOWEST_HZ = 200.0
_WIDEST_HZ = 700.0  # broader poles shape the spectrum's tilt, and are no resonances


def track_formants(samples: np.ndarray, sample_rate: int, pitch: np.ndarray) -> np.ndarray:
    """Return F1 to F3 of each voiced frame: the three lowest sharp poles of its LP filter (Markel and Gray 1976).

        frequency = rate · arg(z) / 2π,    bandwidth = -rate · ln|z| / π

    z is a root of the LP polynomial. It counts if it lies above 200 Hz and is narrower than 700 Hz.

    Parameters
    ----------
    samples : (samples,), at `sample_rate` Hz
    pitch : (frames,), the result of `track_pitch`

    Returns
    -------
    (frames, 3) in Hz, with NaN where a frame is unvoiced or a formant is not found.
    """
    rate = min(sample_rate, _RATE)
    order = rate // 1000
    voiced = np.flatnonzero(pitch)
    signal = emphasise(resample(np.asarray(samples, dtype=np.float32), sample_rate, rate), rate)
    polynomials = predictors(signal, voiced * FRAME_SECONDS * rate, width=round(_WINDOW_SECONDS * rate), order=order)
    # A polynomial's roots are the eigenvalues of its companion matrix, and those are found for all frames at once.
    companions = np.tile(np.eye(order, k=-1), (len(voiced), 1, 1))
    companions[:, 0] = -polynomials[:, 1:]
    roots = np.linalg.eigvals(companions)
    hz = np.angle(roots) * rate / (2 * np.pi)
    resonant = (hz > _LOWEST_HZ) & (roots.imag > 0) & (np.abs(roots) > np.exp(-np.pi * _WIDEST_HZ / rate))
    formants = np.full((len(pitch), 3), np.nan)
    formants[voiced] = np.sort(np.where(resonant, hz, np.nan))[:, :3]  # NaN sorts last
    return formants
