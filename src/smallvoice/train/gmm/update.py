"""Update mixtures in the maximisation step, and grow them by splitting."""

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
    """Update the weights, means and diagonal variances by Baum-Welch (Ghai 2011, equations B.11 to B.13).

        weight   = n / (the pdf's occupancy)
        mean     = Σ_t g(t) x_t / n
        variance = max((Σ_t g(t) (x_t - mean)² + τ v) / (n + τ), floor)

    g(t) is the Gaussian's posterior and n = Σ_t g(t) its occupancy. v is the pooled variance of its pdf's Gaussians,
    on which it leans as on τ = `smoothing` frames; equation B.13 has τ = 0. `floor` is (dimensions,).
    A Gaussian with fewer than 3 frames keeps its mean and variance.
    """
    occupancy = statistics.occupancy
    # reduceat(x, starts)[pdf_of] gives each Gaussian the sum of x over its pdf.
    starts, pdf_of = mixtures.offsets[:-1], mixtures.pdf_of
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
    """Share `total` Gaussians out among the pdfs, as (pdfs,), in proportion to `occupancy` to the power 0.3.

    Each gets one at least, and beyond that at most one for every 20 frames.
    """
    sizes, frames, claims = [1] * len(occupancy), occupancy.tolist(), (occupancy**_SHARE_POWER).tolist()
    queue = [(-claim, pdf) for pdf, claim in enumerate(claims)]
    heapq.heapify(queue)
    spare = total - len(sizes)
    while spare > 0 and queue:
        _, pdf = heapq.heappop(queue)
        if (sizes[pdf] + 1) * _FRAMES_PER_GAUSSIAN <= frames[pdf]:
            sizes[pdf] += 1
            spare -= 1
            heapq.heappush(queue, (-claims[pdf] / sizes[pdf], pdf))
    return np.array(sizes, np.int64)


def split_mixtures(mixtures: Mixtures, sizes: np.ndarray, rng: np.random.Generator) -> Mixtures:
    """Grow the mixtures to `sizes`, (pdfs,), by splitting each pdf's heaviest Gaussian again and again (mixing up).

    The two halves share its weight and keep its variances. Their means are `mean ± 0.2 · deviation · z`, where z is
    drawn from a standard normal for each dimension.
    """
    offsets = np.concatenate([[0], np.cumsum(np.maximum(sizes, mixtures.sizes))])
    weights = np.zeros(offsets[-1])
    means, variances = np.zeros((2, offsets[-1], mixtures.means.shape[1]))
    # Each old Gaussian moves up by as much as its pdf's first one does.
    kept = np.arange(len(mixtures.weights)) + (offsets - mixtures.offsets)[mixtures.pdf_of]
    weights[kept], means[kept], variances[kept] = mixtures.weights, mixtures.means, mixtures.variances
    for pdf, size in enumerate(mixtures.sizes):
        for new in range(offsets[pdf] + size, offsets[pdf + 1]):
            parent = offsets[pdf] + weights[offsets[pdf] : new].argmax()
            step = _SPLIT_DISTANCE * np.sqrt(variances[parent]) * rng.standard_normal(means.shape[1])
            weights[parent] /= 2
            weights[new] = weights[parent]
            variances[new] = variances[parent]
            means[new] = means[parent] + step
            means[parent] -= step
    return Mixtures(offsets, weights, means, variances)
