"""Score only every third frame, at a third of the cost, and interpolate linearly between them."""

from collections.abc import Callable

import numpy as np

from smallvoice.base.kernels import kernel

STRIDE = 3  # frames from one that is scored to the next


def thinned(score: Callable[[np.ndarray], np.ndarray], frames: range) -> np.ndarray:
    """Return the scores of these frames, interpolated from those that `score` gives for frames `STRIDE` apart.

    Those are counted from the start of the utterance, and the last may lie just past its end.
    """
    before = frames.start % STRIDE
    scored = np.arange(frames.start - before, frames.stop + STRIDE - 1 if frames else 0, STRIDE)
    return _interpolated(score(scored), before, len(frames))


@kernel
def _interpolated(scores: np.ndarray, first: int, frames: int) -> np.ndarray:
    result = np.empty((frames, scores.shape[1]), np.float32)
    for frame in range(first, first + frames):
        before, after, row = scores[frame // STRIDE], scores[(frame + STRIDE - 1) // STRIDE], result[frame - first]
        share = np.float32(frame % STRIDE / STRIDE)
        for column in range(len(row)):
            row[column] = before[column] + share * (after[column] - before[column])
    return result
