"""What the API returns. All times are in seconds from the start of the samples or of the file."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

import numpy as np

from smallvoice.api.arguments import public, refusal
from smallvoice.data.dataset import Utterance
from smallvoice.data.in_memory import InMemory
from smallvoice.export.diarization import talk_in, turns_of, words_of
from smallvoice.export.fluency.reader import Reader
from smallvoice.export.talk import Talk
from smallvoice.export.timeline import AlignedUtterance
from smallvoice.io.textgrid import Interval
from smallvoice.jobs.transcribe import Transcribed
from smallvoice.reading.marks import SOUND_OK, AssessedWord, Speakers


@dataclass(frozen=True)
class Word:
    """This is a recognised word, with the probability that it is right."""

    word: str
    start: float
    end: float
    confidence: float


@dataclass(frozen=True)
class NBestEntry:
    """This is an entry of an N-best list, with its share of the probability of all texts that the search kept."""

    text: str
    posterior: float


@dataclass(frozen=True)
class Transcript:
    """This holds the words that were recognised in an utterance."""

    text: str
    words: tuple[Word, ...]
    warp: float
    nbest: tuple[NBestEntry, ...] = ()  # empty unless it was asked for
    notes: tuple[str, ...] = field(default=(), compare=False)  # fallbacks of the method, and a poor fit
    problem: str | None = None  # why the recording could not be read
    speaker: str | None = None
    file: str | None = None
    sound: str | None = field(default=None, compare=False)  # `ok`, or its faults; None if it was not listened to
    voice: str | None = None  # child, adult or unsure, if the voices were told apart


@dataclass(frozen=True)
class Alignment:
    """This holds the times of an utterance's words and phones."""

    words: tuple[Interval, ...]
    phones: tuple[Interval, ...]
    doubts: tuple[str, ...]  # empty where the speech fits the text
    guessed: tuple[str, ...] = ()  # the words whose phones are a guess, in upper case
    unspoken: tuple[str, ...] = ()  # the stretches of the text that have no times
    automatic: bool = False  # whether the words are a recogniser's
    notes: tuple[str, ...] = field(default=(), compare=False)  # fallbacks of the method
    problem: str | None = None  # why there are no times
    speaker: str | None = None
    file: str | None = None
    doubtful: tuple[int, ...] = ()  # the places in `words` of those whose times should not be relied on
    sound: str | None = field(default=None, compare=False)  # `ok`, or its faults; None if it was not listened to
    voice: str | None = None  # child, adult or unsure, if the voices were told apart


@dataclass(frozen=True)
class Diarization:
    """This says who speaks when in a recording, and how much."""

    turns: tuple[Interval, ...]  # each is labelled child, adult or unsure
    talk: tuple[Talk, ...]  # of each voice that speaks
    words: tuple[Interval, ...]  # a recogniser's
    problem: str | None = None  # why the recording could not be read
    file: str | None = None


@dataclass(frozen=True)
class Assessment:
    """This holds the marks of a reading. Its four figures are None where there is a `problem`."""

    words: tuple[AssessedWord, ...]  # those of the text in their order, with the other speech where it was said
    attempted: int | None = None  # the text's words up to the last that was attempted
    correct: int | None = None
    seconds: float | None = None
    wcpm: float | None = None  # words correct per minute
    problem: str | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)  # fallbacks of the method
    speaker: str | None = None
    file: str | None = None
    sound: str = SOUND_OK  # or what is wrong with the recording
    remarks: tuple[str, ...] = ()  # what one must know to use the figures
    corrected: bool = False  # whether a teacher's saved corrections have been applied
    voices: Speakers = ""  # who is heard in the recording


def transcript_of(record: Transcribed) -> Transcript:
    """Return a job's record in its public form."""
    u, found = record.utterance, record.recognition
    words = tuple(
        Word(word, round(u.start + start, 2), round(u.start + start + duration, 2), confidence)
        for word, start, duration, confidence in found.words
    )
    nbest = tuple(NBestEntry(*each) for each in record.nbest)
    known = Transcript(record.text, words, found.warp, nbest, tuple(found.notes), record.problem, *_origin(u))
    return replace(known, sound=found.sound.verdict if found.sound else None, voice=_voice(u))


def diarization_of(records: Sequence[Transcribed]) -> Diarization:
    """Return the records of one recording's turns in their public form."""
    words, first = tuple(word for each in records for word in words_of(each)), records[0]
    return Diarization(
        tuple(turns_of(records)), tuple(talk_in(records)), words, first.problem, _origin(first.utterance)[1]
    )


def alignment_of(record: AlignedUtterance) -> Alignment:
    """Return a job's record in its public form."""
    u, found, _ = record
    words, phones = (
        tuple(Interval(_in_file(u, start), _in_file(u, end), label) for start, end, label in tier)
        for tier in (found.words, found.phones)
    )
    remarks = tuple(found.doubts), tuple(found.guessed), tuple(found.unspoken)
    notes, doubtful = tuple(found.notes), tuple(found.doubtful)
    known = Alignment(words, phones, *remarks, found.is_automatic, notes, found.failure, *_origin(u), doubtful)
    return replace(known, sound=found.sound.verdict if found.sound else None, voice=_voice(u))


def assessment_of(reader: Reader) -> Assessment:
    """Return a job's record in its public form."""
    u, found = reader.utterance, reader.assessment
    words = tuple(
        w if w.start is None or w.end is None else replace(w, start=_in_file(u, w.start), end=_in_file(u, w.end))
        for w in found.words
    )
    figures = found.attempted, found.correct, found.seconds, found.wcpm
    known = Assessment(words, *figures, found.problem, found.record.notes, *_origin(u), voices=found.record.voices)
    return replace(known, sound=found.record.sound, remarks=found.remarks, corrected=bool(found.record.by_hand))


def _in_file(u: Utterance, seconds: float) -> float:
    return round(u.start + seconds, 4)


def _voice(u: Utterance) -> str | None:
    return u.voice.name if u.voice else None


def _origin(u: Utterance) -> tuple[str | None, str | None]:
    return u.speaker or None, None if isinstance(u, InMemory) else str(u.path)


@public
def to_json(results: object) -> str:
    """Return a result, or lists and mappings of results, as JSON. Each result becomes an object of its fields."""
    try:
        return json.dumps(_plain(results), ensure_ascii=False)
    except TypeError:
        raise refusal("results", results, "what a call has returned, or lists and mappings of that") from None


def _plain(value: Any) -> Any:
    if isinstance(value, Interval):
        value = value._asdict()
    elif is_dataclass(type(value)):
        value = {each.name: getattr(value, each.name) for each in fields(value)}
    elif isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value
