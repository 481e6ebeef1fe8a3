"""One recording of a child reading, with its marks."""

from dataclasses import dataclass

from smallvoice.data.dataset import Utterance
from smallvoice.reading.verdicts import Marks


@dataclass(frozen=True)
class Reader:
    utterance: Utterance
    assessment: Marks  # its times count from the utterance's start
    age: float | None = None  # years
