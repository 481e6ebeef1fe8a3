"""Linear discriminant analysis of spliced frames, with HMM states as the classes."""

import numpy as np

from smallvoice.model.gmm import Posteriors
from smallvoice.model.statistics import Statistics
from smallvoice.train.passes import Arrays


def lda_sums(vectors: np.ndarray, posteriors: Posteriors, classes: int) -> Arrays:
    statistics = Statistics.zeros(classes, vectors.shape[1])
    statistics.accumulate(vectors, posteriors)
    chosen = vectors[posteriors.frames].astype(np.float64)
    return {
        "frames": statistics.occupancy,
        "sums": statistics.sums,
        "scatter": (chosen.T * posteriors.weights) @ chosen,
    }


def estimate_lda(sums: Arrays, dimensions: int) -> np.ndarray:
    """The projection of shape (dimensions, inputs) that best parts the classes and makes each one's spread 1."""
    frames, seen = sums["frames"].sum(), sums["frames"] > 0
    mean = sums["sums"].sum(axis=0) / frames
    of_means = (sums["sums"][seen].T / sums["frames"][seen]) @ sums["sums"][seen] / frames
    spreads, axes = np.linalg.eigh(sums["scatter"] / frames - of_means)
    whitening = axes / np.sqrt(np.maximum(spreads, 1e-6 * spreads.max()))
    _, directions = np.linalg.eigh(whitening.T @ (of_means - np.outer(mean, mean)) @ whitening)
    return (whitening @ directions[:, ::-1][:, :dimensions]).T
