"""Whose voice each stretch of a reading is in: the reader's, an adult's, or that is unsure.

The evidence is of two kinds: the model of voices, and the normalisation under which the known phones fit best.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from smallvoice.reading.adapting import AdaptedRecording
from smallvoice.reading.attempts import Aside
from smallvoice.reading.course import Course
from smallvoice.reading.marks import Entry, RunningRecord, Speakers
from smallvoice.reading.normalisations import CEPSTRA, normalisations, stretches_of
from smallvoice.reading.second_voice import Division, Expected, Heard, divide
from smallvoice.recognition.model_file import ModelFile
from smallvoice.voices.features import STEP_SECONDS
from smallvoice.voices.finding import Voices, find_voices
from smallvoice.voices.model import CHUNK, Steps
from smallvoice.voices.sample import AdultSample


class _Kinds(NamedTuple):
    """This holds a figure for each kind of measure."""

    warp: float
    bias: float
    adulthood: float
    vector: float | np.ndarray

    def spread(self, axes: int) -> np.ndarray:
        return np.hstack([self.warp, np.full(CEPSTRA, self.bias), self.adulthood, np.broadcast_to(self.vector, axes)])


_WITHIN = _Kinds(0.0038, 0.34, 2.2, 1.25)  # variances within one voice, at a weight of 1
_LEAST_WEIGHT = 0.55  # which a stretch has besides its seconds
_OLDER = _Kinds(0.04, 0.0, 1.2, 0.0)  # an adult's mean, less a child's
_BETWEEN = _Kinds(0.004, 0.33, 1.4, 0.7)  # the variances of that; for the vector, times those of the model of voices
_ADULTHOOD_ACROSS = 1.0  # the variance of one person's, from a sample to a recording
_FEWEST_STEPS = 3  # of a stretch, in which the model of voices hears speech

# Log odds. The more of the right words an adult would get, the more is needed: see `named`.
_SURE_OF_TWO, _AT_STAKE = 2.0, 15.0  # of two voices; and more, times her share of those words
_LEAST_SHARE = 0.13  # which is reckoned with, however little she says
_WITH_SAMPLE = 2.0  # more again, since a child may resemble the sample
_WITHOUT_SAMPLE = 8.0  # more to take marks away, since nothing then says that an adult was there at all
_ONE_STRETCH = 5.0  # and more if she has only one stretch, since one of the reader's own may be odd
_SURE_OF_ROLES, _ROLES_AT_STAKE = -3.5, 10.0  # likewise, that hers is the older voice
_PERHAPS_TWO = 2.0
_SURE_OF_STRETCH, _PERHAPS_STRETCH = 1.0, -1.0

_MOST_SHARE = 0.5  # without a sample. A boy whose voice has broken sounds older than the woman who helps him.
_KNOWN_READER = 3.0  # seconds of the reader's speech, from which another voice can be told from it
_BEFORE, _AFTER, _ONE_TURN = 0.08, 0.15, 0.6  # seconds: of a turn's margins; and of a pause within one, at most


class Whose(NamedTuple):
    turns: Sequence[Aside] = ()  # an adult's, in the order of time
    unsure: Sequence[Aside] = ()  # speech that may be an adult's
    speakers: Speakers = ""


def whose_voices(
    recording: AdaptedRecording, course: Course, model_file: ModelFile, sample: AdultSample | None
) -> Whose:
    """Find an adult's speech in a reading that was followed as if it had one voice."""
    samples, right = recording.speech.samples(), [each for each in course.tries if each.is_right]
    voices = find_voices(samples, model_file.acoustic.frontend.sample_rate, sample)
    stretches = stretches_of(recording, right, model_file.acoustic)
    stretches = [each for each in stretches if len(_steps_in(each.span, voices).places) >= _FEWEST_STEPS]
    if len(stretches) < 2:
        return Whose(speakers="child" if voices.are_apart else "unsure")
    spans = [each.span for each in stretches]
    steps, (starts, ends) = [_steps_in(each, voices) for each in spans], np.array(spans).T
    measures = *normalisations(samples, stretches, model_file), [each.adulthood.mean() for each in steps]
    deviations = np.sqrt(_WITHIN.spread(len(voices.model.between)))
    heard = Heard(
        np.column_stack([*measures, [each.vectors.mean(axis=0) for each in steps]]) / deviations,
        np.array([len(each.units) * recording.speech.times.step + _LEAST_WEIGHT for each in stretches]),
        starts[1:] - ends[:-1],
        np.diff(np.searchsorted([(each.start + each.end) / 2 for each in right], spans))[:, 0],
    )
    division = divide(heard, _expected(voices, sample, deviations))
    return named(spans, division, is_childlike=voices.are_apart, has_sample=bool(sample))


