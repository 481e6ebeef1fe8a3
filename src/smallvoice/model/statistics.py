"""Sufficient statistics of Gaussians. They are sums, so shards of data can be added up."""

from dataclasses import dataclass

import numpy as np

from smallvoice.kernels import kernel
from smallvoice.model.posteriors import Posteriors


@dataclass(frozen=True, eq=False)
class Statistics:
    occupancy: np.ndarray  # (Gaussians,), in frames
    sums: np.ndarray  # (Gaussians, dimensions)
    squares: np.ndarray

    @classmethod
    def zeros(cls, gaussians: int, dimensions: int) -> "Statistics":
        return cls(np.zeros(gaussians), np.zeros((gaussians, dimensions)), np.zeros((gaussians, dimensions)))

    def accumulate(self, features: np.ndarray, posteriors: Posteriors) -> None:
        _accumulate(self.occupancy, self.sums, self.squares, features, *posteriors)

    def map_shifts(self, means: np.ndarray, prior_frames: float) -> np.ndarray:
        """How far each mean moves when it counts as `prior_frames` frames beside those that were heard."""
        return (self.sums - self.occupancy[:, None] * means) / (self.occupancy[:, None] + prior_frames)

    def __add__(self, other: "Statistics") -> "Statistics":
        return Statistics(self.occupancy + other.occupancy, self.sums + other.sums, self.squares + other.squares)


@kernel
def _accumulate(
    occupancy: np.ndarray,
    sums: np.ndarray,
    squares: np.ndarray,
    features: np.ndarray,
    frames: np.ndarray,
    owners: np.ndarray,
    weights: np.ndarray,
) -> None:
    for entry in range(len(frames)):
        owner, weight, frame = owners[entry], np.float64(weights[entry]), features[frames[entry]]
        occupancy[owner] += weight
        first, second = sums[owner], squares[owner]
        for column in range(len(frame)):
            first[column] += weight * frame[column]
            second[column] += weight * frame[column] * frame[column]
