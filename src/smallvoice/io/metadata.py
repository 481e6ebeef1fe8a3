"""The table that describes a folder of recordings, as a spreadsheet saves it."""

import csv
import io
import logging
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from smallvoice.errors import InputError, abridged
from smallvoice.io.line_ends import one_line
from smallvoice.io.text import read_text

log = logging.getLogger(__name__)
NAMES = ("metadata.csv", "metadata.tsv")
_HEADINGS = {
    "file": ("file", "filename", "path", "audio", "wav"),
    "text": ("text", "transcript", "transcription", "sentence"),
    "speaker": ("speaker", "speakerid", "child", "participant", "subject"),
    "age": ("age", "ageinyears", "ageyears"),
    "sex": ("sex", "gender"),
}
_COLUMN_OF = {heading: column for column, headings in _HEADINGS.items() for heading in headings}


class Row(NamedTuple):
    where: str  # file:line
    cells: dict[str, str]  # for the columns that the table has


def _column(heading: str) -> str | None:
    return _COLUMN_OF.get("".join(filter(str.isalpha, heading.partition("(")[0].lower())))


def read_metadata(path: Path, problems: list[str]) -> list[Row]:
    """The header is the first row with a column of files. It tells the separator, and what is above it is a title."""
    lines = unicodedata.normalize("NFC", read_text(path)).split("\n")
    for skipped, line in enumerate(lines):
        for separator in "\t;,|":
            columns = [_column(heading) for heading in line.split(separator)]
            if "file" in columns and (len(columns) > 1 or not set(line) & set("\t;,|")):
                return _rows(path, lines, skipped, separator, problems)
    raise InputError(f"{path}: no header row; name the columns file, text, speaker, age and sex (only file is needed)")


def _check_columns(where: str, header: list[str], columns: list[str | None]) -> None:
    age = header[columns.index("age")] if "age" in columns else ""
    if re.match(r"\s*(m|w|d)", age.lower().partition("(")[2]):
        raise InputError(f"{where}: '{age}' is not in years; write ages as 6, 6.5 or 6;3, under the heading age")
    ignored = [
        heading.strip() for heading, column in zip(header, columns, strict=True) if heading.strip() and not column
    ]
    if ignored and (lacking := [column for column in ("text", "speaker", "age") if column not in columns]):
        log.warning("%s: %s are ignored; rename any that stands for %s", where, abridged(ignored), " or ".join(lacking))


def _rows(path: Path, lines: list[str], skipped: int, separator: str, problems: list[str]) -> list[Row]:
    reader = csv.reader(
        io.StringIO("\n".join(lines[skipped:])), delimiter=separator, skipinitialspace=True, strict=True
    )
    rows, begins = [], skipped + 1
    try:
        header = next(reader)
        columns = list(map(_column, header))
        if twice := [column for column in _HEADINGS if columns.count(column) > 1]:
            raise InputError(f"{path}:{begins}: two columns stand for '{twice[0]}'; rename one")
        _check_columns(f"{path}:{begins}", header, columns)
        width = max((number for number, heading in enumerate(header, 1) if heading.strip()), default=0)
        begins = skipped + reader.line_num + 1
        for row in reader:
            where, cells = f"{path}:{begins}", [one_line(cell) for cell in row]
            begins = skipped + reader.line_num + 1
            if any(cells[width:]):
                problems.append(f"{where}: more cells than headings; put a cell that holds '{separator}' in quotes")
            elif any(cells) and cells != [one_line(heading) for heading in header]:
                padded = zip(columns, cells + [""] * len(columns), strict=False)
                rows.append(Row(where, {column: cell for column, cell in padded if column}))
    except csv.Error as error:
        raise InputError(f"{path}:{begins}: {error}; put a cell with quotes in quotes, and double its own") from None
    return rows
