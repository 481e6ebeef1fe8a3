"""What a training needs to know of a kind of pretrained recogniser."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

LONGEST = 30.0  # seconds of a clip, which is Whisper's window


class Clip(NamedTuple):
    samples: np.ndarray  # at the model's rate, on the scale of 16 bits
    words: tuple[str, ...]  # as they were said, and as a lexicon spells them


class Objective(Protocol):
    """Each method takes clips that together last about `LONGEST` at most."""

    network: Any
    rate: int
    layers: str  # a pattern for the names of those that are adapted

    def obstacle(self, clip: Clip) -> str | None:
        """Return why the model cannot give the clip's words, and the remedy, if it cannot."""

    def symbols(self, words: Sequence[str]) -> list[int]:
        """Return what the model should give for these words."""

    def losses(self, clips: Sequence[Clip], rng: np.random.Generator | None = None) -> Iterator[Any]:
        """Yield tensors whose sum is the negative log probability of the clips' words. `rng` may draw masks."""

    def fits(self, clips: Sequence[Clip]) -> list[float]:
        """Return for each clip the share of its words' loss that its sound removes. Other words get about 0."""

    def heard(self, clips: Sequence[Clip]) -> str:
        """Return the text of all the clips, by the likeliest symbol at each step."""
