"""Carry out linear prediction for many frames at once."""

import numpy as np


def levinson(lags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Solve for LP polynomials from autocorrelations r, by the Levinson-Durbin recursion (Markel and Gray 1976).

    From a[0] = 1 and E = r[0], for each order m:

        k = -Σ_{i<m} a[i] r[m-i] / E,    a[i] ← a[i] + k a[m-i],    E ← (1 - k²) E

    Parameters
    ----------
    lags : (frames, order + 1), r[0] to r[order]

    Returns
    -------
    polynomials : (frames, order + 1), the coefficients of `1 + a1 z⁻¹ + ...`
    errors : (frames,), the prediction error's power E, in the units of r
    """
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
    """Return the cepstra C1 to C`count`, (frames, count), of the filters 1 / `polynomial`, (frames, order + 1).

        c[n] = -a[n] - (1 / n) Σ_{k=1…n-1} k c[k] a[n-k]

    a is the polynomial, and 0 beyond its order. Ghai 2011, equations C.10 and C.11, has a with the opposite sign.
    """
    coefficients = np.pad(polynomial, ((0, 0), (0, max(count + 1 - polynomial.shape[1], 0))))
    cepstra = np.zeros((len(polynomial), count + 1))
    for n in range(1, count + 1):
        earlier = (cepstra[:, 1:n] * coefficients[:, n - 1 : 0 : -1]) @ np.arange(1, n)
        cepstra[:, n] = -coefficients[:, n] - earlier / n
    return cepstra[:, 1:]


def cosine_transform(points: int, order: int) -> np.ndarray:
    """Return the (points, order + 1) matrix of the inverse Fourier transform of an even spectrum S, from 0 to π.

        r[k] = Σ_j w[j] S[j] cos(π j k / (points - 1)) / (points - 1)

    w is ½ at both ends and 1 elsewhere. A power spectrum gives autocorrelations, and a log spectrum gives cepstra.
    """
    matrix = np.cos(np.outer(np.linspace(0, np.pi, points), np.arange(order + 1))) / (points - 1)
    matrix[[0, -1]] /= 2
    return matrix
