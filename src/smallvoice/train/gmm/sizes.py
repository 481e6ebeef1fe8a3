"""Derive a model's size from the amount of training speech."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from smallvoice.train.data.chunks import TrainingSet

Size = Annotated[int, Field(ge=1)] | Literal["auto"]
MixtureSize = Annotated[int, Field(ge=1, le=4096)]  # the Gaussians of one state, which no lack of speech limits
_TUNED_FRAMES = 630_000  # 105 minutes


class Growth(NamedTuple):
    """A size was best at `tuned` on 105 minutes of speech, and grows by this power of the amount: a rule of thumb."""

    tuned: int
    power: float
    most: int

    def resolve(self, size: Size, data: TrainingSet) -> int:
        if size != "auto":
            return int(size)
        return min(max(round(self.tuned * (data.frames / _TUNED_FRAMES) ** self.power), 1), self.most)


MONOPHONE_GAUSSIANS = Growth(tuned=2000, power=0.5, most=5000)
LEAVES = Growth(tuned=400, power=0.6, most=6000)
TIED_GAUSSIANS = Growth(tuned=4000, power=0.75, most=100_000)
