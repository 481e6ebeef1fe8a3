"""Transform features and means affinely, each time by a matrix `[A b]` of shape (dimensions, dimensions + 1)."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from smallvoice.model.gmm import Mixtures

Shape = Literal["full", "block", "diagonal", "bias"]
SHAPES: tuple[Shape, ...] = ("full", "block", "diagonal", "bias")


def identity(dimensions: int) -> np.ndarray:
    return np.eye(dimensions, dimensions + 1)


def extend(vectors: np.ndarray) -> np.ndarray:
    """Return the vectors with a 1 appended to each."""
    return np.column_stack([vectors, np.ones(len(vectors), vectors.dtype)])


def apply_affine(transform: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Return A x + b for each row x of `vectors`, of shape (count, dimensions), in their dtype."""
    transform = transform.astype(vectors.dtype)
    return vectors @ transform[:, :-1].T + transform[:, -1]


def compose(outer: np.ndarray, inner: np.ndarray) -> np.ndarray:
    """Return the transform that applies `inner`, then `outer`."""
    result = outer[:, :-1] @ inner
    result[:, -1] += outer[:, -1]
    return result


def free_elements(shape: Shape, dimensions: int, blocks: int) -> np.ndarray:
    """Return a mask of the elements of `[A b]` that a transform of this shape estimates."""
    size = dimensions // blocks
    linear = {
        "full": np.ones((dimensions, dimensions)),
        "block": np.kron(np.eye(blocks), np.ones((size, size))),
        "diagonal": np.eye(dimensions),
        "bias": np.zeros((dimensions, dimensions)),
    }[shape]
    return extend(linear).astype(bool)


@dataclass(frozen=True, eq=False)
class MeanTransform:
    """A mean transform changes the Gaussians by whichever of its parts are given, in this order."""

    classes: np.ndarray | None = None  # (Gaussians,): which matrix moves each mean
    matrices: np.ndarray | None = None  # (classes, dimensions, dimensions + 1)
    shifts: np.ndarray | None = None  # (Gaussians, dimensions): added to the means
    scales: np.ndarray | None = None  # (Gaussians, dimensions): factors on the variances

    def apply(self, mixtures: Mixtures) -> Mixtures:
        """Return the mixtures with means A μ + b + shift and variances scale · v, by the [A b] of each one's class."""
        means = mixtures.means.copy()
        if self.matrices is not None:
            for number, matrix in enumerate(self.matrices):
                members = self.classes == number
                means[members] = apply_affine(matrix, means[members])
        if self.shifts is not None:
            means += self.shifts
        scales = 1 if self.scales is None else self.scales
        return replace(mixtures, means=means, variances=mixtures.variances * scales)
