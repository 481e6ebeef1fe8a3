"""Find who speaks when in a recording: a child, an adult, or someone of whom that is unsure."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smallvoice.voices.features import STEP_SECONDS
from smallvoice.voices.model import Steps, VoiceModel, shipped_voice_model
from smallvoice.voices.naming import adult_chances
from smallvoice.voices.people import Voiceprint, find_people, voiceprint
from smallvoice.voices.sample import AdultSample

VOICES = CHILD, ADULT, UNSURE = "child", "adult", "unsure"
SURE = 0.75  # the probability from which a voice is named
_BRIDGED, _FEWEST_STEPS = 10, 3  # steps: the longest pause within a turn; the least speech in one
_ENOUGH_STEPS = 33  # of a child's speech, against which an adult's can be told


class VoiceTurn(NamedTuple):
    start: float  # seconds
    end: float
    voice: str  # one of `VOICES`


@dataclass(frozen=True, eq=False)
class Voices:
    """This holds the people of one recording."""

    model: VoiceModel
    steps: Steps
    shares: np.ndarray  # (steps, people)
    people: Sequence[Voiceprint]
    chances: np.ndarray  # (people,), of being an adult

    @property
    def are_apart(self) -> bool:
        """Tell whether anyone is clearly a child, so that an adult would be told from them."""
        return any(
            p <= 1 - SURE and each.steps >= _ENOUGH_STEPS for each, p in zip(self.people, self.chances, strict=True)
        )

    @cached_property
    def turns(self) -> list[VoiceTurn]:
        """Return the stretches of one voice, in order. They hold no pause of more than 0.3 s."""
        if not len(places := self.steps.places):
            return []
        names = np.select([self.chances <= 1 - SURE, self.chances >= SURE], [0, 1], 2)
        named = (self.shares @ np.eye(len(VOICES))[names]).argmax(axis=1)
        cuts = np.flatnonzero((np.diff(named) != 0) | (np.diff(places) > _BRIDGED + 1)) + 1
        return [
            VoiceTurn(round(int(run[0]) * STEP_SECONDS, 2), round(int(run[-1] + 1) * STEP_SECONDS, 2), VOICES[own[0]])
            for run, own in zip(np.split(places, cuts), np.split(named, cuts), strict=True)
            if len(run) >= _FEWEST_STEPS
        ]


def voices_in(steps: Steps, sample: AdultSample | None, model: VoiceModel) -> Voices:
    if not len(steps.places):
        return Voices(model, steps, np.zeros((0, 0)), [], np.zeros(0))
    shares = find_people(steps, model.between, expects_two=sample is not None)
    people = [voiceprint(steps, own) for own in shares.T]
    return Voices(model, steps, shares, people, adult_chances(people, sample, model))


def find_voices(
    samples: np.ndarray,
    rate: int,
    sample: AdultSample | None = None,
    *,
    model: VoiceModel | None = None,
) -> Voices:
    """Find the people in (samples,), on the scale of 16-bit integers. The model is by default the shipped one."""
    model = model or shipped_voice_model()
    return voices_in(model.listen(samples, rate), sample, model)
