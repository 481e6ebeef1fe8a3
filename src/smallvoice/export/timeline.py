"""The aligned words of a recording, on its own clock, and each in the turn of the transcript that it came from."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from smallvoice.audio.recording import audio_info
from smallvoice.data.dataset import Utterance
from smallvoice.data.in_memory import InMemory
from smallvoice.data.transcripts.turns import TranscriptFile, Turn
from smallvoice.io.textgrid import Interval, Tier
from smallvoice.lexicon.language import ENGLISH, Language
from smallvoice.reading.align import Aligned
from smallvoice.text.spoken_forms import Token
from smallvoice.text.written import tokens
from smallvoice.voices.finding import VOICES

AUTOMATIC = "automatic transcript, not checked by a person"
_STOPS = tuple(".?!\u061f\u0964\u3002\uff01\uff1f")
PAUSE = 1.0  # seconds between two words, from which a sentence is cut


class AlignedUtterance(NamedTuple):
    """This is what `align` found in one utterance. Its times count from the utterance's start."""

    utterance: Utterance  # with the text and the channel that were used
    aligned: Aligned
    tokens: Sequence[Token]  # of that text

    @property
    def status(self) -> str:
        """Return `ok`, `doubtful` or `failed`."""
        return "failed" if self.aligned.failure else "doubtful" if self.aligned.doubts else "ok"


class WrittenWord(NamedTuple):
    start: float  # seconds from the start of the recording
    end: float
    token: Token
    place: int  # of its written form, among those that spaces part in the turn's text
    phones: list[Interval]
    is_doubtful: bool = False  # whether its times are not to be trusted
    spoken: tuple[str, ...] = ()  # for each phone, its word in the spoken form that the audio chose


@dataclass(frozen=True)
class TimedTurn:
    utterance: Utterance
    turn: Turn
    speaker: str  # the name to show
    words: list[WrittenWord]  # those that were found
    is_doubtful: bool = False  # whether anything speaks against its utterance's alignment

    def sentences(self) -> Iterator[list[WrittenWord]]:
        """Yield the words in groups, cut after each sentence and at long pauses."""
        first = 0
        for number, (word, following) in enumerate(zip(self.words, [*self.words[1:], None], strict=False), 1):
            is_abbreviation = word.token.forms[0] != (word.token.word,) and word.token.word.isalpha()
            ends = word.token.written.rstrip("\"'\u201d\u2019").endswith(_STOPS) and not is_abbreviation
            if ends or not following or following.start - word.end >= PAUSE:
                yield self.words[first:number]
                first = number


@dataclass(frozen=True)
class Timeline:
    name: str  # the recording's, with its folders
    path: Path
    seconds: float
    transcript: TranscriptFile | None
    turns: list[TimedTurn]  # in the order of time
    is_automatic: bool = False  # whether any of the words are a recogniser's
    language: Language = ENGLISH
    keeps_words: bool = False  # whether the words that were not heard have times too

    @property
    def speakers(self) -> list[str]:
        """Return the speakers' names in the transcript's order. Of voices that were found, the child's comes first."""
        order = {name: number for number, name in enumerate(self.transcript.speakers if self.transcript else ())}
        ranked = sorted(self.turns, key=lambda each: order.get(each.turn.speaker or "", len(order)))
        if all(each.utterance.voice for each in ranked):
            ranked.sort(key=lambda each: VOICES.index(each.speaker))
        return list(dict.fromkeys(each.speaker for each in ranked))

    @property
    def own_tiers(self) -> Sequence[Tier]:
        """Return the tiers that go beside those of words and phones: the transcript's, and any note."""
        note = [Tier("note", [Interval(0, self.seconds, AUTOMATIC)])] if self.is_automatic else []
        return [*(self.transcript.tiers if self.transcript else ()), *note]

    def sentences(self) -> list[tuple[str, list[WrittenWord]]]:
        """Return each sentence with its speaker, in the order of time."""
        found = [(each.speaker, words) for each in self.turns for words in each.sentences()]
        return sorted(found, key=lambda sentence: sentence[1][0].start)

    def tiers(self) -> list[Tier]:
        """Return a tier of words and one of phones for each speaker, and two more wherever their own turns overlap."""
        tiers = []
        for name, words in self._layers():
            tiers.append(Tier(f"{name}words", _intervals(words)))
            tiers.append(Tier(f"{name}phones", [phone for word in words for phone in word.phones]))
        return tiers

    def doubtful_tiers(self) -> list[Tier]:
        """Return for each tier of words one that repeats those whose times are not to be trusted."""
        return [Tier(f"{name}doubtful", _intervals(w for w in own if w.is_doubtful)) for name, own in self._layers()]

    def _layers(self) -> Iterator[tuple[str, list[WrittenWord]]]:
        """Yield the words of each tier, with the beginning of its name."""
        speakers, given = self.speakers, {tier.name for tier in self.own_tiers}
        layers: dict[str, list[list[WrittenWord]]] = {speaker: [[]] for speaker in speakers}
        for each in (each for each in self.turns if each.words):
            own = layers[each.speaker]
            if not (free := [layer for layer in own if not layer or layer[-1].end <= each.words[0].start]):
                own += (free := [[]])
            free[0] += each.words
        for speaker, own in layers.items():
            for number, words in enumerate(own, 1):
                is_named = len(speakers) > 1 or f"{speaker} - words" in given or bool(self.turns[0].utterance.voice)
                yield f"{speaker} ({number}) - " if number > 1 else f"{speaker} - " * is_named, words


