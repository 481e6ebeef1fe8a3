"""What every stage is: its settings, and a function from one state to the next."""

from abc import abstractmethod
from typing import ClassVar, Literal

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.frontend.settings import FrontEnd
from smallvoice.settings import Settings


class Stage(Settings):
    # What the stage sets. The signal comes first, then its analysis, the choice of columns, then the transforms.
    SETS: ClassVar[Literal["signal", "analysis", "columns", "transforms"]] = "transforms"
    NUMBER: ClassVar[str | None] = None  # the setting that a number after the name gives, as in truncate_4

    supervised: bool = False  # estimate from the reference transcripts in place of the hypotheses

    def objection(self, frontend: FrontEnd, *, projected: bool) -> str | None:
        """What the stage needs and such a model lacks, to be refused before any job."""
        return None

    @abstractmethod
    def estimate(self, speaker: Speaker, state: State) -> State:
        """The state with new adjustments or transforms. The recogniser then renews its hypotheses."""
