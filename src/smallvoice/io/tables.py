"""Format tables for programs, as TSV, and for people, as aligned text."""

import csv
import io
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TextIO

from smallvoice.io.atomic import atomic_path
from smallvoice.io.text import read_text

_FORMULA_SIGNS = ("=", "+", "-", "@", "'")


def _cell(value: object) -> object:
    """Put an apostrophe before text that begins like a formula, which a spreadsheet would otherwise run."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_SIGNS) else value


def _write(file: TextIO, columns: Sequence[str], rows: Iterable[Sequence[object]], separator: str = "\t") -> None:
    writer = csv.writer(file, delimiter=separator, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(_cell, row) for row in rows)


def write_tsv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table with a header and tabs between its cells. None becomes an empty cell."""
    with atomic_path(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        _write(file, columns, rows)


def print_tsv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table to standard output, as `write_tsv` would write it."""
    _write(sys.stdout, columns, rows)


def format_table(columns: Sequence[str], rows: Iterable[Sequence[object]], separator: str) -> str:
    """Return the text that `write_tsv` writes, with any separator."""
    _write(text := io.StringIO(), columns, rows, separator)
    return text.getvalue()


def read_tsv(path: Path) -> list[dict[str, str]]:
    """Return the rows of a table that `write_tsv` wrote, each as its cells by column."""
    rows = csv.DictReader(io.StringIO(read_text(path)), delimiter="\t")
    return [{column: cell.removeprefix("'") for column, cell in row.items()} for row in rows]


def aligned(rows: Sequence[Mapping[str, object]], *, left: int = 1) -> list[str]:
    """Lay rows out as lines under a header, with the first `left` columns flush left and the others flush right."""
    cells = [list(rows[0]), *(["" if value is None else str(value) for value in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if position < left else cell.rjust(width)
            for position, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in cells
    ]
