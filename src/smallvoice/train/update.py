"""The maximisation step for mixtures, and their growth by splitting."""

import heapq

import numpy as np

from smallvoice.model.gmm import Mixtures
from smallvoice.model.statistics import Statistics

_LEAST_OCCUPANCY = 3.0  # frames: a Gaussian with fewer keeps its mean and variance
_LEAST_WEIGHT = 1e-5
_FRAMES_PER_GAUSSIAN = 20.0  # a pdf gets no more Gaussians than its frames can feed
_SHARE_POWER = 0.3  # Gaussians are shared out in proportion to this power of occupancy
_SPLIT_DISTANCE = 0.2  # standard deviations


def update_mixtures(mixtures: Mixtures, statistics: Statistics, floor: np.ndarray, smoothing: float) -> Mixtures:
    """Re-estimate. Variances lean on their pdf's mean variance as on `smoothing` frames, above `floor`."""
    occupancy, starts, pdf_of = statistics.occupancy, mixtures.offsets[:-1], mixtures.pdf_of
    frames = np.maximum(occupancy, 1e-10)[:, None]
    pdf_frames = np.add.reduceat(frames, starts)[pdf_of]
    means = statistics.sums / frames
    scatter = statistics.squares - statistics.sums * means
    pooled = np.add.reduceat(scatter, starts)[pdf_of] / pdf_frames
    variances = np.maximum((scatter + smoothing * pooled) / (frames + smoothing), floor)
    weights = np.maximum((frames / pdf_frames)[:, 0], _LEAST_WEIGHT)
    seen = (occupancy >= _LEAST_OCCUPANCY)[:, None]
    return Mixtures(
        mixtures.offsets,
        weights / np.add.reduceat(weights, starts)[pdf_of],
        np.where(seen, means, mixtures.means),
        np.where(seen, variances, mixtures.variances),
    )


def allocate_gaussians(occupancy: np.ndarray, total: int) -> np.ndarray:
    """How many of `total` Gaussians each pdf gets, given its frames. Each gets one at least."""
    sizes = np.ones(len(occupancy), np.int64)
    claims = occupancy**_SHARE_POWER
    queue = [(-claim, pdf) for pdf, claim in enumerate(claims)]
    heapq.heapify(queue)
    spare = total - len(sizes)
    while spare > 0 and queue:
        _, pdf = heapq.heappop(queue)
        if (sizes[pdf] + 1) * _FRAMES_PER_GAUSSIAN <= occupancy[pdf]:
            sizes[pdf] += 1
            spare -= 1
            heapq.heappush(queue, (-claims[pdf] / sizes[pdf], pdf))
    return sizes


def split_mixtures(mixtures: Mixtures, sizes: np.ndarray, rng: np.random.Generator) -> Mixtures:
    """Grow each pdf to its size by splitting its heaviest Gaussian in two, again and again."""
    offsets = np.concatenate([[0], np.cumsum(np.maximum(sizes, mixtures.sizes))])
    weights = np.zeros(offsets[-1])
    means, variances = np.zeros((2, offsets[-1], mixtures.means.shape[1]))
    kept = np.arange(len(mixtures.weights)) + (offsets - mixtures.offsets)[mixtures.pdf_of]
    weights[kept], means[kept], variances[kept] = mixtures.weights, mixtures.means, mixtures.variances
    for pdf, size in enumerate(mixtures.sizes):
        for new in range(offsets[pdf] + size, offsets[pdf + 1]):
            parent = offsets[pdf] + weights[offsets[pdf] : new].argmax()
            step = _SPLIT_DISTANCE * np.sqrt(variances[parent]) * rng.standard_normal(means.shape[1])
            weights[parent] /= 2
            weights[new], means[new], variances[new] = (
                weights[parent],
                means[parent] + step,
                variances[parent],
            )
            means[parent] -= step
    return Mixtures(offsets, weights, means, variances)
