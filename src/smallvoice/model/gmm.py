"""Mixtures of diagonal Gaussians, one for each pdf (tied HMM state), and their likelihoods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smallvoice.kernels import fast_exp, kernel
from smallvoice.model.posteriors import Posteriors

_BLOCK = 256  # frames scored in one matrix product
_NEGLIGIBLE = 1e-4  # posteriors below this are dropped


@dataclass(frozen=True, eq=False)
class Mixtures:
    offsets: np.ndarray  # (pdfs + 1,): pdf p owns the Gaussians from offsets[p] up to offsets[p + 1]
    weights: np.ndarray  # (Gaussians,)
    means: np.ndarray  # (Gaussians, dimensions)
    variances: np.ndarray

    @property
    def pdfs(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def sizes(self) -> np.ndarray:
        return np.diff(self.offsets)

    @cached_property
    def pdf_of(self) -> np.ndarray:
        return np.repeat(np.arange(self.pdfs), self.sizes)

    @cached_property
    def precisions(self) -> np.ndarray:
        return 1 / self.variances

    @cached_property
    def _coefficients(self) -> np.ndarray:
        """A Gaussian's weighted log density is its row's product with `[x, x², 1]`."""
        precisions = self.precisions
        quadratic = np.log(2 * np.pi * self.variances) + self.means**2 * precisions
        constants = np.log(self.weights) - 0.5 * quadratic.sum(axis=1)
        return np.column_stack([self.means * precisions, -0.5 * precisions, constants]).astype(np.float32)

    def _gaussians_of(self, pdfs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The Gaussians of these pdfs, end to end, and where each pdf's begin among them."""
        sizes = self.sizes[pdfs]
        offsets = np.concatenate([[0], np.cumsum(sizes)])
        return np.repeat(self.offsets[pdfs] - offsets[:-1], sizes) + np.arange(offsets[-1]), offsets

    def chosen(self, pdfs: np.ndarray) -> "Mixtures":
        rows, offsets = self._gaussians_of(pdfs)
        return Mixtures(offsets, self.weights[rows], self.means[rows], self.variances[rows])

    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        """Float32 log densities of shape (frames, pdfs), for all pdfs or for the listed ones."""
        coefficients, offsets = self._coefficients, self.offsets
        if pdfs is not None:
            rows, offsets = self._gaussians_of(pdfs)
            coefficients = coefficients[rows]
        moments = _moments(features)
        result = np.empty((len(features), len(offsets) - 1), np.float32)
        for first in range(0, len(features), _BLOCK):
            peaks, sums = _sum_mixtures(coefficients @ moments[first : first + _BLOCK].T, offsets)
            peaks += np.log(sums, out=sums)
            result[first : first + _BLOCK] = peaks.T
        return result

    def gaussian_posteriors(self, features: np.ndarray, posteriors: Posteriors) -> tuple[Posteriors, float]:
        """Posteriors of Gaussians from those of pdfs, and the log likelihood weighted by the latter."""
        *shared, likelihood = _gaussian_posteriors(self._coefficients, self.offsets, _moments(features), *posteriors)
        return Posteriors(*shared), likelihood


def _moments(features: np.ndarray) -> np.ndarray:
    return np.hstack([features, np.square(features), np.ones((len(features), 1))], dtype=np.float32)


@kernel
def _sum_mixtures(scores: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From (Gaussians, frames) scores, each pdf's highest, and the sum of exp(score - highest)."""
    frames = scores.shape[1]
    peaks = np.full((len(offsets) - 1, frames), -np.inf, np.float32)
    sums = np.zeros((len(offsets) - 1, frames), np.float32)
    for pdf in range(len(offsets) - 1):
        peak, total = peaks[pdf], sums[pdf]
        for gaussian in range(offsets[pdf], offsets[pdf + 1]):
            row = scores[gaussian]
            for frame in range(frames):
                peak[frame] = row[frame] if row[frame] > peak[frame] else peak[frame]
        for gaussian in range(offsets[pdf], offsets[pdf + 1]):
            row = scores[gaussian]
            for frame in range(frames):
                total[frame] += fast_exp(row[frame] - peak[frame])
    return peaks, sums


@kernel
def _gaussian_posteriors(
    coefficients: np.ndarray,
    offsets: np.ndarray,
    moments: np.ndarray,
    frames: np.ndarray,
    pdfs: np.ndarray,
    weights: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    room = 0
    for pdf in pdfs:
        room += offsets[pdf + 1] - offsets[pdf]
    out_frames, gaussians, shares = (
        np.empty(room, np.int32),
        np.empty(room, np.int32),
        np.empty(room, np.float32),
    )
    scores = np.empty(len(coefficients), np.float32)
    count, likelihood = 0, 0.0
    for entry in range(len(frames)):
        first, size = offsets[pdfs[entry]], offsets[pdfs[entry] + 1] - offsets[pdfs[entry]]
        moment, peak = moments[frames[entry]], np.float32(-np.inf)
        for index in range(size):
            row, score = coefficients[first + index], np.float32(0.0)
            for column in range(len(moment)):
                score += row[column] * moment[column]
            scores[index] = score
            peak = max(peak, score)
        total = np.float32(0.0)
        for index in range(size):
            scores[index] = fast_exp(scores[index] - peak)
            total += scores[index]
        likelihood += weights[entry] * (peak + np.log(np.float64(total)))
        for index in range(size):
            share = weights[entry] * scores[index] / total
            if share > _NEGLIGIBLE:
                out_frames[count], gaussians[count], shares[count] = frames[entry], first + index, share
                count += 1
    return out_frames[:count], gaussians[:count], shares[:count], likelihood
