"""Part speech into a residual and an all-pole filter that changes from one stretch of samples to the next."""

import numpy as np

from smallvoice.base.kernels import bare_kernel, kernel
from smallvoice.frontend.linear_prediction import cosine_transform, levinson

_EMPHASIS_HZ = 78.0  # the corner of a pre-emphasis of 0.97 at 16 kHz
_NEIGHBOURS = 8  # the most stretches on each side that a weighted predictor draws on
_BLOCK = 1024  # spectra held at a time


def _emphasis(sample_rate: float) -> float:
    return float(np.exp(-2 * np.pi * _EMPHASIS_HZ / sample_rate))


def emphasise(samples: np.ndarray, sample_rate: float) -> np.ndarray:
    """Apply the pre-emphasis y[n] = x[n] - a x[n-1] (Ghai 2011, equation A.1), with a = exp(-2π · 78 Hz / rate).

    It raises the spectrum by 6 dB an octave, which leaves the vocal tract without the tilt of the source.
    """
    emphasised = samples.astype(np.float64)
    emphasised[1:] -= _emphasis(sample_rate) * emphasised[:-1]
    return emphasised


def de_emphasise(samples: np.ndarray, sample_rate: float) -> np.ndarray:
    """Undo the pre-emphasis that `emphasise` applies."""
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


def _smoothed_predictors(lags: np.ndarray, smoothing: float) -> np.ndarray:
    lags = lags * np.exp(-0.5 * (2 * np.pi * smoothing * np.arange(lags.shape[1])) ** 2)
    lags[:, 0] = lags[:, 0] * (1 + 1e-7) + 1e-6  # keeps the filters of pure tones and of silence stable
    polynomials, _ = levinson(lags)
    return np.ascontiguousarray(polynomials)


def predictors(
    samples: np.ndarray, centres: np.ndarray, *, width: int, order: int, smoothing: float = 0.0
) -> np.ndarray:
    """Estimate LP polynomials by the autocorrelation method (Markel and Gray 1976), from Hann windows.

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
    return _smoothed_predictors(lags, smoothing)


@kernel
def _add_covariance(padded: np.ndarray, weights: np.ndarray, start: int, matrix: np.ndarray) -> None:
    """Add the weighted covariances of the stretch at `start`, which `weights` covers, to the upper triangle."""
    weighted = np.empty(len(weights))
    for row in range(len(matrix)):
        early = padded[start - row :]
        for index in range(len(weights)):
            weighted[index] = weights[index] * early[index]
        for column in range(row, len(matrix)):
            earlier = padded[start - column :]
            total = 0.0
            for index in range(len(weights)):
                total += weighted[index] * earlier[index]
            matrix[row, column] += total


@bare_kernel
def _solve_normal(matrix: np.ndarray, polynomial: np.ndarray) -> None:
    """Solve for an LP polynomial by Gaussian elimination, which overwrites the covariance matrix's upper triangle."""
    size, floor = len(matrix), 1e-6 * matrix[0, 0] + 1e-6  # pure tones and silence leave the matrix singular
    for pivot in range(1, size):
        matrix[pivot, pivot] += floor
        for row in range(pivot + 1, size):
            factor = matrix[pivot, row] / matrix[pivot, pivot]
            matrix[0, row] -= factor * matrix[0, pivot]
            for column in range(row, size):
                matrix[row, column] -= factor * matrix[pivot, column]
    for row in range(size - 1, 0, -1):
        total = matrix[0, row]
        for column in range(row + 1, size):
            total += matrix[row, column] * polynomial[column]
        polynomial[row] = -total / matrix[row, row]


