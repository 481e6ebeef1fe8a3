"""The people of the training conversations: each real speaker, and the same speaker made larger and smaller.

In the corpora, children are learners who read slowly, and native speakers are adults. So that only the voice tells
which is which, a woman also plays a child and a child plays an adult, and everyone speaks at other pitches and tempos.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smallvoice.base.parallel import parallel_map
from smallvoice.data.dataset import DataSet, Utterance, shuffled
from smallvoice.frontend.cycles import find_cycles
from smallvoice.voices.features import RATE
from smallvoice.voices.training.speech import Speech, speech_in

OLDEST_CHILD, OLDEST_TEENAGER = 12, 17  # years
_MOST_SECONDS = 120  # of one speaker
BROKEN_HZ = 165.0  # A child with a lower pitch has a man's voice, or the wrong age in the corpus.
_AS_THEY_ARE = 5  # times as often as in each other role
_SCALE_SPREAD = 0.015  # of a person's scale, from turn to turn


class _Kind(NamedTuple):
    pitch: tuple[float, float]  # the range of the factors on it
    duration: tuple[float, float]
    roles: dict[float, float]  # by the factor on all frequencies, how far that person counts as an adult


_CHILD = _Kind((0.7, 1.4), (0.6, 1.1), {1.0: 0.0, 1.08: 0.0, 0.81: 1.0})
_TEENAGER = _Kind((0.8, 1.5), (0.7, 1.2), {1.0: 0.5, 1.18: 0.0, 0.88: 1.0})
_WOMAN = _Kind((0.9, 1.8), (0.8, 1.4), {1.0: 1.0, 0.93: 1.0, 1.22: 0.0})
_MAN = _Kind((0.9, 2.0), (0.8, 1.4), {1.0: 1.0, 1.1: 1.0})


class Person(NamedTuple):
    speech: Sequence[Speech]
    scale: float
    adulthood: float  # 0 for a child, 1 for an adult
    weight: float  # how often this person is drawn

    def says(self, seconds: float, rng: np.random.Generator) -> Speech:
        part = self.speech[int(rng.integers(len(self.speech)))].part(seconds, rng)
        return part.scaled(self.scale * np.exp(rng.normal(0, _SCALE_SPREAD)))


def _kind(age: float | None, gender: str | None) -> _Kind:
    if age is not None and age <= OLDEST_TEENAGER:
        return _CHILD if age <= OLDEST_CHILD else _TEENAGER
    return _MAN if gender == "m" else _WOMAN


def _renditions(utterances: Sequence[Utterance], kind: _Kind, melodies: int, rng: np.random.Generator) -> list[Speech]:
    """Return the utterances as they are, and each with so many other melodies. A broken voice gives none."""
    by_id, found, seconds, pitches = {u.id: u for u in utterances}, [], 0.0, []
    lowest, highest = np.log([kind.pitch, kind.duration]).T
    for key in shuffled(by_id):
        if (speech := speech_in(by_id[key].samples_or_warning(RATE))) and (cycles := find_cycles(speech.samples, RATE)):
            factors = np.exp(rng.uniform(lowest, highest, (melodies, 2))).tolist()
            found += [speech, *(speech.with_melody(cycles, pitch, duration, rng) for pitch, duration in factors)]
            pitches.append(cycles.mean_pitch)
            if (seconds := seconds + len(speech.samples) / RATE) > _MOST_SECONDS:
                break
    if kind in (_CHILD, _TEENAGER) and pitches and np.median(pitches) < BROKEN_HZ:
        return []
    return [each._replace(samples=(each.samples / np.abs(each.samples).max()).astype(np.float16)) for each in found]


def cast_of(data: DataSet, melodies: int, seed: int, workers: int) -> list[Person]:
    """Return the people that a set's speakers can play. A speaker without an age is taken for an adult."""

    def people(numbered: tuple[int, tuple[str, list[Utterance]]]) -> list[Person]:
        number, (name, utterances) = numbered
        kind = _kind(data.ages.get(name), data.genders.get(name))
        speech = _renditions(utterances, kind, melodies, np.random.default_rng([seed, 0, number]))
        weight = 0.4 if kind is _MAN else 1.0  # men are easily told
        roles = kind.roles.items() if speech else ()
        return [Person(speech, scale, adulthood, weight * _AS_THEY_ARE ** (scale == 1)) for scale, adulthood in roles]

    speakers = list(enumerate(data.by_speaker().items()))
    return [person for own in parallel_map(people, speakers, workers, unit="speakers") for person in own]
