"""A data set holds utterances, and what is known of their speakers."""

import hashlib
import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smallvoice.audio.damage import Gap, described
from smallvoice.audio.recording import gaps_in
from smallvoice.audio.samples import read_audio
from smallvoice.base.errors import InputError, abridged, mismatch
from smallvoice.data.transcripts.turns import TranscriptFile, Turn
from smallvoice.lexicon.language import ENGLISH, Language

OVERSHOOT = 0.5  # seconds by which a segment may outlast its recording, as in Kaldi
SHORTEST = 0.06  # seconds
_TOGETHER = 100  # utterances


class Voice(NamedTuple):
    """This says whose voice was found in an utterance that was cut from a conversation, and when it is heard."""

    name: str  # child, adult or unsure
    stretches: tuple[tuple[float, float], ...]  # starts and ends, in seconds of the file

    @property
    def seconds(self) -> float:
        return sum(end - start for start, end in self.stretches)


@dataclass(frozen=True)
class Utterance:
    id: str
    speaker: str
    path: Path
    text: str | None = None
    start: float = 0.0  # seconds
    end: float | None = None  # None: the end of the recording
    channel: int | None = None  # from 1; None: the loudest
    recording: str | None = field(default=None, compare=False)  # the name of the whole; None: the id
    transcript: TranscriptFile | None = field(default=None, compare=False, repr=False)  # of the whole recording
    turns: tuple[Turn, ...] = field(default=(), compare=False, repr=False)  # those of it that make up `text`
    typed_name: str = field(default="", compare=False, repr=False)  # the speaker's, as a table of metadata has it
    language: Language = field(default=ENGLISH, repr=False)  # of `text`
    voice: Voice | None = field(default=None, repr=False)

    def read(self, sample_rate: int) -> tuple[np.ndarray, str | None]:
        """Return the samples and None, or else no samples and the reason why they are of no use."""
        try:
            samples = read_audio(self.path, sample_rate, start=self.start, end=self.end, channel=self.channel)
        except InputError as error:
            return np.zeros(0, np.float32), str(error)
        if len(samples) < SHORTEST * sample_rate:
            if damage := self.damage():
                return samples[:0], f"{self.path}: {damage}, so '{self.id}' has no sound; copy the recording again"
            length = f"{1000 * len(samples) / sample_rate:.0f} ms"
            return samples[:0], f"{self.path}: '{self.id}' lasts {length}, too short for a word; replace or remove it"
        return samples, None

    def gaps(self) -> tuple[Gap, ...]:
        """Return where this utterance's sound is missing, in seconds of the file. An unreadable one has no gaps."""
        try:
            return gaps_in(self.path, self.start, self.end)
        except InputError:
            return ()

    def damage(self) -> str:
        """Return the utterance's gaps in words, or nothing if it is whole."""
        return described(self.gaps())

    def samples(self, sample_rate: int) -> np.ndarray:
        """Return the samples, or none if they are of no use. Whoever reads an utterance first reports the reason."""
        return self.read(sample_rate)[0]

    def samples_or_warning(self, sample_rate: int) -> np.ndarray:
        samples, problem = self.read(sample_rate)
        if problem:
            logging.getLogger(__name__).warning("%s", problem)
        else:
            warn_of_damage([self])
        return samples


@dataclass(frozen=True)
class DataSet:
    utterances: tuple[Utterance, ...]
    ages: Mapping[str, float] = field(default_factory=dict)  # years, by speaker
    genders: Mapping[str, str] = field(default_factory=dict)  # "m" or "f", by speaker
    unread: tuple[Path, ...] = ()  # the files that were passed over, and may be transcripts

    @property
    def language(self) -> Language:
        return self.utterances[0].language if self.utterances else ENGLISH

    def by_speaker(self) -> dict[str, list[Utterance]]:
        """Return the utterances by speaker, both in the order of their ids."""
        groups: dict[str, list[Utterance]] = {}
        for utterance in sorted(self.utterances, key=lambda u: (u.speaker, u.id)):
            groups.setdefault(utterance.speaker, []).append(utterance)
        return groups

    def heard_together(self) -> list[list[Utterance]]:
        """Return each speaker's utterances, in groups that a pretrained model can be given at once."""
        speakers = self.by_speaker().values()
        return [own[first : first + _TOGETHER] for own in speakers for first in range(0, len(own), _TOGETHER)]

    def subset(self, keep: Callable[[Utterance], bool]) -> "DataSet":
        return replace(self, utterances=tuple(filter(keep, self.utterances)))

    def in_language(self, language: Language) -> "DataSet":
        return replace(self, utterances=tuple(replace(u, language=language) for u in self.utterances))

    def __add__(self, other: "DataSet") -> "DataSet":
        return DataSet(
            self.utterances + other.utterances,
            {**self.ages, **other.ages},
            {**self.genders, **other.genders},
            self.unread + other.unread,
        )


class Amount(NamedTuple):
    """This is so much speech."""

    minutes: float
    words: int
    speakers: int


def transcripts(utterances: Iterable[Utterance]) -> dict[str, tuple[str, ...]]:
    """Return each utterance's normalised words by its id. One without a transcript has none."""
    return {u.id: u.language.keys(u.text or "") for u in utterances}


def check_utterances(path: Path, keys: Iterable[str], other: Path, wanted: Iterable[str]) -> None:
    """Refuse a file that lacks any of the utterances, or speakers, that another has."""
    if lacking := sorted(set(wanted).difference(keys)):
        raise mismatch(path, other, f"the first lacks {abridged(lacking, 3)}", "give files of the same set")


def warn_of_damage(utterances: Iterable[Utterance]) -> None:
    """Log a warning for each recording in which some of these utterances' sound is missing."""
    found: dict[Path, set[Gap]] = {}
    for utterance in utterances:
        found.setdefault(utterance.path, set()).update(utterance.gaps())
    for path, gaps in found.items():
        if gaps:
            damage = described(sorted(gaps, key=lambda gap: gap.start))
            logging.getLogger(__name__).warning("%s: %s; copy the recording again if you can", path, damage)


def left_out(utterances: Iterable[Utterance]) -> list[str]:
    """List the notes, labels and tiers in the utterances' transcripts that were not taken for speech, each once."""
    read = {id(u.transcript): u.transcript for u in utterances if u.transcript}
    return list(dict.fromkeys(each for transcript in read.values() for each in transcript.left_out))


def shuffled(keys: Iterable[str]) -> list[str]:
    """Sort ids into an order that looks random, but follows from them alone.

    A corpus's own order often follows its prompts.
    """
    return sorted(keys, key=lambda key: hashlib.sha256(key.encode()).digest())


def first_minutes(data: DataSet, minutes: float, minutes_of: Callable[[Utterance], float]) -> DataSet:
    """Return the first so many minutes, in a fixed random order of speakers. A cut holds all shorter ones."""
    speakers = {name: {u.id: u for u in own} for name, own in data.by_speaker().items()}
    kept = set()
    for utterance in (speakers[name][key] for name in shuffled(speakers) for key in shuffled(speakers[name])):
        if minutes <= 0:
            break
        kept.add(utterance.id)
        minutes -= minutes_of(utterance)
    return data.subset(lambda u: u.id in kept)


def drawn_for_enrolment(words: Mapping[str, tuple[str, ...]], count: int) -> list[str]:
    """Return utterances that hold `count` words in all, or fewer if no more fit.

    They are taken in the order of `shuffled`, passing over any that is too long for what is still wanted.
    """
    drawn = []
    for key in shuffled(words):
        if 0 < len(words[key]) <= count:
            drawn.append(key)
            count -= len(words[key])
    return drawn