@kernel
def _weighted_predictors(
    padded: np.ndarray, weights: np.ndarray, edges: np.ndarray, chosen: np.ndarray, width: int, order: int
) -> np.ndarray:
    count, slots = len(chosen), 2 * _NEIGHBOURS + 1
    polynomials = np.zeros((count, order + 1))
    polynomials[:, 0] = 1.0
    # Each stretch's matrix is computed once, and kept in a ring while its neighbours need it.
    ring, held = np.zeros((slots, (order + 1) ** 2)), np.full(slots, -1)
    total = np.zeros((order + 1) ** 2)
    for row in range(count):
        if not chosen[row]:
            continue
        total[:] = 0.0
        for other in range(max(row - _NEIGHBOURS, 0), min(row + _NEIGHBOURS + 1, count)):
            distance = abs(edges[other] + edges[other + 1] - edges[row] - edges[row + 1]) / width
            if distance >= 1:
                continue
            matrix = ring[other % slots]
            if held[other % slots] != other:
                held[other % slots] = other
                matrix[:] = 0.0
                stretch = weights[edges[other] : edges[other + 1]]
                _add_covariance(padded, stretch, edges[other] + order, matrix.reshape(order + 1, order + 1))
            share = np.cos(np.pi / 2 * distance) ** 2
            for index in range(len(total)):
                total[index] += share * matrix[index]
        _solve_normal(total.reshape(order + 1, order + 1), polynomials[row])
    return polynomials


def weighted_predictors(
    samples: np.ndarray, weights: np.ndarray, edges: np.ndarray, chosen: np.ndarray, *, width: int, order: int
) -> np.ndarray:
    """Estimate LP polynomials by the weighted covariance method (Ma, Kamp and Willems 1993). Each minimises

        Σ_n h[n] w[n] (Σ_k a[k] x[n-k])²,    a[0] = 1

    where x is `samples` and w is `weights`. h is a Hann window around the stretch, held level within each stretch.

    Parameters
    ----------
    samples, weights : (samples,)
    edges : (stretches + 1,), in samples
    chosen : (stretches,), boolean; the others get the polynomial 1
    width : of the window, in samples

    Returns
    -------
    (stretches, order + 1). They may have roots outside the unit circle, which `cascade` mends.
    """
    padded = np.pad(samples, (order, 0))
    return _weighted_predictors(padded, weights, _whole(edges, len(samples)), chosen, width, order)


def cascade(first: np.ndarray, second: np.ndarray, *, order: int, narrowest: float = 0.0) -> np.ndarray:
    """Return the (filters, order + 1) stable LP polynomials of the power spectra 1 / |A B|² (Makhoul 1975).

    A and B are the rows of `first` and `second`, each (filters, coefficients). A's resonances are widened:

        |A|² + (π · narrowest)² |dA/dω|²

    stands for |A|², which turns a bandwidth b into about √(b² + narrowest²), in cycles per sample.
    """
    size = 2 ** (16 * order).bit_length()
    transform = cosine_transform(size // 2 + 1, order)
    lags = np.empty((len(first), order + 1))
    for start in range(0, len(first), _BLOCK):
        block = slice(start, start + _BLOCK)
        slopes = np.pi * narrowest * np.arange(first.shape[1]) * first[block]
        a, slope, b = (np.abs(np.fft.rfft(each, size)) ** 2 for each in (first[block], slopes, second[block]))
        lags[block] = 1 / ((a + slope) * b + 1e-12) @ transform
    return _smoothed_predictors(lags, 0.0)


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
    """Return the LP residual e[n] = Σ_k a[k] x[n-k], where x is `samples` and a the polynomial in force at n.

    Parameters
    ----------
    samples : (samples,), as is the result
    polynomials : (stretches, order + 1)
    edges : (stretches + 1,), in samples; `polynomials[i]` is in force from `edges[i]` to `edges[i + 1]`
    """
    return _all_zero(samples, polynomials, _whole(edges, len(samples)))


def all_pole_filter(residual: np.ndarray, polynomials: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Synthesise x[n] = e[n] - Σ_{k≥1} a[k] x[n-k]. This undoes `inverse_filter` exactly, and has its shapes."""
    return _all_pole(residual, polynomials, _whole(edges, len(residual)))
