"""Linear discriminant analysis of spliced frames, with HMM states as the classes."""

from collections.abc import Iterable

import numpy as np

from smallvoice.model.gmm import Posteriors
from smallvoice.model.statistics import Statistics


def estimate_lda(labelled: Iterable[tuple[np.ndarray, Posteriors]], classes: int, dimensions: int) -> np.ndarray:
    """The projection of shape (dimensions, inputs) that best parts the classes and makes each one's spread 1."""
    statistics, scatter = None, 0.0
    for vectors, posteriors in labelled:
        statistics = statistics or Statistics.zeros(classes, vectors.shape[1])
        statistics.accumulate(vectors, posteriors)
        chosen = vectors[posteriors.frames].astype(np.float64)
        scatter += (chosen.T * posteriors.weights) @ chosen
    assert statistics
    frames, seen = statistics.occupancy.sum(), statistics.occupancy > 0
    mean = statistics.sums.sum(axis=0) / frames
    of_means = (statistics.sums[seen].T / statistics.occupancy[seen]) @ statistics.sums[seen] / frames
    spreads, axes = np.linalg.eigh(scatter / frames - of_means)
    whitening = axes / np.sqrt(np.maximum(spreads, 1e-6 * spreads.max()))
    _, directions = np.linalg.eigh(whitening.T @ (of_means - np.outer(mean, mean)) @ whitening)
    return (whitening @ directions[:, ::-1][:, :dimensions]).T
