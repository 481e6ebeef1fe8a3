"""A study's titled tables, laid out as a paper would: methods down, and conditions across."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pydantic import Field

from smallvoice.base.settings import Settings
from smallvoice.io.tables import aligned
from smallvoice.results.accuracy import Evaluated
from smallvoice.results.rows import Result, format_interval, format_wer
from smallvoice.scoring.scores import group_errors, speaker_errors
from smallvoice.scoring.significance import paired_p_value
from smallvoice.scoring.wer import total

LEGEND = "WER % (95% interval over speakers). *: differs from the plain decode of that model and set, p < 0.05."


@dataclass(frozen=True)
class Cell:
    result: Result
    row: str
    column: str
    by: str | None  # a breakdown of wer.tsv, which adds a column for each group


class Gathered(Settings):
    """The experiments of a run, and how they are shown."""

    results: list[Result]
    listed: list[Result]  # those of blocks without a title
    tables: dict[str, list[Cell]]  # by title
    evaluated: list[Evaluated] = Field(default_factory=list)  # the tasks that have no WER
    synthetic: bool

    @property
    def folders(self) -> list[str]:
        return [each.folder for each in self.results] + [each.folder for each in self.evaluated]


class Report(Settings):
    name: str
    gathered: Gathered
    data: Path  # the folder of the data directories
    titles: list[str]  # of the analyses' figures


def _figure(result: Result) -> str:
    speakers = speaker_errors(Path(result.folder))
    differs = paired_p_value(speaker_errors(Path(result.plain)), speakers) < 0.05
    interval = " ".join(format_interval(speakers).split())
    return format_wer(total(speakers)) + "*" * differs + (f" ({interval})" if interval else "")


def panels(cells: Sequence[Cell]) -> dict[str, list[dict[str, object]]]:
    """Return a table's rows for each model, set and LM. The rows of a panel all have the same columns."""
    grids: dict[str, dict[str, dict[str, object]]] = {}
    for cell in cells:
        result = cell.result
        grid = grids.setdefault(f"{result.model} on {result.test_set}, LM {result.lm}", {})
        row = grid.setdefault(cell.row, {"method": cell.row})
        row[cell.column] = _figure(result)
        for group, errors in group_errors(Path(result.folder), cell.by).items() if cell.by else ():
            row[f"{group} ({errors.words} words)"] = format_wer(errors)
    filled = {}
    for name, grid in grids.items():
        blank = dict.fromkeys(heading for row in grid.values() for heading in row)
        filled[name] = [blank | row for row in grid.values()]
    return filled


def readable_tables(tables: dict[str, list[Cell]]) -> list[str]:
    lines = []
    for title, cells in tables.items():
        lines.append(title)
        for name, rows in panels(cells).items():
            lines += [f"  {name}", *(f"    {line}" for line in aligned(rows))]
        lines.append("")
    return [*lines, LEGEND] if lines else []
