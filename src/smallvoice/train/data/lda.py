"""Project frames by linear discriminant analysis, with HMM states as the classes."""

import numpy as np

from smallvoice.model.posteriors import Posteriors
from smallvoice.model.statistics import Statistics
from smallvoice.train.passes import Arrays

_BLOCK = 8192  # frames that are held in double precision at once


def lda_sums(vectors: np.ndarray, posteriors: Posteriors, classes: int) -> Arrays:
    """Gather the statistics for LDA, from (frames, inputs) `vectors` x and the posteriors g of their classes.

    Returns
    -------
    frames : (classes,), each class's occupancy Σ g
    sums : (classes, inputs), each class's Σ g x
    scatter : (inputs, inputs), Σ g x xᵀ over all classes
    """
    statistics = Statistics.zeros(classes, vectors.shape[1])
    statistics.accumulate(vectors, posteriors)
    scatter = np.zeros((vectors.shape[1], vectors.shape[1]))
    for first in range(0, len(posteriors.frames), _BLOCK):
        chosen = vectors[posteriors.frames[first : first + _BLOCK]].astype(np.float64)
        scatter += (chosen.T * posteriors.weights[first : first + _BLOCK]) @ chosen
    return {"frames": statistics.occupancy, "sums": statistics.sums, "scatter": scatter}


def estimate_lda(sums: Arrays, dimensions: int) -> np.ndarray:
    """Estimate the LDA projection, of shape (dimensions, inputs), from the result of `lda_sums`.

    Its rows v solve B v = λ W v for the largest λ, with vᵀ W v = 1, so that the variance within classes becomes 1.

        W = Σ x xᵀ / N - Σ_c (N_c / N) m_c m_cᵀ    the covariance within classes
        B = Σ_c (N_c / N) m_c m_cᵀ - m mᵀ          the covariance between them

    N_c and m_c are the occupancy and mean of class c, and N and m those of all frames x. W's eigenvalues are floored
    at a millionth of the largest.
    """
    frames = sums["frames"].sum()
    seen = sums["frames"] > 0
    mean = sums["sums"].sum(axis=0) / frames
    scatter_of_means = (sums["sums"][seen].T / sums["frames"][seen]) @ sums["sums"][seen] / frames
    within = sums["scatter"] / frames - scatter_of_means
    between = scatter_of_means - np.outer(mean, mean)
    variances, axes = np.linalg.eigh(within)
    whitening = axes / np.sqrt(np.maximum(variances, 1e-6 * variances.max()))
    _, directions = np.linalg.eigh(whitening.T @ between @ whitening)
    leading = directions[:, ::-1][:, :dimensions]  # eigh puts the largest eigenvalue last
    return (whitening @ leading).T
