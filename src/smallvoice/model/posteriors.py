"""Posteriors give the share of each frame that belongs to each HMM state, or to each Gaussian."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Posteriors(NamedTuple):
    """Posteriors are sparse: `weights[i]` of frame `frames[i]` belongs to the pdf or Gaussian `owners[i]`."""

    frames: np.ndarray  # int32
    owners: np.ndarray  # int32
    weights: np.ndarray  # float32

    def select(self, mask: np.ndarray) -> "Posteriors":
        return Posteriors(self.frames[mask], self.owners[mask], self.weights[mask])


def join_posteriors(parts: Sequence[Posteriors], features: Sequence[np.ndarray]) -> Posteriors:
    """Join the posteriors of several utterances, with frames counted as in their `features` laid end to end."""
    starts = np.cumsum([0, *map(len, features[:-1])], dtype=np.int32)
    shifted = [part._replace(frames=part.frames + start) for part, start in zip(parts, starts, strict=True)]
    frames, owners, weights = zip(*shifted, strict=True)
    return Posteriors(np.concatenate(frames), np.concatenate(owners), np.concatenate(weights))
