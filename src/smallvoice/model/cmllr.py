"""Estimate maximum likelihood feature transforms row by row (Gales 1998).

Constrained MLLR, covariance MLLR and MLLT all maximise, over the rows w_i of W = [A b],

    Q(W) = β log|det A| + Σ_i (w_i·k_i - ½ w_iᵀ G_i w_i)

and differ only in their statistics β, k and G. Q is the auxiliary function of Ghai 2011, equation 2.16, for diagonal
Gaussians and with the Jacobian of equation 2.29. The thesis puts the offset first, as [b A].

Below, p_tm is the posterior of Gaussian m at frame t, and μ_mi and v_mi are its mean and variance in dimension i.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from smallvoice.base.kernels import kernel
from smallvoice.model.gmm import Mixtures
from smallvoice.model.posteriors import Posteriors
from smallvoice.model.statistics import Statistics
from smallvoice.model.transform import extend, identity

_SWEEPS = 20
_BLOCK = 256  # vectors whose outer products are held at once, and summed in their own precision


@dataclass(frozen=True, eq=False)
class RowStatistics:
    """These are the sufficient statistics of the auxiliary function Q. As sums, they can be added and scaled."""

    frames: float  # β
    linear: np.ndarray  # k: (dimensions, dimensions + 1)
    quadratic: np.ndarray  # G: (dimensions, dimensions + 1, dimensions + 1)

    def __add__(self, other: "RowStatistics") -> "RowStatistics":
        return RowStatistics(self.frames + other.frames, self.linear + other.linear, self.quadratic + other.quadratic)

    def scaled_to(self, frames: float) -> "RowStatistics":
        scale = frames / self.frames
        return RowStatistics(frames, scale * self.linear, scale * self.quadratic)

    def objective(self, transform: np.ndarray) -> float:
        """Return the auxiliary function Q(W) in nats, for W of shape (dimensions, dimensions + 1)."""
        fit = np.sum(transform * self.linear) - 0.5 * np.einsum("ij,ijk,ik", transform, self.quadratic, transform)
        return float(self.frames * np.linalg.slogdet(transform[:, :-1])[1] + fit)

    def gain(self, transform: np.ndarray) -> float:
        """Return how much the transform raises the log likelihood, in nats per frame: (Q(W) - Q([I 0])) / β."""
        return (self.objective(transform) - self.objective(identity(len(transform)))) / self.frames


def weighted_scatter(vectors: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return weighted sums of outer products, S_i = Σ_t weights[t, i] x_t x_tᵀ, one for each column of `weights`.

    Parameters
    ----------
    vectors : (count, size)
    weights : (count, columns)

    Returns
    -------
    (columns, size, size), float64
    """
    size = vectors.shape[1]
    rows, columns = np.triu_indices(size)
    upper = np.zeros((len(rows), weights.shape[1]))
    for first in range(0, len(vectors), _BLOCK):
        block = np.ascontiguousarray(vectors[first : first + _BLOCK].T)
        upper += _pair_products(block) @ weights[first : first + _BLOCK].astype(block.dtype)
    scatter = np.empty((weights.shape[1], size, size))
    scatter[:, rows, columns] = scatter[:, columns, rows] = upper.T
    return scatter


