"""Scores at a third of the cost: those of every third frame, with straight lines between them."""

from typing import NamedTuple

import numpy as np

from smallvoice.base.kernels import kernel
from smallvoice.model.gmm import Mixtures

STRIDE = 3  # frames from one that is scored to the next


def scored_frames(frames: int) -> np.ndarray:
    """Of so many. The last may lie just past the end, and then takes the last frame's features."""
    return np.arange(0, frames + STRIDE - 1 if frames else 0, STRIDE)


@kernel
def interpolated(scores: np.ndarray, frames: int) -> np.ndarray:
    """From a row for each of the `scored_frames` to a row for each frame."""
    result = np.empty((frames, scores.shape[1]), np.float32)
    for frame in range(frames):
        before, after, row = scores[frame // STRIDE], scores[(frame + STRIDE - 1) // STRIDE], result[frame]
        share = np.float32(frame % STRIDE / STRIDE)
        for column in range(len(row)):
            row[column] = before[column] + share * (after[column] - before[column])
    return result


class Thinned(NamedTuple):
    """A `StateScorer` for a rough first search. It would lose some words of fast speech, and some misreadings."""

    mixtures: Mixtures

    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        chosen = features.take(scored_frames(len(features)), axis=0, mode="clip")
        return interpolated(self.mixtures.log_likelihoods(chosen, pdfs), len(features))
