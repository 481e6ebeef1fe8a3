"""Update the blocks' matrices by Muon (Jordan et al. 2024), and the other weights by Adam (Kingma and Ba 2015).

Muon moves as far along the weak directions of a gradient as along the strong, and so needs few steps.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from smallvoice.base.parallel import parallel_map
from smallvoice.model.network import Product

_MOMENTUM, _SQUARES_MOMENTUM = 0.9, 0.99
_QUINTIC = (3.4445, -4.7750, 2.0315)  # applied five times, it takes any singular value above 0.002 to about 1
_ADAM_SIZE = 0.2  # the usual root mean square of Adam's steps, which Muon's are given too (Liu et al. 2025)


def orthogonalised(matrix: np.ndarray, times: Product = np.matmul) -> np.ndarray:
    """Approximate U Vᵀ, for the singular value decomposition U S Vᵀ, by a Newton-Schulz iteration."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalised(matrix.T, times).T
    linear, cubic, quintic = _QUINTIC
    matrix = matrix / (np.linalg.norm(matrix) + np.float32(1e-12))
    for _ in range(5):
        gram = times(matrix, matrix.T)
        matrix = linear * matrix + times(cubic * gram + quintic * times(gram, gram), matrix)
    return matrix


@dataclass(frozen=True, eq=False)
class Optimiser:
    weights: dict[str, np.ndarray]  # changed in place, as are the next two
    means: dict[str, np.ndarray]  # running means of the gradients
    squares: dict[str, np.ndarray]  # and of their squares

    @classmethod
    def starting_at(cls, weights: dict[str, np.ndarray]) -> "Optimiser":
        means, squares = ({name: np.zeros_like(value) for name, value in weights.items()} for _ in range(2))
        return cls(weights, means, squares)

    def step(
        self,
        number: int,
        gradients: Mapping[str, np.ndarray],
        rate: float,
        decay: float,
        workers: int,
        times: Product = np.matmul,
    ) -> None:
        """Take the step of this number, which counts from 1. Matrices also shrink by `rate · decay`."""

        def update(name: str) -> None:
            weight, mean, gradient = self.weights[name], self.means[name], gradients[name]
            mean += (1 - _MOMENTUM) * (gradient - mean)
            if name.startswith(("expand", "shrink")):
                ahead = _MOMENTUM * mean + (1 - _MOMENTUM) * gradient  # Nesterov's momentum
                direction = _ADAM_SIZE * max(weight.shape) ** 0.5 * orthogonalised(ahead, times)
            else:
                self.squares[name] += (1 - _SQUARES_MOMENTUM) * (np.square(gradient) - self.squares[name])
                size = np.sqrt(self.squares[name] / (1 - _SQUARES_MOMENTUM**number))
                direction = mean / (1 - _MOMENTUM**number) / (size + 1e-8)
            weight -= rate * (direction + decay * weight if weight.ndim == 2 else direction)

        list(parallel_map(update, list(self.weights), workers))
