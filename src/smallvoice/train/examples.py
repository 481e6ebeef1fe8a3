"""Training speech, divided into shards of speakers."""

import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TypeVar

import numpy as np

from smallvoice.model.acoustic import Model
from smallvoice.parallel import parallel_map
from smallvoice.search.align import Alignment
from smallvoice.search.transcript_graph import TranscriptGraph

R = TypeVar("R")

_SHARD_FRAMES = 30_000


@dataclass(eq=False)
class Example:
    """One utterance, with what training has so far worked out for it."""

    id: str
    words: tuple[str, ...]
    statics: np.ndarray  # normalised
    features: np.ndarray = None  # type: ignore[assignment]
    graph: TranscriptGraph = None  # type: ignore[assignment]
    alignment: Alignment = None  # type: ignore[assignment]


class TrainingSet:
    """The shards depend on the data alone, so that the number of workers cannot change a sum."""

    def __init__(self, speakers: Iterable[Sequence[Example]], workers: int) -> None:
        self.speakers = [list(examples) for examples in speakers]
        self.workers = workers
        self.aligner: Model | None = None  # set by `align_with`

    @property
    def examples(self) -> list[Example]:
        return [example for examples in self.speakers for example in examples]

    @property
    def frames(self) -> int:
        return sum(len(example.statics) for example in self.examples)

    def sample(self, frames: int) -> "TrainingSet":
        """Every n-th example of each speaker, so that about so many frames are left."""
        stride = max(round(self.frames / frames), 1)
        return TrainingSet((examples[::stride] for examples in self.speakers), self.workers)

    def keep(self, wanted: Callable[[Example], bool]) -> None:
        self.speakers = [kept for examples in self.speakers if (kept := list(filter(wanted, examples)))]

    def each(self, work: Callable[[Example], None]) -> None:
        list(parallel_map(lambda shard: list(map(work, shard)), self._shards(), self.workers))

    def total(self, work: Callable[[list[Example]], R]) -> R:
        """The sum of `work` over the shards."""
        return reduce(operator.add, parallel_map(work, self._shards(), self.workers))

    def _shards(self) -> list[list[Example]]:
        shards: list[list[Example]] = []
        frames = _SHARD_FRAMES
        for examples in self.speakers:
            if frames >= _SHARD_FRAMES:
                shards.append([])
                frames = 0
            shards[-1] += examples
            frames += sum(len(example.statics) for example in examples)
        return shards
