"""The table that describes a folder of recordings, as a spreadsheet saves it."""

import csv
import io
import unicodedata
from pathlib import Path
from typing import NamedTuple

from smallvoice.errors import InputError
from smallvoice.io.text import read_text

NAMES = ("metadata.csv", "metadata.tsv")
_HEADINGS = {
    "file": ("file", "filename", "path", "audio", "wav"),
    "text": ("text", "transcript", "transcription", "sentence"),
    "speaker": ("speaker", "speakerid", "child"),
    "age": ("age",),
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
        width = max((number for number, heading in enumerate(header, 1) if heading.strip()), default=0)
        begins = skipped + reader.line_num + 1
        for row in reader:
            where, cells = f"{path}:{begins}", [" ".join(cell.split()) for cell in row]
            begins = skipped + reader.line_num + 1
            if any(cells[width:]):
                problems.append(f"{where}: more cells than headings; put a cell that holds '{separator}' in quotes")
            elif any(cells) and cells != [" ".join(heading.split()) for heading in header]:
                padded = zip(columns, cells + [""] * len(columns), strict=False)
                rows.append(Row(where, {column: cell for column, cell in padded if column}))
    except csv.Error as error:
        raise InputError(f"{path}:{begins}: {error}; put a cell with quotes in quotes, and double its own") from None
    return rows
