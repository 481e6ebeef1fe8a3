"""Read sclite's trn files, whose lines are `WORDS (ID)`."""

import re
import unicodedata
from collections.abc import Set
from pathlib import Path

from smallvoice.base.errors import raise_problems
from smallvoice.data.transcripts.notes import is_event
from smallvoice.io.text import numbered_lines

_LINE = re.compile(r"(.*)\(([^\s()]+)\)")
_LIKE_AN_ID = re.compile(r"[0-9_]|\w-\w")


def _lines(path: Path) -> list[tuple[int, str]]:
    return [(number, line) for number, line in numbered_lines(path) if not line.startswith(";;")]


def _ends(path: Path) -> tuple[list[str], list[str]]:
    """Return the first field of each line, and what is in brackets at the end of those lines that end so."""
    lines = [unicodedata.normalize("NFC", line) for _, line in _lines(path)]
    return [line.split()[0] for line in lines], [match[2] for line in lines if (match := _LINE.fullmatch(line))]


def possible_ids(path: Path) -> set[str]:
    """Return the ids that a file would have as Kaldi's text, together with those that it would have as trn."""
    first, last = _ends(path)
    return {*first, *last}


def is_trn(path: Path, known: Set[str]) -> bool:
    """Tell whether a file is trn, by its suffix, or by a different id in brackets at the end of every line.

    Lines of `ID WORDS (laughs)` end so too. The ids are at the end that has more of the `known` ones, or looks more so.
    """
    if path.suffix.lower() == ".trn":
        return True
    first, last = _ends(path)
    if not last or len(last) < len(first) or 2 * len(set(last)) <= len(last) or all(map(is_event, last)):
        return False
    if _likeness(last) == len(last) and not _likeness(first):  # the first words of two trn files may well agree
        return True
    return (len(known & set(last)), _likeness(last)) >= (len(known & set(first)), _likeness(first))


def _likeness(fields: list[str]) -> int:
    """Count the fields that look like ids."""
    return sum(bool(_LIKE_AN_ID.search(field)) for field in fields)


def read_trn(path: Path) -> dict[str, str]:
    texts: dict[str, str] = {}
    places: dict[str, int] = {}
    problems = []
    for number, line in _lines(path):
        if not (match := _LINE.fullmatch(line)):
            problems.append(f"{path}:{number}: no id; end the line with one, as 'WORDS (ID)'")
        elif (key := unicodedata.normalize("NFC", match[2])) in texts:
            problems.append(f"{path}:{number}: the id '{key}' is also on line {places[key]}; remove or rename one")
        else:
            texts[key], places[key] = match[1].strip(), number
    raise_problems(problems)
    return texts
