"""Praat's TextGrid files, in their long and short text forms.

praatio writes them. Its reader finds tiers by patterns that a label may hold too, so they are read here.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from praatio.utilities.textgrid_io import getTextgridAsStr

from smallvoice.errors import InputError
from smallvoice.io.atomic import write_lines
from smallvoice.io.text import read_text

# Praat reads only strings and free-standing numbers. The names and indices of the long form are decoration.
_TOKEN = re.compile(r'"((?:[^"]|"")*)"|![^\n]*|\[[^\]\n]*\]|(?<![^\s=])(-?[0-9.]+(?:[eE][-+]?[0-9]+)?)(?!\S)')


class Interval(NamedTuple):
    start: float  # seconds
    end: float
    label: str


def _tokens(text: str) -> Iterator[str | float]:
    for match in _TOKEN.finditer(text):
        if match[1] is not None or match[2]:
            yield float(match[2]) if match[2] else match[1].replace('""', '"')


def read_textgrid(path: Path) -> list[tuple[str, list[Interval]]]:
    """The name and the labelled intervals of each interval tier."""
    tokens, tiers = _tokens(read_text(path)), []

    def text() -> str:
        if not isinstance(value := next(tokens), str):
            raise ValueError(value)
        return value

    def number() -> float:
        if isinstance(value := next(tokens), str) or not math.isfinite(value):
            raise ValueError(value)
        return value

    try:
        if not text().startswith("ooTextFile") or text() != "TextGrid":
            raise ValueError(path)
        *_, count = number(), number(), int(number())
        for _tier in range(count):
            kind, name, _, _, size = text(), text(), number(), number(), int(number())
            if kind == "IntervalTier":
                intervals = [Interval(number(), number(), text()) for _item in range(size)]
                tiers.append((name, [each for each in intervals if each.label.strip()]))
            else:
                for _item in range(size):
                    number(), text()
    except (StopIteration, ValueError):
        raise InputError(f"{path}: cut off, or not a TextGrid; save it from Praat as a text file") from None
    return tiers


def write_textgrid(path: Path, tiers: Mapping[str, Sequence[Interval]], seconds: float) -> None:
    """Every tier spans the whole recording, with empty intervals between the given ones."""
    span = {"xmin": 0, "xmax": seconds}
    listed = [{"class": "IntervalTier", "name": name, "entries": sorted(each), **span} for name, each in tiers.items()]
    write_lines(path, [getTextgridAsStr({**span, "tiers": listed}, "long_textgrid", True).rstrip("\n")])
