"""Convert between an utterance's frames and the seconds of its recording."""

import math
from typing import NamedTuple

import numpy as np


class TimeAxis(NamedTuple):
    """Frames follow each other at a fixed step. Each stands for the step around the middle of its window."""

    start: float  # the second at which the first frame begins
    step: float  # seconds of the recording. It differs from the front end's shift if a stage changed the duration.
    frames: int

    def seconds(self, frame: float) -> float:
        """Return the second at which this frame begins. The frame need not be whole."""
        return round(self.start + frame * self.step, 4)

    def frames_in(self, seconds: float) -> int:
        """Return the number of frames that last so long."""
        return round(seconds / self.step)

    def between(self, start: float, end: float) -> range:
        """Return the frames that begin at or after the second `start`, and before `end`."""
        first, last = (math.ceil(round((time - self.start) / self.step, 2)) for time in (start, end))
        return range(max(first, 0), min(last, self.frames))

    def beginnings(self, frames: range) -> np.ndarray:
        """Return the second at which each of these frames begins."""
        return self.start + self.step * np.arange(frames.start, frames.stop)
