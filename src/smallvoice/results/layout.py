"""A study's titled tables, laid out as a paper would: methods down, and conditions across."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from pydantic import Field

from smallvoice.base.settings import Settings
from smallvoice.io.tables import aligned
from smallvoice.io.unmade import why_unmade
from smallvoice.results.accuracy import Evaluated
from smallvoice.results.result import Result
from smallvoice.results.rows import format_interval, format_rate, remarks_on, size_of
from smallvoice.scoring.counting import Counting
from smallvoice.scoring.significance import LEVEL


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
    counting: Counting = Counting()
    remarks: list[str] = Field(default_factory=list)  # on the recipe as a whole

    @property
    def folders(self) -> list[str]:
        return [path for each in self.results for path in each.folders] + [each.folder for each in self.evaluated]

    def unmade(self) -> dict[Result | Evaluated, str]:
        """Return the experiments that have no figures, each with the reason."""
        reasons: dict[Result | Evaluated, str | None] = {each: each.why_unmade for each in self.results}
        reasons |= {each: why_unmade([Path(each.folder, "accuracy.tsv")]) for each in self.evaluated}
        return {each: reason for each, reason in reasons.items() if reason}

    def lacking(self) -> list[str]:
        """Return a sentence for each reason why rows are missing."""
        models: dict[str, dict[str, None]] = {}
        for each, reason in self.unmade().items():
            models.setdefault(reason, {})[each.model] = None
        return [f"Rows of {', '.join(names)} are missing, since {reason}." for reason, names in models.items()]

    def made(self) -> "Gathered":
        """Return only the experiments that have figures."""
        unmade, same = self.unmade(), {each: each for each in self.results}  # each reads its tables once
        tables = {
            title: [replace(cell, result=same[cell.result]) for cell in cells if cell.result not in unmade]
            for title, cells in self.tables.items()
        }
        kept = {
            "results": [each for each in self.results if each not in unmade],
            "listed": [same[each] for each in self.listed if each not in unmade],
            "tables": {title: cells for title, cells in tables.items() if cells},
            "evaluated": [each for each in self.evaluated if each not in unmade],
        }
        return self.model_copy(update=kept)


class Report(Settings):
    name: str
    gathered: Gathered
    data: Path  # the folder of the data directories
    titles: list[str]  # of the analyses' figures


class Panel(NamedTuple):
    """This is the part of a titled table for one model, set and LM. Its rows all have the same columns."""

    name: str
    rows: list[dict[str, object]]
    remarks: list[str]


def table_legend(counting: Counting) -> str:
    return f"{counting.rate} % (95% interval). *: differs from the plain decode of that model and set, p < {LEVEL}."


def _figure(result: Result) -> str:
    differs = bool(result.from_plain and result.from_plain.p < LEVEL)
    interval = format_interval(result.system.interval)
    return format_rate(result.system.wer) + "*" * differs + (f" ({interval})" if interval else "")


def panels(cells: Sequence[Cell], counting: Counting) -> list[Panel]:
    grids: dict[tuple[str, str, str], dict[str, dict[str, object]]] = {}
    firsts: dict[tuple[str, str, str], Result] = {}
    for cell in cells:
        result = cell.result
        firsts.setdefault(key := (result.model, result.test_set, result.lm), result)
        row = grids.setdefault(key, {}).setdefault(cell.row, {"method": cell.row})
        row[cell.column] = _figure(result)
        for group, errors in result.groups(cell.by).items() if cell.by else ():
            row[f"{group} ({errors.words // len(result.folders)} {counting.counted}s)"] = format_rate(errors.wer)
    found = []
    for grid, first in zip(grids.values(), firsts.values(), strict=True):
        blank = dict.fromkeys(heading for row in grid.values() for heading in row)
        name = f"{first.model} on {first.test_set}, LM {first.lm} ({size_of(first, counting)})"
        found.append(Panel(name, [blank | row for row in grid.values()], remarks_on(first)))
    return found


def readable_tables(tables: dict[str, list[Cell]], counting: Counting) -> list[str]:
    lines = []
    for title, cells in tables.items():
        lines.append(title)
        for name, rows, remarks in panels(cells, counting):
            lines += [f"  {name}", *(f"    {line}" for line in [*aligned(rows), *remarks])]
        lines.append("")
    return [*lines, table_legend(counting)] if lines else []
