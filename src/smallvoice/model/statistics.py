"""Accumulate the sufficient statistics of Gaussians. They are sums, so shards of data can be added up."""

from dataclasses import dataclass

import numpy as np

from smallvoice.base.kernels import kernel
from smallvoice.model.posteriors import Posteriors


@dataclass(frozen=True, eq=False)
class Statistics:
    """These are the zeroth, first and second order statistics, with p_tm the posterior of Gaussian m at frame t."""

    occupancy: np.ndarray  # (Gaussians,): n_m = Σ_t p_tm, in frames
    sums: np.ndarray  # (Gaussians, dimensions): Σ_t p_tm x_t
    squares: np.ndarray  # (Gaussians, dimensions): Σ_t p_tm x_t²

    @classmethod
    def zeros(cls, gaussians: int, dimensions: int) -> "Statistics":
        return cls(np.zeros(gaussians), np.zeros((gaussians, dimensions)), np.zeros((gaussians, dimensions)))

    def accumulate(self, features: np.ndarray, posteriors: Posteriors) -> None:
        """Add `features` of shape (frames, dimensions) in place, under the posteriors of Gaussians."""
        _accumulate(self.occupancy, self.sums, self.squares, features, *posteriors)

    def map_shifts(self, means: np.ndarray, prior_frames: float) -> np.ndarray:
        """Return the shift of each mean to its maximum a posteriori estimate (Gauvain and Lee 1994).

            shift_m = (Σ_t p_tm x_t - n_m μ_m) / (n_m + τ)

        Parameters
        ----------
        means : (Gaussians, dimensions), the prior means μ
        prior_frames : τ, the frames that each prior mean counts for

        Returns
        -------
        (Gaussians, dimensions), to be added to `means`
        """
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
        owner = owners[entry]
        weight = np.float64(weights[entry])
        frame = features[frames[entry]]
        occupancy[owner] += weight
        first, second = sums[owner], squares[owner]
        for column in range(len(frame)):
            first[column] += weight * frame[column]
            second[column] += weight * frame[column] * frame[column]
