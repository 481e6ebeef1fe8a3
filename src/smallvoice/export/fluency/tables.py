"""words.tsv and readers.tsv. The page's `assets/export.js` makes the same rows."""

from collections.abc import Iterator, Sequence

from smallvoice.data.dataset import Utterance
from smallvoice.export.fluency.naming import date_of, name_of
from smallvoice.export.fluency.reader import Reader
from smallvoice.io.tables import format_table
from smallvoice.reading.doubt import is_credited_in_doubt
from smallvoice.reading.marks import AssessedWord, Rules

TABLES = ("words.tsv", "readers.tsv")
WORD_COLUMNS = (
    *("utt", "position", "word", "verdict", "score", "start", "end", "heard"),
    *("reason", "miscue", "corrected_from", "voice"),
)
READER_COLUMNS = (
    *("utt", "speaker", "words", "correct", "seconds", "wcpm", "note"),
    *("sound", "corrections", "name", "date", "rules", "in_doubt", "told", "voices"),
)


def table_contents(readers: Sequence[Reader]) -> Iterator[tuple[str, bytes]]:
    """Yield each table's name and content."""
    words = (_word_row(reader.utterance, word) for reader in readers for word in reader.assessment.words)
    for name, columns, rows in zip(
        TABLES, (WORD_COLUMNS, READER_COLUMNS), (words, map(_reader_row, readers)), strict=True
    ):
        yield name, format_table(columns, rows, "\t").encode(errors="replace")


def rules_name(rules: Rules) -> str:
    """Name the kind of test, as the column `rules` does."""
    return ("probe" if rules.probe else "first minute" if rules.first_minute else "untimed") + ", list" * rules.is_list


def _word_row(utterance: Utterance, word: AssessedWord) -> tuple[str, ...]:
    """Return a word's row, with times from the start of the file."""
    start, end = (_number(None if time is None else utterance.start + time, 3) for time in (word.start, word.end))
    found = word.verdict, _number(word.score, 3), start, end, word.heard, word.reason, word.miscue
    return utterance.id, _number(word.position, 0), word.word, *found, word.corrected_from, word.voice


def _reader_row(reader: Reader) -> tuple[str, ...]:
    marks, u = reader.assessment, reader.utterance
    notes = marks.problem, *marks.remarks, marks.record.by_hand and f"{marks.record.by_hand} by hand"
    return (
        u.id,
        u.speaker,
        _number(marks.attempted, 0),
        _number(marks.correct, 0),
        _number(marks.seconds, 2),
        _number(marks.wcpm, 1),
        "; ".join(filter(None, notes)),
        marks.record.sound,
        str(sum(bool(word.corrected_from) for word in marks.words)),
        name_of(u),
        str(date_of(u) or ""),
        rules_name(marks.record.rules),
        str(sum(map(is_credited_in_doubt, marks.words))),
        _number(marks.told, 0),
        marks.record.voices,
    )


def _number(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:.{decimals}f}"
