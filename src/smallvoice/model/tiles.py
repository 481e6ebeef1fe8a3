"""Compute the likelihoods of Gaussian mixtures for a tile of sixteen frames at a time.

A log density is the product of a Gaussian's coefficients with a frame's moments [x, x², 1]. Four Gaussians and sixteen
frames fill the vector registers, and a mixture is summed while its densities are still in the cache.
"""

from typing import NamedTuple

import numpy as np

from smallvoice.base import lanes
from smallvoice.base.kernels import bare_kernel, kernel
from smallvoice.base.lanes import LANES

AT_ONCE = 4  # Gaussians


class Gaussians(NamedTuple):
    coefficients: np.ndarray  # (Gaussians + AT_ONCE, 2 · dimensions + 1 or more), float32; the extra ones are 0
    offsets: np.ndarray  # (pdfs + 1,)


NO_GAUSSIANS = Gaussians(np.zeros((0, 0), np.float32), np.zeros(1, np.int64))


@kernel
def work_space(gaussians: Gaussians, dimensions: int) -> tuple[np.ndarray, np.ndarray]:
    """Allocate a tile's moments, and a ring of log densities that holds any mixture's and has a power of 2 as size."""
    size = 2 * AT_ONCE
    for pdf in range(len(gaussians.offsets) - 1):
        while size < gaussians.offsets[pdf + 1] - gaussians.offsets[pdf] + AT_ONCE:
            size *= 2
    return np.empty((2 * dimensions + 1, LANES), np.float32), np.empty((size, LANES), np.float32)


@bare_kernel
def take_tile(features: np.ndarray, first: int, moments: np.ndarray) -> None:
    """Fill `moments` for the frames from `first` on. The last frame is repeated beyond the end."""
    width = features.shape[1]
    for lane in range(LANES):
        frame = features[min(first + lane, len(features) - 1)]
        for column in range(width):
            moments[column, lane], moments[width + column, lane] = frame[column], frame[column] * frame[column]
        moments[2 * width, lane] = 1


@bare_kernel
def score_tile(gaussians: Gaussians, pdf: int, moments: np.ndarray, ring: np.ndarray, done: int) -> int:
    """Leave the pdf's log likelihoods in the row of `ring` that belongs to its first Gaussian.

    The densities of its Gaussians before `done` are in the ring already. Return the new `done`, for the next pdf.
    """
    coefficients, first, end, mask = gaussians[0], gaussians[1][pdf], gaussians[1][pdf + 1], len(ring) - 1
    while done < end:
        a, b, c, d = coefficients[done], coefficients[done + 1], coefficients[done + 2], coefficients[done + 3]
        one = two = three = four = lanes.filled(0.0)
        for column in range(len(moments)):
            moment = lanes.load(moments, column)
            one = lanes.multiply_add(lanes.filled(a[column]), moment, one)
            two = lanes.multiply_add(lanes.filled(b[column]), moment, two)
            three = lanes.multiply_add(lanes.filled(c[column]), moment, three)
            four = lanes.multiply_add(lanes.filled(d[column]), moment, four)
        lanes.store(ring, done & mask, one)
        lanes.store(ring, done + 1 & mask, two)
        lanes.store(ring, done + 2 & mask, three)
        lanes.store(ring, done + 3 & mask, four)
        done += AT_ONCE
    if end - first > 1:  # log Σ exp(s) = max s + log Σ exp(s - max s)
        peak, total = lanes.load(ring, first & mask), lanes.filled(0.0)
        for gaussian in range(first + 1, end):
            peak = lanes.maximum(lanes.load(ring, gaussian & mask), peak)
        for gaussian in range(first, end):
            total = lanes.add(total, lanes.exp(lanes.subtract(lanes.load(ring, gaussian & mask), peak)))
        lanes.store(ring, first & mask, lanes.add(peak, lanes.log(total)))
    return done


@kernel
def score_frames(gaussians: Gaussians, features: np.ndarray, pdfs: np.ndarray, scores: np.ndarray) -> None:
    """Fill the (frames, pdfs) array `scores` with the log likelihoods of the features under the listed pdfs."""
    moments, ring = work_space(gaussians, features.shape[1])
    for first in range(0, len(features), LANES):
        take_tile(features, first, moments)
        done, count = 0, min(LANES, len(features) - first)
        for column, pdf in enumerate(pdfs):
            start = gaussians.offsets[pdf]
            done = score_tile(gaussians, pdf, moments, ring, done if column and pdfs[column - 1] == pdf - 1 else start)
            row = ring[start & len(ring) - 1]
            for lane in range(count):
                scores[first + lane, column] = row[lane]
