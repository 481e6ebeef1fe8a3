"""After enrolment, stages learn from a few of a speaker's utterances, and are tested on others."""

from dataclasses import replace
from typing import ClassVar, Self

from pydantic import Field, model_validator

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note, State
from smallvoice.data.dataset import shuffled
from smallvoice.frontend.settings import Adjustment


class Enrol(Stage):
    """Split a speaker's utterances into those that later stages adapt on and those that are tested.

    Adaptation speech is left out of the test, as in Cui and Alwan 2006, section 4. All that earlier stages estimated
    is dropped. The speaker's cepstral mean, too, comes from the enrolled utterances; a front end that takes each
    utterance's own mean goes on doing so.
    """

    ESTIMATES: ClassVar = "enrolment"
    NEEDS_HYPOTHESES: ClassVar = False
    NUMERIC_SUFFIX: ClassVar = "utterances"

    reserved: int = Field(10, ge=1)  # so many are never tested, so that all amounts are tested on the same speech
    utterances: int = Field(default_factory=lambda given: given.get("reserved", 1), ge=1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.utterances > self.reserved:
            raise ValueError(f"only {self.reserved} utterances are reserved; raise stages.enrol.reserved")
        return self

    def estimate(self, speaker: Speaker, state: State) -> State:
        keys = shuffled(speaker.recordings)
        reserved, tested = keys[: self.reserved], keys[self.reserved :]
        usable = [key for key in reserved if len(speaker.usable_statics(key, Adjustment()))]
        silent = [key for key in reserved if key not in usable]
        enrolled = (usable + silent)[: self.utterances]
        notes = [Note(key, "silent, and of no use for enrolment") for key in sorted(silent)]
        if not tested:
            notes.append(Note(speaker.id, "no utterances left to test"))
        kept = sorted(enrolled + tested)
        start = state.inherited.continued_for(kept) if state.inherited else State(dict.fromkeys(kept, Adjustment()))
        return replace(start, enrolled=tuple(enrolled)).noting(*notes)


def enrolled_part(speaker: Speaker, state: State) -> tuple[Speaker, State]:
    """Return the speaker and the state with the enrolled utterances alone, and without hypotheses."""
    part = replace(speaker, recordings={key: speaker.recordings[key] for key in state.enrolled})
    adjustments = {key: state.adjustments[key] for key in state.enrolled}
    columns = {key: state.columns[key] for key in state.enrolled} if state.columns else {}
    return part, replace(state, adjustments=adjustments, columns=columns, hypotheses={}, enrolled=())


def extend_to_test_utterances(learnt: State, whole: State) -> State:
    """Return the state learnt from the enrolled utterances. The others get its typical adjustment and columns."""
    general = learnt.generalised_to(whole.adjustments)
    return replace(general, adjustments={**general.adjustments, **learnt.adjustments}, enrolled=whole.enrolled)
