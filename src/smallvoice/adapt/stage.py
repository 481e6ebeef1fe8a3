"""What every stage is: its settings, and a function from one state to the next."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from typing import ClassVar, Literal, Self

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import Note, State
from smallvoice.frontend.settings import FrontEnd
from smallvoice.settings import Settings


class Stage(Settings):
    # What the stage sets, in the order in which these act. "model" is a warp of the model's means.
    SETS: ClassVar[Literal["enrolment", "signal", "analysis", "bias", "columns", "model", "transforms"]] = "transforms"
    NUMBER: ClassVar[str | None] = None  # the setting that a number after the name gives, as in truncate_4
    BLIND: ClassVar[bool] = False  # it reads no hypotheses
    BY_AGE: ClassVar[bool] = False  # it needs a model with age groups

    supervised: bool = False  # estimate from the reference transcripts in place of the hypotheses

    def objection(self, frontend: FrontEnd, *, projected: bool) -> str | None:
        """What the stage needs and such a model lacks, to be refused before any job."""
        return None

    def for_group(self, speakers: Iterable[Speaker]) -> Self:
        """The stage with whatever it measures over all speakers of a set."""
        return self

    def cleared(self, speaker: Speaker, state: State) -> State:
        """The state without what earlier stages left and this one cannot build on."""
        state = replace(state, notes=())
        if self.SETS != "transforms" and (state.feature_transform is not None or state.mean_transforms):
            # They were fitted to the old front end, and would hold the new one to it. Their hypotheses stay.
            state = replace(state, feature_transform=None, mean_transforms=(), canonical=False)
            state = state.noting(Note(speaker.id, "earlier transforms dropped"))
        if self.SETS != "columns" and (shared := state.shared_columns) and set(state.columns.values()) != {shared}:
            # Warps and transforms are estimated from all of a speaker's frames together.
            state = replace(state, columns=dict.fromkeys(state.columns, shared))
            state = state.noting(Note(speaker.id, "one truncation for all utterances", f"{len(shared)} columns"))
        return state

    def prepare(self, speaker: Speaker, state: State) -> State:
        """A first estimate that needs no transcript. If there is one, the speech is decoded with it for `estimate`."""
        return state

    @abstractmethod
    def estimate(self, speaker: Speaker, state: State) -> State:
        """The state with new adjustments or transforms. The recogniser then renews its hypotheses."""