def _steps_in(span: Aside, voices: Voices) -> Steps:
    first, last = np.searchsorted(voices.steps.places, np.array(span) / STEP_SECONDS - 0.5)
    return Steps(*(each[first:last] for each in voices.steps))


def _expected(voices: Voices, sample: AdultSample | None, deviations: np.ndarray) -> Expected:
    between, axes = voices.model.between, len(voices.model.between)
    mean = precision = _Kinds(0.0, 0.0, 0.0, 0.0)
    if sample:
        noise = _WITHIN.vector * CHUNK / sample.voice.steps
        mean = mean._replace(adulthood=sample.voice.adulthood, vector=sample.voice.vector)
        precision = precision._replace(adulthood=1 / _ADULTHOOD_ACROSS, vector=1 / (voices.model.across + noise))
    return Expected(
        _OLDER.spread(axes) / deviations,
        _BETWEEN._replace(vector=_BETWEEN.vector * between).spread(axes) / deviations**2,
        mean.spread(axes) / deviations,
        precision.spread(axes) * deviations**2,
    )


def named(spans: Sequence[Aside], division: Division, *, is_childlike: bool, has_sample: bool) -> Whose:
    """Give an adult her stretches only if it is sure that there are two voices, and which of them is the reader's."""
    two_voices = division.two_voices - _WITH_SAMPLE * has_sample
    is_hers, may_be_hers = division.adult >= _SURE_OF_STRETCH, division.adult >= _PERHAPS_STRETCH
    two_voices -= _ONE_STRETCH * (is_hers.sum() == 1)
    needed = _SURE_OF_TWO + _WITHOUT_SAMPLE * (not has_sample) + _AT_STAKE * max(division.share, _LEAST_SHARE)
    is_sure = two_voices >= needed
    is_sure &= division.older >= _SURE_OF_ROLES + _ROLES_AT_STAKE * division.share
    is_sure &= sum(each.end - each.start for each in compress(spans, ~is_hers)) >= _KNOWN_READER
    is_sure &= has_sample or division.share <= _MOST_SHARE
    if is_sure and is_hers.any():
        return Whose(_turns(spans, is_hers), list(compress(spans, may_be_hers & ~is_hers)), "child and adult")
    if two_voices >= _PERHAPS_TWO and is_hers.any():
        return Whose((), list(compress(spans, is_hers)), "unsure")
    return Whose(speakers="child" if is_childlike else "unsure")


def _turns(spans: Sequence[Aside], is_hers: np.ndarray) -> list[Aside]:
    """Join her stretches into turns. Their margins are too short to reach the speech beside them."""
    turns: list[Aside] = []
    for number in np.flatnonzero(is_hers).tolist():
        start, end = max(spans[number].start - _BEFORE, 0.0), spans[number].end + _AFTER
        if number + 1 < len(spans):
            end = min(end, spans[number + 1].start - _BEFORE)
        if number and is_hers[number - 1] and start - turns[-1].end <= _ONE_TURN:
            start = turns.pop().start
        turns.append(Aside(round(start, 4), round(end, 4)))
    return turns


def with_voices(record: RunningRecord, whose: Whose) -> RunningRecord:
    """Return a record that says who was heard, and which speech may be an adult's. No verdict changes."""

    def is_unsure(entry: Entry) -> bool:
        start, end = entry.word.start, entry.word.end
        return start is not None and end is not None and any(a <= (start + end) / 2 < b for a, b in whose.unsure)

    # Of a word that is said twice at once, the second time may be the one that counts.
    repeats = {
        each.at: each.word.start or 0.0
        for each in record.entries
        if each.word.verdict == "repeated" and is_unsure(each)
    }

    def marked(entry: Entry) -> Entry:
        is_echo = entry.word.position in repeats and repeats[entry.word.position] < (entry.word.start or 0.0)
        is_open = not entry.word.voice and (is_echo or is_unsure(entry))
        return entry._replace(word=replace(entry.word, voice="unsure")) if is_open else entry

    return replace(record, entries=tuple(map(marked, record.entries)), voices=whose.speakers)
