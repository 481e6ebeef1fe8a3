"""An utterance whose samples a program has handed over."""

from dataclasses import dataclass, field

import numpy as np

from smallvoice.audio.samples import resample
from smallvoice.data.dataset import Utterance


@dataclass(frozen=True, kw_only=True)
class InMemory(Utterance):
    """This utterance has no file, and its `path` only names it in messages."""

    waveform: np.ndarray = field(compare=False, repr=False)  # mono, on the scale of 16-bit integers
    rate: int

    @property
    def seconds(self) -> float:
        """Return the length of the waveform in seconds."""
        return len(self.waveform) / self.rate

    def read(self, sample_rate: int) -> tuple[np.ndarray, None]:
        """Return the samples at this rate, and no problem."""
        end = None if self.end is None else round(self.end * self.rate)
        return resample(self.waveform[round(self.start * self.rate) : end], self.rate, sample_rate), None

    def gaps(self) -> tuple[()]:
        """Return no gaps, since only a file can show them."""
        return ()
