"""Feature transforms of greatest likelihood, estimated row by row (Gales 1998).

Constrained MLLR, covariance MLLR and MLLT all maximise, over the rows w of `[A b]`,

    frames · log|det A| + Σ (w·linear - ½ w·quadratic·w)

and differ only in their statistics.
"""

from dataclasses import dataclass

import numpy as np

from smallvoice.kernels import kernel
from smallvoice.model.gmm import Mixtures
from smallvoice.model.posteriors import Posteriors
from smallvoice.model.statistics import Statistics
from smallvoice.model.transform import extend, identity

_SWEEPS = 20
_BLOCK = 1024  # vectors whose outer products are held at once


@dataclass(frozen=True, eq=False)
class RowStatistics:
    frames: float
    linear: np.ndarray  # (dimensions, dimensions + 1)
    quadratic: np.ndarray  # (dimensions, dimensions + 1, dimensions + 1)

    def __add__(self, other: "RowStatistics") -> "RowStatistics":
        return RowStatistics(self.frames + other.frames, self.linear + other.linear, self.quadratic + other.quadratic)

    def scaled_to(self, frames: float) -> "RowStatistics":
        scale = frames / self.frames
        return RowStatistics(frames, scale * self.linear, scale * self.quadratic)

    def objective(self, transform: np.ndarray) -> float:
        fit = np.sum(transform * self.linear) - 0.5 * np.einsum("ij,ijk,ik", transform, self.quadratic, transform)
        return float(self.frames * np.linalg.slogdet(transform[:, :-1])[1] + fit)

    def gain(self, transform: np.ndarray) -> float:
        """How much the transform raises the log likelihood per frame."""
        return (self.objective(transform) - self.objective(identity(len(transform)))) / self.frames


def weighted_scatter(vectors: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each column of `weights`, the sum of the vectors' outer products under those weights."""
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
    """Statistics for `A x + b`, from the posteriors of Gaussians."""
    precisions = 1 / mixtures.variances
    table = np.hstack([precisions, precisions * mixtures.means], dtype=np.float32)
    by_frame = Statistics.zeros(len(features), table.shape[1])
    by_frame.accumulate(table, Posteriors(posteriors.owners, posteriors.frames, posteriors.weights))
    used = by_frame.occupancy > 0
    precision, pull = np.hsplit(by_frame.sums[used], 2)
    extended = extend(features[used].astype(np.float64))
    return RowStatistics(by_frame.occupancy.sum(), pull.T @ extended, weighted_scatter(extended, precision))


def covariance_statistics(mixtures: Mixtures, features: np.ndarray, posteriors: Posteriors) -> RowStatistics:
    """Statistics for `A (x - mean)`, from the posteriors of Gaussians. The offset's are zero."""
    residuals = features[posteriors.frames] - mixtures.means[posteriors.owners]
    weights = posteriors.weights[:, None] / mixtures.variances[posteriors.owners]
    quadratic = np.pad(weighted_scatter(residuals, weights), ((0, 0), (0, 1), (0, 1)))
    return RowStatistics(float(posteriors.weights.sum()), np.zeros(quadratic.shape[:2]), quadratic)


def model_statistics(mixtures: Mixtures, occupancy: np.ndarray) -> RowStatistics:
    """The statistics that data drawn from the model itself would give.

    The identity is their best transform, so adding them to a speaker's acts as a prior.
    """
    precisions = occupancy[:, None] / mixtures.variances
    extended = extend(mixtures.means)
    quadratic = weighted_scatter(extended, precisions)
    diagonal = np.arange(mixtures.means.shape[1])
    quadratic[:, diagonal, diagonal] += precisions.T @ mixtures.variances
    return RowStatistics(occupancy.sum(), (precisions * mixtures.means).T @ extended, quadratic)


def estimate_rows(statistics: RowStatistics, free: np.ndarray) -> np.ndarray:
    """The best transform that departs from the identity only where the mask `free` is set."""
    transform = identity(len(free))
    inverses = np.zeros_like(statistics.quadratic)
    for row, mask in enumerate(free):
        inverses[row][np.ix_(mask, mask)] = np.linalg.inv(statistics.quadratic[row][np.ix_(mask, mask)])
    if not free[:, :-1].any():
        residual = statistics.linear - np.einsum("ijk,ik->ij", statistics.quadratic, transform)
        return transform + np.einsum("ijk,ik->ij", inverses, residual)

    regressions = np.einsum("ijk,ik->ij", inverses, statistics.linear)
    for _ in range(_SWEEPS):
        inverse = np.linalg.inv(transform[:, :-1])
        for row, regression in enumerate(regressions):
            cofactors = inverse[:, row]
            direction = inverses[row, :, :-1] @ cofactors
            curvature, slope = direction[:-1] @ cofactors, regression[:-1] @ cofactors
            # The positive root keeps the sign of the determinant.
            step = (np.sqrt(slope**2 + 4 * curvature * statistics.frames) - slope) / (2 * curvature)
            updated = regression + step * direction
            change = (updated - transform[row])[:-1] @ inverse
            inverse -= np.outer(cofactors, change / (1 + change[row]))
            transform[row] = updated
    return transform
