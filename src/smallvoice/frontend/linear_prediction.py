"""Linear prediction, for many frames at once."""

import numpy as np


def levinson(lags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From (frames, order + 1) autocorrelations: the polynomials `1 + a1 z⁻¹ + ...`, and the errors' powers."""
    lags = np.ascontiguousarray(lags.T, dtype=np.float64)
    polynomial = np.zeros_like(lags)
    polynomial[0] = 1.0
    error = lags[0].copy()
    for order in range(1, len(lags)):
        reflection = -np.einsum("ij,ij->j", polynomial[:order], lags[order:0:-1]) / error
        polynomial[: order + 1] += reflection * polynomial[order::-1]
        error *= np.maximum(1 - reflection**2, 1e-12)
    return polynomial.T, error


def all_pole_cepstra(polynomial: np.ndarray, count: int) -> np.ndarray:
    """C1 to C`count` of the filters `1 / polynomial`."""
    coefficients = np.pad(polynomial, ((0, 0), (0, max(count + 1 - polynomial.shape[1], 0))))
    cepstra = np.zeros((len(polynomial), count + 1))
    for n in range(1, count + 1):
        earlier = (cepstra[:, 1:n] * coefficients[:, n - 1 : 0 : -1]) @ np.arange(1, n)
        cepstra[:, n] = -coefficients[:, n] - earlier / n
    return cepstra[:, 1:]


def cosine_transform(points: int, order: int) -> np.ndarray:
    """The inverse Fourier transform of an even spectrum known at `points` from 0 to π, as (points, order + 1)."""
    matrix = np.cos(np.outer(np.linspace(0, np.pi, points), np.arange(order + 1))) / (points - 1)
    matrix[[0, -1]] /= 2
    return matrix
