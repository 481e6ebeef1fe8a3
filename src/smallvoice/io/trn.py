"""sclite's trn files: lines of `WORDS (ID)`."""

import re
import unicodedata
from pathlib import Path

from smallvoice.errors import raise_problems
from smallvoice.io.text import numbered_lines

_LINE = re.compile(r"(.*)\(([^\s()]+)\)")


def _lines(path: Path) -> list[tuple[int, str]]:
    return [(number, line) for number, line in numbered_lines(path) if not line.startswith(";;")]


def is_trn(path: Path) -> bool:
    """By its suffix, or by a different id in brackets at the end of every line."""
    ids = [match and match[2] for _, line in _lines(path) for match in [_LINE.fullmatch(line)]]
    return path.suffix.lower() == ".trn" or (bool(ids) and all(ids) and 2 * len(set(ids)) > len(ids))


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
