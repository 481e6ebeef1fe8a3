"""Linear discriminant analysis of spliced frames, with HMM states as the classes."""

import numpy as np

from smallvoice.model.posteriors import Posteriors
from smallvoice.model.statistics import Statistics
from smallvoice.train.passes import Arrays

_BLOCK = 8192  # frames that are held in double precision at once


def lda_sums(vectors: np.ndarray, posteriors: Posteriors, classes: int) -> Arrays:
    statistics = Statistics.zeros(classes, vectors.shape[1])
    statistics.accumulate(vectors, posteriors)
    scatter = np.zeros((vectors.shape[1],) * 2)
    for first in range(0, len(posteriors.frames), _BLOCK):
        chosen = vectors[posteriors.frames[first : first + _BLOCK]].astype(np.float64)
        scatter += (chosen.T * posteriors.weights[first : first + _BLOCK]) @ chosen
    return {"frames": statistics.occupancy, "sums": statistics.sums, "scatter": scatter}


def estimate_lda(sums: Arrays, dimensions: int) -> np.ndarray:
    """The projection of shape (dimensions, inputs) that best parts the classes and makes each one's spread 1."""
    frames, seen = sums["frames"].sum(), sums["frames"] > 0
    mean = sums["sums"].sum(axis=0) / frames
    of_means = (sums["sums"][seen].T / sums["frames"][seen]) @ sums["sums"][seen] / frames
    spreads, axes = np.linalg.eigh(sums["scatter"] / frames - of_means)
    whitening = axes / np.sqrt(np.maximum(spreads, 1e-6 * spreads.max()))
    _, directions = np.linalg.eigh(whitening.T @ (of_means - np.outer(mean, mean)) @ whitening)
    return (whitening @ directions[:, ::-1][:, :dimensions]).T