def _intervals(words: Iterable[WrittenWord]) -> list[Interval]:
    return [Interval(word.start, word.end, word.token.written) for word in words]


def recording_seconds(utterance: Utterance) -> float:
    """Return the length of the whole recording that the utterance is of."""
    return utterance.seconds if isinstance(utterance, InMemory) else audio_info(utterance.path).seconds


def timelines(records: Iterable[AlignedUtterance]) -> list[Timeline]:
    """Return a timeline for each recording of which anything was aligned."""
    recordings: dict[str, list[AlignedUtterance]] = {}
    for record in sorted(records, key=lambda each: each.utterance.start):
        recordings.setdefault(record.utterance.recording or record.utterance.id, []).append(record)
    found = []
    for name, own in sorted(recordings.items()):
        if not all(each.aligned.failure for each in own):
            first = own[0].utterance
            seconds = recording_seconds(first)
            turns = [turn for each in own for turn in _turns(*each, seconds)]
            is_automatic = any(each.aligned.is_automatic for each in own)
            keeps_words = any(each.aligned.keeps_words for each in own)
            found.append(
                Timeline(name, first.path, seconds, first.transcript, turns, is_automatic, first.language, keeps_words)
            )
    return found


def _turns(u: Utterance, aligned: Aligned, written: Sequence[Token], seconds: float) -> list[TimedTurn]:
    def shifted(each: Interval) -> Interval:
        return Interval(round(u.start + each.start, 4), min(round(u.start + each.end, 4), seconds), each.label)

    is_doubtful = bool(aligned.failure or aligned.doubts)
    turns = [TimedTurn(u, turn, _shown_name(u, turn), [], is_doubtful) for turn in u.turns or [Turn(u.text or "")]]
    sources: list[tuple[TimedTurn, int]] = []  # for each token
    known = {token.word for token in written}  # which cuts the text as the model's lexicon did
    for each in turns:
        for place, chunk in enumerate(each.turn.text.split()):
            is_whole = len(sources) < len(written) and written[len(sources)].written == chunk
            sources += [(each, place)] * (
                1 if is_whole else len(tokens(chunk, () if u.language.is_english else known, u.language))
            )
    starts, doubtful = [word.start for word in aligned.words], set(aligned.doubtful)
    members = [list[int]() for _ in aligned.words]  # the places of each word's phones
    for number, phone in enumerate(aligned.phones):
        members[max(bisect_right(starts, phone.start) - 1, 0)].append(number)
    for number, (word, position, own) in enumerate(zip(aligned.words, aligned.positions, members, strict=True)):
        (turn, place), (start, end, _) = sources[position], shifted(word)
        phones = [shifted(aligned.phones[n]) for n in own]
        spoken = tuple(aligned.spoken[n] for n in own if aligned.spoken)
        turn.words.append(WrittenWord(start, end, written[position], place, phones, number in doubtful, spoken))
    return turns


def _shown_name(u: Utterance, turn: Turn) -> str:
    """Return the transcript's name for the speaker, or for a TextGrid's tier of sentences the speaker's id."""
    if not turn.speaker or not u.transcript:
        return u.voice.name if u.voice else u.speaker
    names = {tier.name for tier in u.transcript.tiers}
    by_id = u.transcript.path.suffix.lower() == ".textgrid" and turn.speaker in names
    return u.speaker if by_id and f"{turn.speaker} - words" not in names else turn.speaker
