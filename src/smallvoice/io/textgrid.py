"""Read Praat's TextGrid files in their long and short text forms, and write the long one.

praatio writes them. Its reader finds tiers by patterns that a label may hold too, so they are read here.
"""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from praatio.utilities.textgrid_io import getTextgridAsStr

from smallvoice.base.errors import InputError

# Praat reads only strings and free-standing numbers. The names and indices of the long form are decoration.
_TOKEN = re.compile(r'"((?:[^"]|"")*)"|![^\n]*|\[[^\[\]\n]*\]|(?<![^\s=])(-?[0-9.]+(?:[eE][-+]?[0-9]+)?)(?!\S)')


class Interval(NamedTuple):
    start: float  # seconds
    end: float
    label: str


class Tier(NamedTuple):
    name: str
    intervals: Sequence[Interval]  # with or without the empty ones; a point ends where it starts
    has_points: bool = False


def _tokens(text: str) -> Iterator[str | float]:
    for match in _TOKEN.finditer(text):
        if match[1] is not None or match[2]:
            yield float(match[2]) if match[2] else match[1].replace('""', '"')


def parse_tiers(path: Path, content: str) -> list[Tier]:
    """Return the tiers in the text of a TextGrid. `path` names it in errors."""
    tokens, tiers = _tokens(content), []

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
                tiers.append(Tier(name, [Interval(number(), number(), text()) for _item in range(size)]))
            else:
                points = [(number(), text()) for _item in range(size)]
                tiers.append(Tier(name, [Interval(time, time, label) for time, label in points], has_points=True))
    except (StopIteration, ValueError):
        raise InputError(f"{path}: cut off, or not a TextGrid; save it from Praat as a text file") from None
    return tiers


def format_textgrid(tiers: Sequence[Tier], seconds: float) -> str:
    """Return the text of a TextGrid whose tiers span the recording, with empty intervals between the given ones.

    The grid is longer than the recording only if a label lies wholly past its end.
    """
    late = [each.end for tier in tiers for each in tier.intervals if each.label and each.start >= seconds]
    span = {"xmin": 0, "xmax": (last := max([seconds, *late]))}
    listed = [
        {"class": "TextTier", "name": name, "entries": [(at, label) for at, _, label in sorted(each)], **span}
        if has_points
        else {"class": "IntervalTier", "name": name, "entries": _tiled(each, last), **span}
        for name, each, has_points in tiers
    ]
    return getTextgridAsStr({**span, "tiers": listed}, "long_textgrid", False).rstrip("\n") + "\n"


def _tiled(intervals: Sequence[Interval], last: float) -> list[Interval]:
    """Return intervals that run from 0 to `last` without gaps or overlaps.

    An interval that is left no room gives its label to the one before.
    """
    tiles = [Interval(0, 0, "")]
    for start, end, label in [*sorted(intervals), Interval(last, last, "")]:
        if (start := min(start, last)) > tiles[-1].end:
            tiles.append(Interval(tiles[-1].end, start, ""))
        if (end := min(end, last)) > tiles[-1].end:
            tiles.append(Interval(tiles[-1].end, end, label))
        elif label:
            tiles[-1] = tiles[-1]._replace(label=f"{tiles[-1].label} {label}".strip())
    return tiles[1:]
