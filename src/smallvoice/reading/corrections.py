"""A teacher's corrections, applied to a running record.

Each names its word or its stretch of time, and not a row, so it fits a later record of the same recording too. Of
several for one thing, the latest holds. One without a mark takes the earlier ones back, which lets lists of corrections
be joined in any order. The page does the same, in `export/fluency/assets/corrections.js`.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from smallvoice.reading.counting import count, end_of, unsaid
from smallvoice.reading.marks import AssessedWord, Entry, Marks, RunningRecord

_LEAST_OVERLAP = 0.5  # of the time that two stretches of speech span together, for them to be the same one

_Seconds = Annotated[float, Field(ge=0, le=1e6)]
_Count = Annotated[int, Field(ge=0, le=10**9)]


class _Dated(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)

    changed: str = Field(pattern=r"^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}\.[0-9]{3}Z$")  # sorts as text


class WordCorrection(_Dated):
    about: Literal["word"]
    position: _Count
    word: str
    before: str  # the text's words on each side, by which the word is found again if the text has been edited
    after: str
    mark: Literal["correct", "self_corrected", "substituted", "told", "skipped", "not_reached", "left_out", ""]
    heard: str = ""
    right: _Count | None = None  # the correct parts of a substituted word that counts for several
    alone: bool = False  # whether the teacher had no marks of the recogniser's to go by


class SpeechCorrection(_Dated):
    about: Literal["speech"]
    start: _Seconds
    end: _Seconds
    mark: Literal["inserted", "repeated", "self_corrected", "removed", ""]
    heard: str = ""


class ClockCorrection(_Dated):
    about: Literal["began", "ended"]
    mark: _Seconds | Literal[""]


Correction = Annotated[WordCorrection | SpeechCorrection | ClockCorrection, Field(discriminator="about")]


class Placed(NamedTuple):
    """The corrections that hold, each in the order in which they were made."""

    words: Mapping[int, WordCorrection]  # by position
    speech: Mapping[int, SpeechCorrection]  # by the index of the entry
    clock: Mapping[str, float]
    unkept: Sequence[Correction]  # the record has no such word or speech


def corrected_marks(record: RunningRecord, placed: Placed) -> Marks:
    """Return the record's marks after the corrections. Each word whose verdict they change tells its former one."""
    former = {each.position: each.verdict for each in count(record).words}
    marks = count(_corrected(record, placed))

    def compared(word: AssessedWord) -> AssessedWord:
        if word.position is None:
            return word
        return replace(word, corrected_from="" if former[word.position] == word.verdict else former[word.position])

    return replace(marks, words=tuple(map(compared, marks.words)))


def place(record: RunningRecord, corrections: Iterable[Correction]) -> Placed:
    """Find what each correction is about in this record."""
    spellings = [letters(each.word.word) for each in record.entries if each.word.position is not None]
    words, speech, clock = dict[int, WordCorrection](), dict[int, SpeechCorrection](), dict[str, float | str]()
    unkept: dict[tuple[object, ...], Correction] = {}
    for each in sorted(corrections, key=lambda each: each.changed):
        if isinstance(each, ClockCorrection):
            clock[each.about] = each.mark
        elif isinstance(each, WordCorrection):
            if (position := _position_of(each, spellings)) is None:
                unkept[each.about, each.position, each.word] = each
            else:
                words.pop(position, None)
                words[position] = each
        elif (index := _index_of(each, record.entries)) is None:
            unkept[each.about, each.start, each.end] = each
        else:
            speech[index] = each
    return Placed(
        {position: each for position, each in words.items() if each.mark},
        {index: each for index, each in speech.items() if each.mark},
        {about: time for about, time in clock.items() if not isinstance(time, str)},
        [each for each in unkept.values() if each.mark],
    )


def letters(text: str) -> str:
    """Return a word's letters and digits, in lower case."""
    return "".join(filter(str.isalnum, text.lower()))


def _position_of(correction: WordCorrection, spellings: Sequence[str]) -> int | None:
    """Return the word's own position if a neighbour agrees too, or else the only one where both neighbours do."""
    word, before, after = map(letters, (correction.word, correction.before, correction.after))
    padded = ["", *spellings, ""]
    agreeing = {n: (padded[n] == before) + (padded[n + 2] == after) for n, own in enumerate(spellings) if own == word}
    if agreeing.get(correction.position):
        return correction.position
    moved = [position for position, neighbours in agreeing.items() if neighbours == 2]
    return moved[0] if len(moved) == 1 else None


