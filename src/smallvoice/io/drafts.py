"""Read and write the file that holds Whisper's drafts of a set of utterances."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from smallvoice.base.errors import InputError
from smallvoice.io.atomic import write_lines

_HEADER = {"format": "smallvoice drafts", "version": 1}


class Alternative(NamedTuple):
    words: tuple[str, ...]  # as Whisper wrote them, with their case and punctuation
    probabilities: tuple[float, ...]  # Whisper's own, of each word after those before it
    posterior: float  # among the draft's alternatives


Draft = tuple[Alternative, ...]  # the best first. Empty where Whisper heard no words.


def write_drafts(path: Path, drafts: Mapping[str, Draft], source: Mapping[str, str | None]) -> None:
    """Write JSON Lines: a header that says which weights made them, and then one line for each utterance."""
    rows = ({"utt": key, "alternatives": [each._asdict() for each in drafts[key]]} for key in sorted(drafts))
    write_lines(path, (json.dumps(row, ensure_ascii=False) for row in ({**_HEADER, **source}, *rows)))


def read_drafts(path: Path) -> dict[str, Draft]:
    try:
        header, *rows = map(json.loads, path.read_bytes().splitlines())
        if header["format"] != _HEADER["format"]:
            raise ValueError(header["format"])
        if header["version"] > _HEADER["version"]:
            raise InputError(f"{path}: a later smallvoice wrote these drafts; upgrade smallvoice")
        return {
            row["utt"]: tuple(
                Alternative(tuple(each["words"]), tuple(each["probabilities"]), each["posterior"])
                for each in row["alternatives"]
            )
            for row in rows
        }
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path}: missing, damaged or not a file of drafts; delete it, and run again") from None
