"""One recording of a child reading, with its marks."""

from dataclasses import dataclass

from smallvoice.inference.reading.verdicts import Assessment
from smallvoice.io.dataset import Utterance


@dataclass(frozen=True)
class Reader:
    utterance: Utterance
    assessment: Assessment  # its times count from the utterance's start
    age: float | None = None  # years
