"""Speech as a residual and an all-pole filter that changes from one stretch of samples to the next."""

import numpy as np

from smallvoice.frontend.linear_prediction import levinson
from smallvoice.kernels import kernel

_EMPHASIS_HZ = 78.0  # the corner of a pre-emphasis of 0.97 at 16 kHz


def _emphasis(sample_rate: float) -> float:
    return float(np.exp(-2 * np.pi * _EMPHASIS_HZ / sample_rate))


def emphasise(samples: np.ndarray, sample_rate: float) -> np.ndarray:
    """Pre-emphasis: y[n] = x[n] - a x[n-1] (Ghai 2011, equation A.1), with a = exp(-2π · 78 Hz / sample_rate).

    It raises the spectrum by 6 dB an octave, which leaves the vocal tract without the tilt of the source.
    """
    emphasised = samples.astype(np.float64)
    emphasised[1:] -= _emphasis(sample_rate) * emphasised[:-1]
    return emphasised


def de_emphasise(samples: np.ndarray, sample_rate: float) -> np.ndarray:
    """The inverse of `emphasise`."""
    return all_pole_filter(samples, np.array([[1.0, -_emphasis(sample_rate)]]), np.array([0, len(samples)]))


@kernel
def _autocorrelate(padded: np.ndarray, starts: np.ndarray, window: np.ndarray, order: int) -> np.ndarray:
    lags = np.zeros((len(starts), order + 1))
    for row in range(len(starts)):
        frame = padded[starts[row] : starts[row] + len(window)] * window
        for lag in range(order + 1):
            late = frame[lag:]
            total = 0.0
            for index in range(len(late)):
                total += frame[index] * late[index]
            lags[row, lag] = total
    return lags


def predictors(
    samples: np.ndarray, centres: np.ndarray, *, width: int, order: int, smoothing: float = 0.0
) -> np.ndarray:
    """LP polynomials by the autocorrelation method (Markel and Gray 1976), from Hann windows.

        r[k] = exp(-½ (2π · smoothing · k)²) Σ_n x[n] x[n+k]

    x is a windowed frame, and `levinson` solves for the polynomial. The lag window blurs the spectrum by a Gaussian.

    Parameters
    ----------
    samples : (samples,)
    centres : (frames,), the middle of each window, in samples
    width : of a window, in samples
    smoothing : the Gaussian's deviation, in cycles per sample

    Returns
    -------
    (frames, order + 1), each row beginning with 1.
    """
    starts = np.rint(centres).astype(np.int64) + width - width // 2
    lags = _autocorrelate(np.pad(samples, width), starts, np.hanning(width), order)
    lags *= np.exp(-0.5 * (2 * np.pi * smoothing * np.arange(order + 1)) ** 2)
    lags[:, 0] = lags[:, 0] * (1 + 1e-7) + 1e-6  # keeps the filters of pure tones and of silence stable
    polynomials, _ = levinson(lags)
    return np.ascontiguousarray(polynomials)


@kernel
def _all_zero(samples: np.ndarray, polynomials: np.ndarray, edges: np.ndarray) -> np.ndarray:
    output = np.zeros(len(samples))
    for row in range(len(polynomials)):
        for index in range(edges[row], edges[row + 1]):
            total = 0.0
            for lag in range(min(polynomials.shape[1], index + 1)):
                total += polynomials[row, lag] * samples[index - lag]
            output[index] = total
    return output


@kernel
def _all_pole(samples: np.ndarray, polynomials: np.ndarray, edges: np.ndarray) -> np.ndarray:
    output = np.zeros(len(samples))
    for row in range(len(polynomials)):
        for index in range(edges[row], edges[row + 1]):
            total = samples[index]
            for lag in range(1, min(polynomials.shape[1], index + 1)):
                total -= polynomials[row, lag] * output[index - lag]
            output[index] = total
    return output


def _whole(edges: np.ndarray, length: int) -> np.ndarray:
    return np.minimum(np.ceil(edges), length).astype(np.int64)


def inverse_filter(samples: np.ndarray, polynomials: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The LP residual: e[n] = Σ_k a[k] x[n-k], where x is `samples` and a the polynomial in force at n.

    Parameters
    ----------
    samples : (samples,), as is the result
    polynomials : (stretches, order + 1)
    edges : (stretches + 1,), in samples; `polynomials[i]` is in force from `edges[i]` to `edges[i + 1]`
    """
    return _all_zero(samples, polynomials, _whole(edges, len(samples)))


def all_pole_filter(residual: np.ndarray, polynomials: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """LP synthesis: x[n] = e[n] - Σ_{k≥1} a[k] x[n-k]. It is the exact inverse of `inverse_filter`, with its shapes."""
    return _all_pole(residual, polynomials, _whole(edges, len(residual)))
