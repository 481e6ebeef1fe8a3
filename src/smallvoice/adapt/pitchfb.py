"""Normalise for pitch by widening mel filters (Ghai 2011, section 6.3, algorithm 1)."""

from dataclasses import replace
from typing import ClassVar

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note, State
from smallvoice.frontend.settings import FrontEnd


class PitchFilterbank(Stage):
    """Widen each mel filter to at least the utterance's mean F0 (Ghai 2011, section 6.3, algorithm 1).

        B_i ← max(B_i, F0)

    A bandwidth B is the base of a filter's triangle, in Hz. The centres stay. A filter narrower than the spacing of
    the harmonics would follow them. After the stage `pitch`, F0 is the pitch that the signal was changed to.
    """

    ESTIMATES: ClassVar = "analysis"
    NEEDS_HYPOTHESES: ClassVar = False
    NEEDS_PITCH: ClassVar = True

    def unmet_requirement(self, frontend: FrontEnd, *, projected: bool) -> str | None:
        return "needs a front end with a filterbank" if frontend.traits.channels != "filters" else None

    def estimate(self, speaker: Speaker, state: State) -> State:
        adjustments, notes = dict(state.adjustments), []
        for key, recording in speaker.recordings.items():
            if recording.pitch is None:
                notes.append(Note(key, "no pitch, filters unchanged"))
            else:
                f0 = adjustments[key].pitch_of(recording.pitch)
                adjustments[key] = replace(adjustments[key], least_width=f0)
        return replace(state, adjustments=adjustments).noting(*notes)
