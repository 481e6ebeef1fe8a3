"""What is true of each spliced session, and the two tables that hold it."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from itertools import groupby
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import TypeAdapter

from smallvoice.base.errors import InputError
from smallvoice.io.tables import read_tsv, write_tsv

TRUTH_FILES = SESSIONS, SESSION_WORDS = "sessions.tsv", "session_words.tsv"
Outcome = Literal["mark", "silence", "poor sound", "other text"]
Flag = Literal["first_minute", "list"]  # of the command
Planted = Literal[
    "none", "accented", "misread",  # the word is as the child read it, and as the experts judged it
    "other_word", "near_miss", "half", "half_run_on", "sounded", "omitted", "skipped_line",  # errors
    "half_then_full", "sounded_then_full", "word_then_full",  # the word is right after all
    "not_reached",
    "told", "tried_told", "told_echoed", "tried_told_echoed", "adult_read",  # an adult says it; a miscue is the child's
    "confirmed", "after_talk",  # the child reads it well; the miscue is an adult's repetition, or her other talk
]  # fmt: skip
BY_ADULT = ("told", "tried_told", "told_echoed", "tried_told_echoed", "adult_read")


@dataclass(frozen=True)
class TrueWord:
    """Times are in seconds. A word that was read twice has those of its second reading."""

    line: int
    word: str  # as it is printed
    planted: Planted
    right: bool = False
    miscue_start: float | None = None
    miscue_end: float | None = None
    start: float | None = None
    end: float | None = None


@dataclass(frozen=True)
class Session:
    """The figures are None where the text was not read."""

    id: str
    child: str
    kind: str
    style: str
    expected: Outcome
    flag: Flag | None = None
    words: int | None = None  # up to the last that was attempted
    correct: int | None = None
    seconds: float | None = None
    wcpm: float | None = None


class Truth(NamedTuple):
    session: Session
    words: Sequence[TrueWord]

    @property
    def text(self) -> str:
        return "\n".join(" ".join(w.word for w in line) for _, line in groupby(self.words, lambda w: w.line))


def sample_beside(recording: Path) -> Path:
    """Return the file that has a sample of the adult's voice, for a session that was spliced with adults."""
    return recording.with_name(f"{recording.stem}-sample.wav")


def write_truth(folder: Path, truths: Sequence[Truth]) -> None:
    """Write the `TRUTH_FILES`."""
    write_tsv(folder / SESSIONS, [each.name for each in fields(Session)], (astuple(each.session) for each in truths))
    rows = ((session.id, n, *astuple(word)) for session, words in truths for n, word in enumerate(words))
    write_tsv(folder / SESSION_WORDS, ["id", "position", *(each.name for each in fields(TrueWord))], rows)


def read_truth(folder: Path, keys: Sequence[str]) -> dict[str, Truth]:
    """Return the truth of each of these sessions."""
    if not all((folder / name).is_file() for name in TRUTH_FILES):
        raise InputError(f"{folder}: it holds no spliced sessions; name a set of the corpus script spliced")
    words, as_word, as_session = dict[str, list[TrueWord]](), TypeAdapter(TrueWord), TypeAdapter(Session)
    try:
        for row in _rows(folder / SESSION_WORDS):
            words.setdefault(row["id"], []).append(as_word.validate_python(row))
        sessions = {row["id"]: as_session.validate_python(row) for row in _rows(folder / SESSIONS)}
        return {key: Truth(sessions[key], words[key]) for key in keys}
    except (ValueError, KeyError):
        raise InputError(f"{folder}: {SESSIONS} or {SESSION_WORDS} is damaged; prepare the corpus again") from None


def _rows(path: Path) -> list[dict[str, Any]]:
    return [{column: cell for column, cell in row.items() if cell} for row in read_tsv(path)]
