"""Read the table that describes a folder of recordings: delimited text, an Excel workbook, or JSON lines."""

import csv
import io
import json
import logging
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from smallvoice.base.errors import InputError, abridged
from smallvoice.io.spreadsheet import read_sheets
from smallvoice.io.text import numbered_lines, read_text
from smallvoice.text.line_ends import one_line

log = logging.getLogger(__name__)
DELIMITED = ("metadata.csv", "metadata.tsv")
NAMES = (*DELIMITED, "metadata.jsonl", "metadata.xlsx")
_HEADINGS = {
    "file": ("file", "filename", "path", "audio", "wav"),
    "text": ("text", "transcript", "transcription", "sentence"),
    "speaker": ("speaker", "speakerid", "child", "participant", "subject"),
    "age": ("age", "ageinyears", "ageyears"),
    "sex": ("sex", "gender"),
}
_COLUMN_OF = {heading: column for column, headings in _HEADINGS.items() for heading in headings}
# These serve only in a table that has none of the headings above for the column.
_FALLBACKS = dict.fromkeys(("filepath", "audiofile", "audiopath", "audiofilepath", "recording"), "file")
_FALLBACKS |= {"audiofilename": "file", "clientid": "speaker"}
_FALLBACKS |= dict.fromkeys(("agemonths", "ageinmonths"), "age")
_NO_HEADER = "no header row; name the columns file, text, speaker, age and sex (only file is needed)"


class Row(NamedTuple):
    where: str  # file:line
    cells: dict[str, str]  # for the columns that the table has; only the text keeps its line breaks


def _columns(header: Sequence[str]) -> list[str | None]:
    """Return the column that each heading stands for, or None for a heading that is ignored."""
    keys = ["".join(filter(str.isalpha, heading.partition("(")[0].lower())) for heading in header]
    named = set(map(_COLUMN_OF.get, keys))
    return [_COLUMN_OF.get(key) or (None if _FALLBACKS.get(key) in named else _FALLBACKS.get(key)) for key in keys]


def read_metadata(path: Path, problems: list[str]) -> list[Row]:
    """Return a table's rows. Its header is the first row with a column of files, and what is above that is a title."""
    reader = {".jsonl": _json_lines, ".xlsx": _workbook}.get(path.suffix.lower(), _delimited)
    return reader(path, problems)


def _delimited(path: Path, problems: list[str]) -> list[Row]:
    lines = read_text(path).split("\n")
    for skipped, line in enumerate(lines):
        for separator in "\t;,|":
            columns = _columns(line.split(separator))
            if "file" in columns and (len(columns) > 1 or not set(line) & set("\t;,|")):
                remedy = f"put a cell that holds '{separator}' in quotes"
                return _rows(_records(path, lines, skipped, separator), problems, remedy)
    raise InputError(f"{path}: {_NO_HEADER}")


def _records(path: Path, lines: list[str], skipped: int, separator: str) -> Iterator[tuple[str, list[str]]]:
    text = io.StringIO("\n".join(lines[skipped:]))
    reader, begins = csv.reader(text, delimiter=separator, skipinitialspace=True, strict=True), skipped + 1
    try:
        for record in reader:
            yield f"{path}:{begins}", record
            begins = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}:{begins}: {error}; put a cell with quotes in quotes, and double its own") from None


def _workbook(path: Path, problems: list[str]) -> list[Row]:
    """Return the rows of every sheet that has a header."""
    tables, others = [], []
    for name, rows in read_sheets(path).items():
        records = [(f"{path}, sheet '{name}', row {number}", row) for number, row in enumerate(rows, 1) if any(row)]
        first = next((number for number, (_, row) in enumerate(records) if "file" in _columns(row)), None)
        if first is not None:
            tables.append(_rows(records[first:], problems, "give each column a heading"))
        elif records:
            others.append(name)
    if not tables:
        raise InputError(f"{path}: {_NO_HEADER}")
    if others:
        log.warning("%s: the sheets %s are ignored, as they have no column 'file'", path, abridged(others))
    return [row for table in tables for row in table]


def _json_lines(path: Path, problems: list[str]) -> list[Row]:
    objects = {}
    for number, line in numbered_lines(path):
        try:
            found = json.loads(line, parse_float=lambda x: str(float(x)), parse_int=str, parse_constant=lambda _: None)
        except (ValueError, RecursionError):
            found = None
        if isinstance(found, dict):
            objects[f"{path}:{number}"] = found
        else:
            problems.append(f'{path}:{number}: no JSON object; write each on one line, as {{"file": "a.wav"}}')
    header = list(dict.fromkeys(key for each in objects.values() for key in each))
    if "file" not in (columns := _columns(header)):
        raise InputError(f"{path}: no line has the key 'file'; give each its file, text, speaker, age and sex")
    records = [(str(path), header)]
    for where, each in objects.items():
        values = [each.get(key) if column else None for key, column in zip(header, columns, strict=True)]
        values = [value.get("path", value) if isinstance(value, dict) else value for value in values]
        if all(isinstance(value, str | None) for value in values):
            records.append((where, [(value or "").encode(errors="replace").decode() for value in values]))
        else:
            problems.append(f"{where}: a value is neither text nor a number; correct it")
    return _rows(records, problems, "")


def _check_columns(where: str, header: list[str], columns: list[str | None]) -> None:
    if twice := [column for column in _HEADINGS if columns.count(column) > 1]:
        raise InputError(f"{where}: two columns stand for '{twice[0]}'; rename one")
    if "file" not in columns:
        raise InputError(f"{where}: {_NO_HEADER}")
    age = header[columns.index("age")] if "age" in columns else ""
    if re.match(r"\s*(w|d)", age.lower().partition("(")[2]):
        raise InputError(f"{where}: '{age}' is not in years; write ages as 6, 6.5 or 6;3, under the heading age")
    ignored = [
        heading.strip() for heading, column in zip(header, columns, strict=True) if heading.strip() and not column
    ]
    if ignored and (lacking := [column for column in ("text", "speaker", "age") if column not in columns]):
        log.warning("%s: %s are ignored; rename any that stands for %s", where, abridged(ignored), " or ".join(lacking))


def _rows(records: Iterable[tuple[str, list[str]]], problems: list[str], remedy: str) -> list[Row]:
    """Turn records, of which the first is the header, into rows. `remedy` is for a row that is wider than it."""
    records = iter(records)
    where, header = next(records)
    _check_columns(where, header, columns := _columns(header))
    width = max((number for number, heading in enumerate(header, 1) if heading.strip()), default=0)
    in_months = "age" in columns and re.search(r"^[^y]*(?:\(\s*m|months)[^y]*$", header[columns.index("age")].lower())
    rows = []
    for where, record in records:
        cells = [unicodedata.normalize("NFC", cell).strip() for cell in record]
        if any(cells[width:]):
            problems.append(f"{where}: more cells than headings; {remedy}")
        elif any(cells) and cells != [heading.strip() for heading in header]:
            padded = zip(columns, cells + [""] * len(columns), strict=False)
            named = {column: cell if column == "text" else one_line(cell) for column, cell in padded if column}
            if in_months and re.fullmatch("[0-9.,]*[0-9]", named["age"]):
                named["age"] += " months"
            rows.append(Row(where, named))
    return rows
