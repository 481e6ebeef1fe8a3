"""Pitch normalisation by widening mel filters (Ghai 2011, section 6.3, algorithm 1)."""

from dataclasses import replace
from typing import ClassVar

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note, State
from smallvoice.frontend.settings import FrontEnd


class PitchFilterbank(Stage):
    """A filter narrower than the spacing of the harmonics follows them, so none may be narrower than F0."""

    ESTIMATES: ClassVar = "analysis"
    NEEDS_HYPOTHESES: ClassVar = False
    NEEDS_PITCH: ClassVar = True

    def unmet_requirement(self, frontend: FrontEnd, *, projected: bool) -> str | None:
        return "needs a front end with a filterbank" if frontend.analysis.CHANNELS != "filters" else None

    def estimate(self, speaker: Speaker, state: State) -> State:
        adjustments, notes = dict(state.adjustments), []
        for key, recording in speaker.recordings.items():
            if recording.pitch is None:
                notes.append(Note(key, "no pitch, filters unchanged"))
            else:
                adjustments[key] = replace(adjustments[key], least_width=adjustments[key].pitch or recording.pitch)
        return replace(state, adjustments=adjustments).noting(*notes)
