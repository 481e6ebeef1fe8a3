"""Find who speaks when in a recording: a child, an adult, or someone of whom that is unsure."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smallvoice.voices.features import FRAMES, STEP_SECONDS
from smallvoice.voices.model import Steps, VoiceModel, shipped_voice_model
from smallvoice.voices.naming import adult_chances, sample_odds, voice_odds
from smallvoice.voices.people import Voiceprint, find_people, likeness, voiceprint
from smallvoice.voices.sample import AdultSample

VOICES = CHILD, ADULT, UNSURE = "child", "adult", "unsure"
SURE = 0.75  # the probability from which a voice is named
_BRIDGED, _FEWEST_STEPS = 10, 3  # steps: the longest pause within a turn; the least speech in one
_ENOUGH_STEPS = 33  # of a child's speech, against which an adult's can be told
_TINY = 1e-4
_NEW_ADULT, _NEW_CHILD = 1.0, 0.005  # the weights of a stranger, beside those of the people who were found
_LEANING = 0.4  # on the odds that a stranger is an adult


class VoiceTurn(NamedTuple):
    start: float  # seconds
    end: float
    voice: str  # one of `VOICES`


@dataclass(frozen=True, eq=False)
class Voices:
    """This holds the people of one recording."""

    model: VoiceModel
    sample: AdultSample | None
    steps: Steps
    frames: int  # of 10 ms, in the recording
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
    def adult(self) -> np.ndarray:
        """Return the smoothed log odds of an adult at each frame of 10 ms. They are 0 in pauses."""
        chances, odds = np.clip(self.shares @ self.chances, _TINY, 1 - _TINY), np.zeros(self.frames)
        odds[FRAMES * self.steps.places[:, None] + np.arange(FRAMES)] = np.log(chances / (1 - chances))[:, None]
        return odds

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

    def log_odds(self, start: float, end: float) -> float:
        """Return the log likelihood ratio of an adult against the recording's child, for the speech between two times.

        It rests on that sound alone, set against the people as the rest of the recording shows them, and a stranger.
        """
        span = slice(*np.searchsorted(self.steps.places, np.array([start, end]) / STEP_SECONDS - 0.5))
        if not len((steps := Steps(*(each[span] for each in self.steps))).places):
            return 0.0
        heard = voiceprint(steps, np.ones(len(steps.places)))
        own = zip(self.people, self.shares[span].T, strict=True)
        rests = [each.without(voiceprint(steps, shares)) for each, shares in own]
        ratios = np.exp([max(likeness(heard, rest, self.model.between), -30) for rest in rests])
        sizes = np.array([rest.steps / (rest.steps + _ENOUGH_STEPS) for rest in rests])
        adults, children = self.chances * sizes, (1 - self.chances) * sizes
        leaning = np.exp(_LEANING * voice_odds(heard))
        sampled = np.exp(min(sample_odds(heard, self.sample, self.model), 30))
        adult = (adults @ ratios + _NEW_ADULT * leaning * sampled) / (adults.sum() + _NEW_ADULT)
        child = (children @ ratios + _NEW_CHILD / leaning) / (children.sum() + _NEW_CHILD)
        return float(np.log(adult / child))


def voices_in(steps: Steps, frames: int, sample: AdultSample | None, model: VoiceModel, *, is_reading: bool) -> Voices:
    if not len(steps.places):
        return Voices(model, sample, steps, frames, np.zeros((0, 0)), [], np.zeros(0))
    shares = find_people(steps, model.between)
    people = [voiceprint(steps, own) for own in shares.T]
    return Voices(
        model, sample, steps, frames, shares, people, adult_chances(people, sample, model, is_reading=is_reading)
    )


def find_voices(
    samples: np.ndarray,
    rate: int,
    sample: AdultSample | None = None,
    *,
    is_reading: bool = False,
    model: VoiceModel | None = None,
) -> Voices:
    """Find the people in (samples,), on the scale of 16-bit integers. The model is by default the shipped one.

    `is_reading` says that a child was asked to read, so that whoever talks most is likely to be that child.
    """
    model = model or shipped_voice_model()
    steps = model.listen(samples, rate)
    frames = max(int(len(samples) * 100 // rate), FRAMES * (int(steps.places.max(initial=-1)) + 1))
    return voices_in(steps, frames, sample, model, is_reading=is_reading)
