"""What every stage is: its settings, and a function from one state to the next."""

from abc import abstractmethod
from typing import ClassVar

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.settings import Settings


class Stage(Settings):
    FRONT_END_ONLY: ClassVar[bool] = False  # it sets adjustments alone, so it can normalise training speech too

    supervised: bool = False  # estimate from the reference transcripts in place of the hypotheses

    @abstractmethod
    def estimate(self, speaker: Speaker, state: State) -> State:
        """The state with new adjustments or transforms. The recogniser then renews its hypotheses."""
