"""Compute likelihoods under mixtures of diagonal Gaussians, one for each pdf (tied HMM state)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smallvoice.base.kernels import bare_kernel, fast_exp, kernel, select
from smallvoice.model.posteriors import Posteriors
from smallvoice.model.scorer import Scorer
from smallvoice.model.thinned import thinned
from smallvoice.model.tiles import AT_ONCE, Gaussians, score_frames

_VECTOR = 16  # rows are padded to a multiple of this, so that loops over them have no scalar remainder
_NEGLIGIBLE = 1e-4  # posteriors below this are dropped


@dataclass(frozen=True, eq=False)
class Mixtures:
    """This holds a mixture of diagonal Gaussians for each pdf, in flat arrays."""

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
        """Return the pdf that each Gaussian belongs to, as (Gaussians,)."""
        return np.repeat(np.arange(self.pdfs), self.sizes)

    @cached_property
    def precisions(self) -> np.ndarray:
        return 1 / self.variances

    @cached_property
    def _gaussians(self) -> Gaussians:
        """Return the kernels' rows, whose products with a frame's [x, x², 1] are the weighted log densities."""
        precisions = self.precisions
        quadratic = np.log(2 * np.pi * self.variances) + self.means**2 * precisions
        constants = np.log(self.weights) - 0.5 * quadratic.sum(axis=1)
        rows = np.column_stack([self.means * precisions, -0.5 * precisions, constants]).astype(np.float32)
        rows = np.pad(np.ascontiguousarray(rows), ((0, AT_ONCE), (0, -rows.shape[1] % _VECTOR)))
        return Gaussians(rows, np.array(self.offsets, np.int64))

    def chosen(self, pdfs: np.ndarray) -> "Mixtures":
        """Return the mixtures of the listed pdfs alone, numbered in that order."""
        sizes = self.sizes[pdfs]
        offsets = np.concatenate([[0], np.cumsum(sizes)])
        rows = np.repeat(self.offsets[pdfs] - offsets[:-1], sizes) + np.arange(offsets[-1])
        return Mixtures(offsets, self.weights[rows], self.means[rows], self.variances[rows])

    def for_tiles(self, features: np.ndarray) -> tuple[Gaussians, np.ndarray]:
        """Return the parameters and the features as the kernels take them, which check no bounds themselves."""
        if features.shape[1] != self.means.shape[1]:
            raise ValueError(f"features of {features.shape[1]} dimensions, for Gaussians of {self.means.shape[1]}")
        return self._gaussians, np.ascontiguousarray(features, np.float32)

    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        """Return the log density of each frame under each pdf.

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
        listed = np.arange(self.pdfs) if pdfs is None else np.arange(self.pdfs)[pdfs]
        result = np.empty((len(features), len(listed)), np.float32)
        score_frames(*self.for_tiles(features), listed, result)
        return result

    def gaussian_posteriors(self, features: np.ndarray, posteriors: Posteriors) -> tuple[Posteriors, float]:
        """Return the posteriors of Gaussians from those of pdfs (Ghai 2011, equation 2.17), and the log likelihood.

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
        parameters, features = self.for_tiles(features)
        frames, gaussians, weights, log_likelihood = _gaussian_posteriors(*parameters, features, *posteriors)
        return Posteriors(frames, gaussians, weights), log_likelihood


@dataclass(frozen=True, eq=False)
class GaussianScorer(Scorer):
    """Score an utterance's features under Gaussian mixtures.

    Thinned scores serve a rough first search. They would lose some words of fast speech, and some misreadings.
    """

    mixtures: Mixtures
    features: np.ndarray  # (frames, dimensions)
    is_thinned: bool = False

    def __len__(self) -> int:
        return len(self.features)

    def score(self, frames: range, pdfs: np.ndarray | None) -> np.ndarray:
        def score_listed(listed: np.ndarray) -> np.ndarray:
            return self.mixtures.log_likelihoods(self.features.take(listed, axis=0, mode="clip"), pdfs)

        if self.is_thinned:
            return thinned(score_listed, frames)
        return self.mixtures.log_likelihoods(self.features[frames.start : frames.stop], pdfs)

    def for_tiles(self) -> tuple[Gaussians, np.ndarray] | None:
        return None if self.is_thinned else self.mixtures.for_tiles(self.features)


@kernel
def _gaussian_posteriors(
    coefficients: np.ndarray,
    offsets: np.ndarray,
    features: np.ndarray,
    frames: np.ndarray,
    pdfs: np.ndarray,
    weights: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    capacity = 1
    for pdf in pdfs:
        capacity += offsets[pdf + 1] - offsets[pdf]
    out_frames = np.empty(capacity, np.int32)
    gaussians = np.empty(capacity, np.int32)
    shares = np.empty(capacity, np.float32)
    scores = np.zeros(len(coefficients) + _VECTOR, np.float32)
    moments, width = np.zeros(coefficients.shape[1], np.float32), features.shape[1]
    moments[2 * width] = 1
    count = 0
    likelihood = 0.0
    for entry in range(len(frames)):
        if not entry or frames[entry] != frames[entry - 1]:
            frame, squares = features[frames[entry]], moments[width:]
            for column in range(width):
                moments[column], squares[column] = frame[column], frame[column] * frame[column]
        first = offsets[pdfs[entry]]
        size = offsets[pdfs[entry] + 1] - first
        peak, total = _exponentiated(coefficients, first, size, moments, scores)
        likelihood += weights[entry] * (peak + np.log(np.float64(total)))
        factor = weights[entry] / total
        for index in range(size):
            out_frames[count], gaussians[count], shares[count] = frames[entry], first + index, factor * scores[index]
            count += factor * scores[index] > _NEGLIGIBLE
    return out_frames[:count], gaussians[:count], shares[:count], likelihood


@bare_kernel
def _exponentiated(
    coefficients: np.ndarray, first: int, size: int, moment: np.ndarray, scores: np.ndarray
) -> tuple[np.float32, np.float32]:
    """Fill `scores` with exp(score - highest) for one mixture's Gaussians. Return the highest score and that sum."""
    peak = np.float32(-np.inf)
    for index in range(0, size, AT_ONCE):  # they share the loads of the frame
        a, b = coefficients[first + index], coefficients[first + min(index + 1, size - 1)]
        c, d = coefficients[first + min(index + 2, size - 1)], coefficients[first + min(index + 3, size - 1)]
        one = two = three = four = np.float32(0.0)
        for column in range(len(moment)):
            one += a[column] * moment[column]
            two += b[column] * moment[column]
            three += c[column] * moment[column]
            four += d[column] * moment[column]
        scores[index], scores[index + 1], scores[index + 2], scores[index + 3] = one, two, three, four
        peak = max(peak, one, two, three, four)
    total = np.float32(0.0)
    for index in range(-(-size // _VECTOR) * _VECTOR):
        scores[index] = select(index < size, fast_exp(scores[index] - peak), 0)
        total += scores[index]
    return peak, total