@kernel
def _pair_products(rows: np.ndarray) -> np.ndarray:
    """Return the elementwise product of each pair of rows, in the order of `np.triu_indices`."""
    products = np.empty((len(rows) * (len(rows) + 1) // 2, rows.shape[1]), rows.dtype)
    count = 0
    for first in range(len(rows)):
        for second in range(first, len(rows)):
            left, right, product = rows[first], rows[second], products[count]
            for index in range(len(product)):
                product[index] = left[index] * right[index]
            count += 1
    return products


def cmllr_statistics(mixtures: Mixtures, features: np.ndarray, posteriors: Posteriors) -> RowStatistics:
    """Accumulate the statistics of constrained MLLR, x → A x + b (Gales 1998; Ghai 2011, equations 2.26 to 2.29).

    With the extended frame ζ_t = [x_t, 1],

        β = Σ_tm p_tm        k_i = Σ_tm p_tm μ_mi ζ_t / v_mi        G_i = Σ_tm p_tm ζ_t ζ_tᵀ / v_mi

    Parameters
    ----------
    features : (frames, dimensions)
    posteriors : of Gaussians, not of pdfs
    """
    precisions = 1 / mixtures.variances
    table = np.hstack([precisions, precisions * mixtures.means], dtype=np.float32)
    # With frames and Gaussians exchanged, the accumulator sums the table's rows over each frame's Gaussians.
    by_frame = Statistics.zeros(len(features), table.shape[1])
    by_frame.accumulate(
        table, Posteriors(frames=posteriors.owners, owners=posteriors.frames, weights=posteriors.weights)
    )
    used = by_frame.occupancy > 0
    frame_precisions, scaled_means = np.hsplit(by_frame.sums[used], 2)
    extended = extend(features[used])
    linear = scaled_means.T @ extended
    quadratic = weighted_scatter(extended, frame_precisions)
    return RowStatistics(by_frame.occupancy.sum(), linear, quadratic)


def covariance_statistics(mixtures: Mixtures, features: np.ndarray, posteriors: Posteriors) -> RowStatistics:
    """Accumulate the statistics of covariance MLLR and MLLT, x - μ → A (x - μ) (Gales 1998; Ghai 2011, equation 2.22).

        β = Σ_tm p_tm        k_i = 0        G_i = Σ_tm p_tm (x_t - μ_m)(x_t - μ_m)ᵀ / v_mi

    Each G_i is padded with a row and a column of zeros for the offset.

    Parameters
    ----------
    features : (frames, dimensions)
    posteriors : of Gaussians, not of pdfs
    """
    residuals = features[posteriors.frames] - mixtures.means.astype(features.dtype)[posteriors.owners]
    weights = posteriors.weights[:, None] / mixtures.variances[posteriors.owners]
    quadratic = np.pad(weighted_scatter(residuals, weights), ((0, 0), (0, 1), (0, 1)))
    return RowStatistics(float(posteriors.weights.sum()), np.zeros(quadratic.shape[:2]), quadratic)


def model_statistics(mixtures: Mixtures, occupancy: np.ndarray) -> RowStatistics:
    """Return the expected `cmllr_statistics` of data drawn from the model itself.

    With ξ_m = [μ_m, 1] and the `occupancy` n_m, of shape (Gaussians,) and in frames,

        β = Σ_m n_m        k_i = Σ_m n_m μ_mi ξ_m / v_mi        G_i = Σ_m n_m (ξ_m ξ_mᵀ + diag([v_m, 0])) / v_mi

    The identity is their best transform, so adding them to a speaker's acts as a prior.
    """
    precisions = occupancy[:, None] / mixtures.variances
    extended = extend(mixtures.means)
    quadratic = weighted_scatter(extended, precisions)
    diagonal = np.arange(mixtures.means.shape[1])
    quadratic[:, diagonal, diagonal] += precisions.T @ mixtures.variances
    return RowStatistics(occupancy.sum(), (precisions * mixtures.means).T @ extended, quadratic)


@lru_cache(maxsize=4)
def identity_prior(mixtures: Mixtures) -> RowStatistics:
    """Return the `model_statistics` of one frame from each pdf. They are cached, as most speakers share Gaussians."""
    return model_statistics(mixtures, mixtures.weights)


def estimate_rows(statistics: RowStatistics, free: np.ndarray) -> np.ndarray:
    """Find the transform that maximises Q, by a fixed number of sweeps over its rows from the identity (Gales 1998).

    With the other rows held, and c_i the i-th column of A⁻¹ with a 0 appended (the row's cofactors, up to a scale),

        w_i = G_i⁻¹ (k_i + s c_i),    where    s² c_iᵀ G_i⁻¹ c_i + s c_iᵀ G_i⁻¹ k_i - β = 0

    G_i is inverted over the free elements alone. An offset alone leaves det A at 1, and is solved in one step.

    Parameters
    ----------
    free : (dimensions, dimensions + 1), bool
        The elements that are estimated, as from `free_elements`. The others stay as in the identity.

    Returns
    -------
    (dimensions, dimensions + 1): [A b]
    """
    transform = identity(len(free))
    inverses = np.zeros_like(statistics.quadratic)
    for row, mask in enumerate(free):
        inverses[row][np.ix_(mask, mask)] = np.linalg.inv(statistics.quadratic[row][np.ix_(mask, mask)])
    if not free[:, :-1].any():
        residual = statistics.linear - np.einsum("ijk,ik->ij", statistics.quadratic, transform)
        return transform + np.einsum("ijk,ik->ij", inverses, residual)

    regressions = np.einsum("ijk,ik->ij", inverses, statistics.linear)
    for _ in range(_SWEEPS):
        inverse = np.linalg.inv(transform[:, :-1]).T.copy()
        _sweep(transform, inverse, inverses, regressions, float(statistics.frames))
    return transform


@kernel
def _sweep(
    transform: np.ndarray, columns: np.ndarray, inverses: np.ndarray, regressions: np.ndarray, frames: float
) -> None:
    """Update each row of `transform` in turn, and keep `columns`, those of A⁻¹, in step with it."""
    size = len(transform)
    direction, change = np.empty(size + 1), np.empty(size + 1)
    for row in range(size):
        cofactors = columns[row].copy()
        for index in range(size + 1):
            direction[index] = _dot(inverses[row, index], cofactors)
        curvature, slope = _dot(direction, cofactors), _dot(regressions[row], cofactors)
        # The positive root keeps the sign of the determinant.
        step = (np.sqrt(slope**2 + 4 * curvature * frames) - slope) / (2 * curvature)
        for index in range(size + 1):
            updated = regressions[row, index] + step * direction[index]
            change[index], transform[row, index] = updated - transform[row, index], updated
        # One row changes, so a rank-one update keeps A⁻¹ current without another inversion.
        divisor = 1 + _dot(change, cofactors)
        for column in columns:
            share = _dot(change, column) / divisor
            for index in range(size):
                column[index] -= share * cofactors[index]


@kernel
def _dot(one: np.ndarray, other: np.ndarray) -> float:
    """Return the dot product over the length of `other`, which may be the shorter vector."""
    total = 0.0
    for index in range(len(other)):
        total += one[index] * other[index]
    return total
