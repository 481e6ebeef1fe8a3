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
    variances: np.ndarray  # (Gaussians, dimensions)

    @property
    def pdfs(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def sizes(self) -> np.ndarray:
        return np.diff(self.offsets)

    @cached_property
    def pdf_of(self) -> np.ndarray:
        """The pdf that each Gaussian belongs to, as (Gaussians,)."""
        return np.repeat(np.arange(self.pdfs), self.sizes)

    @cached_property
    def precisions(self) -> np.ndarray:
        return 1 / self.variances

    @cached_property
    def _coefficients(self) -> np.ndarray:
        """Rows whose products with `[x, x², 1]` are the weighted log densities: (Gaussians, 2 · dimensions + 1)."""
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
        """The mixtures of the listed pdfs alone, numbered in that order."""
        rows, offsets = self._gaussians_of(pdfs)
        return Mixtures(offsets, self.weights[rows], self.means[rows], self.variances[rows])

    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        """The log density of each frame under each pdf.

            log b_j(x) = log Σ_m w_m N(x; μ_m, diag(v_m))

        where m runs over the Gaussians of pdf j, with weights w, means μ and variances v.

        Parameters
        ----------
        features : (frames, dimensions)
        pdfs : the pdfs to score, in that order; None for all

        Returns
        -------
        (frames, pdfs), float32, in nats
        """
        coefficients, offsets = self._coefficients, self.offsets
        if pdfs is not None:
            rows, offsets = self._gaussians_of(pdfs)
            coefficients = coefficients[rows]
        moments = _moments(features)
        result = np.empty((len(features), len(offsets) - 1), np.float32)
        for first in range(0, len(features), _BLOCK):
            scores = coefficients @ moments[first : first + _BLOCK].T
            log_densities, sums = _sum_mixtures(scores, offsets)
            log_densities += np.log(sums, out=sums)  # log Σ exp(s) = max s + log Σ exp(s - max s)
            result[first : first + _BLOCK] = log_densities.T
        return result

    def gaussian_posteriors(self, features: np.ndarray, posteriors: Posteriors) -> tuple[Posteriors, float]:
        """The posteriors of Gaussians from those of pdfs (Ghai 2011, equation 2.17), and the log likelihood.

        With p_tj the posterior of pdf j at frame t, b_j its density and m one of its Gaussians,

            p_tm = p_tj w_m N(x_t; μ_m, diag(v_m)) / b_j(x_t)        L = Σ_tj p_tj log b_j(x_t)

        Parameters
        ----------
        features : (frames, dimensions)
        posteriors : p_tj

        Returns
        -------
        posteriors : p_tm, without the negligible ones
        log_likelihood : L, in nats
        """
        frames, gaussians, weights, log_likelihood = _gaussian_posteriors(
            self._coefficients, self.offsets, _moments(features), *posteriors
        )
        return Posteriors(frames, gaussians, weights), log_likelihood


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
    capacity = 0
    for pdf in pdfs:
        capacity += offsets[pdf + 1] - offsets[pdf]
    out_frames = np.empty(capacity, np.int32)
    gaussians = np.empty(capacity, np.int32)
    shares = np.empty(capacity, np.float32)
    scores = np.empty(len(coefficients), np.float32)
    count = 0
    likelihood = 0.0
    for entry in range(len(frames)):
        first = offsets[pdfs[entry]]
        size = offsets[pdfs[entry] + 1] - first
        moment = moments[frames[entry]]
        peak = np.float32(-np.inf)
        for index in range(size):
            row = coefficients[first + index]
            score = np.float32(0.0)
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