def _index_of(correction: SpeechCorrection, entries: Sequence[Entry]) -> int | None:
    for index, (word, *_) in enumerate(entries):
        if word.position is None and word.start is not None and word.end is not None:
            shared = min(word.end, correction.end) - max(word.start, correction.start)
            if shared >= _LEAST_OVERLAP * (max(word.end, correction.end) - min(word.start, correction.start)):
                return index
    return None


def _corrected(record: RunningRecord, placed: Placed) -> RunningRecord:
    """Return the record as the teacher has it. One who marked it alone sets aside all that the recogniser heard."""
    if not (placed.words or placed.speech or placed.clock):
        return record
    is_alone = any(each.alone for each in placed.words.values())
    end = 0 if is_alone else end_of(record.entries)
    for position, each in placed.words.items():
        if each.mark == "not_reached":
            end = position if is_alone else min(end, position)
        elif each.mark != "left_out":
            end = max(end, position + 1)
    # A few corrections to marks that a later run has refused are no marking of the whole.
    entries = record.entries if record.problem and not is_alone else tuple(_entries(record, placed, end, is_alone))
    return replace(
        record,
        entries=entries,
        problem=None if is_alone else record.problem,
        began=placed.clock.get("began"),
        ended=placed.clock.get("ended"),
        by_hand="marked" if is_alone else "" if record.problem else "corrected",
    )


def _entries(record: RunningRecord, placed: Placed, end: int, is_alone: bool) -> Iterator[Entry]:
    left_out = {position for position, each in placed.words.items() if each.mark == "left_out"}
    following = 0  # the position of the next word
    for index, entry in enumerate(record.entries):
        if (position := entry.word.position) is None:
            correction = placed.speech.get(index)
            if not is_alone and (correction is None or correction.mark != "removed"):
                entry = _speech(entry, correction, following) if correction else entry
                yield entry._replace(at=None) if entry.at in left_out else entry
            continue
        following = position + 1
        if position >= end and position not in left_out:
            yield unsaid(entry, "not_reached")
        elif position not in left_out:
            if not entry.is_lost and (is_alone or entry.word.verdict == "not_reached"):
                # On paper, a word without a mark is correct. Where the recogniser listened, it heard no such word.
                is_right = is_alone or not entry.weight
                entry = unsaid(entry, "correct" if is_right else "skipped")._replace(right=entry.weight * is_right)
            yield from _word(entry, placed.words.get(position))


def _speech(entry: Entry, correction: SpeechCorrection, following: int) -> Entry:
    word, heard = entry.word, correction.heard or entry.word.heard
    verdict: Literal["repeated", "inserted"] = "repeated" if correction.mark == "repeated" else "inserted"
    word = replace(
        word,
        word=correction.heard or word.word,
        verdict=verdict,
        heard=heard,
        miscue=(word.miscue or "wrong_word") if correction.mark == "self_corrected" else "",
        corrected_from="" if verdict == word.verdict else word.verdict,
        voice="",
    )
    return Entry(word, at=None if correction.mark == "inserted" else following if entry.at is None else entry.at)


def _word(entry: Entry, correction: WordCorrection | None) -> Iterator[Entry]:
    """Yield the word under the teacher's mark, after the wrong try if it was self-corrected."""
    word, weight = entry.word, entry.weight
    # It keeps its times, which tell if it came after the minute.
    plain = replace(word, heard="", reason="", miscue="", voice="")
    if correction is None or correction.mark == "not_reached":
        yield entry
    elif correction.mark == "skipped":
        yield Entry(replace(plain, verdict="skipped"), weight)
    elif correction.mark == "told":
        yield Entry(replace(plain, verdict="substituted", reason="told", voice="adult"), weight)
    elif correction.mark == "substituted":
        is_confirmed = word.verdict == "substituted" and word.reason != "told"
        right = entry.right * is_confirmed if correction.right is None else min(correction.right, max(weight - 1, 0))
        is_as_heard = is_confirmed and not correction.heard
        yield Entry(
            word if is_as_heard else replace(plain, verdict="substituted", heard=correction.heard), weight, right
        )
    else:
        if correction.mark == "self_corrected":
            tried = AssessedWord(None, correction.heard, "inserted", heard=correction.heard, miscue="wrong_word")
            yield Entry(tried, at=word.position)
        yield Entry(replace(plain, verdict="correct", heard=word.word), weight, weight)
