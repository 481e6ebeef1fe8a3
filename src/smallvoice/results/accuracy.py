"""The recipe's table of the tasks that have no word error rate, such as `align` and `assess`."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path

from smallvoice.io.tables import aligned, read_tsv, write_tsv

METRIC_COLUMNS = ("metric", "count", "value", "ci_low", "ci_high", "unit", "meaning")
_PLANTED = "The miscues are planted: the text was changed, and not the speech."
_OWN_TIMES = "Without marked times, the truth is that of align on each sentence."
_NOTES = {
    "assess": _PLANTED,
    "doubts": _PLANTED,
    "keep_words": f"The passages are joined from single sentences, and the noise is synthetic. {_OWN_TIMES}",
    "cues": f"The conversations are joined from single sentences. {_OWN_TIMES}",
    "diarize": "The conversations are spliced from read sentences, and the rooms and raised pitches are synthetic.",
    "passages": "The passages are joined from single sentences.",
    "sessions": "The sessions are spliced from fluent sentences, and are no real readings by weak readers.",
    "sound": "The readings are spliced from fluent sentences, and the faults are added to their sound.",
    "told": "The sessions are spliced from sentences that children and adults recorded apart, in a synthetic room.",
}


@dataclass(frozen=True)
class Evaluated:
    model: str
    test_set: str
    task: str
    lm: str  # empty for a task that follows the transcripts
    method: str
    folder: str

    @property
    def title(self) -> str:
        lm = f", LM {self.lm}" if self.lm else ""
        return f"Task {self.task}: model {self.model} on {self.test_set}{lm}, method {self.method}"

    @property
    def note(self) -> str:
        return _NOTES.get(self.task, "")

    def rows(self) -> list[dict[str, str]]:
        return read_tsv(Path(self.folder, "accuracy.tsv"))

    def readable_rows(self) -> list[dict[str, str]]:
        return [
            {
                "metric": row["meaning"],
                "value": format_value(row),
                "95% interval": format_interval(row),
                "of": row["count"],
            }
            for row in self.rows()
        ]


def _number(row: Mapping[str, str], column: str) -> str:
    return f"{float(row[column]):.{1 if row['unit'] else 3}f}"


def format_value(row: Mapping[str, str]) -> str:
    """Return a row's value with its unit."""
    return f"{_number(row, 'value')} {row['unit']}".replace(" %", "%").strip() if row["value"] else "undefined"


def format_interval(row: Mapping[str, str]) -> str:
    """Return a row's interval, or nothing if it has none."""
    return f"{_number(row, 'ci_low')} to {_number(row, 'ci_high')}" if row["ci_low"] else ""


def write_accuracy(path: Path, evaluated: Sequence[Evaluated]) -> None:
    rows = (
        (*astuple(each)[:-1], *(_cell(row[name]) for name in METRIC_COLUMNS), each.folder)
        for each in evaluated
        for row in each.rows()
    )
    write_tsv(path, ("model", "test_set", "task", "lm", "method", *METRIC_COLUMNS, "dir"), rows)


def _cell(text: str) -> str | float:
    """Return a negative number as a number, since as text it would be guarded like a formula."""
    return float(text) if text.startswith("-") else text


def readable_accuracy(evaluated: Sequence[Evaluated]) -> list[str]:
    """Return a table for each experiment."""
    lines = []
    for each in evaluated:
        table = aligned(rows) if (rows := each.readable_rows()) else ["Nothing could be measured."]
        lines += [each.title, *(f"  {line}" for line in [*table, each.note] if line), ""]
    return (
        [*lines, "The intervals are over speakers. of: the number of words, boundaries or recordings."] if lines else []
    )
