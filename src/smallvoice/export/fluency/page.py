"""report.html: one file, which asks for nothing else."""

import base64
import hashlib
import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2

from smallvoice.export.fluency import sound
from smallvoice.export.fluency.earlier import CONTENT
from smallvoice.export.fluency.marks import traits
from smallvoice.export.fluency.naming import date_of, name_of
from smallvoice.export.fluency.reader import Reader
from smallvoice.export.fluency.saved import FORMAT, VERSION, SavedReading
from smallvoice.export.fluency.tables import READER_COLUMNS, WORD_COLUMNS, rules_name
from smallvoice.quality.faults import advice_for
from smallvoice.reading.marks import AssessedWord, RunningRecord

_SCRIPTS = (
    *("counting", "corrections", "saved", "store", "workbook", "export", "player", "transport"),
    *("lettering", "record", "editor", "growth", "class", "main"),
)
_LAYOUT = {"piece": sound.PIECE_SECONDS, "head": sound.HEAD_SECONDS, "pulseToSound": sound.PULSE_TO_SOUND}
_PIECE = re.compile(rb'<script type="text/plain" data-sound="([0-9]+)">(.*)</script>')
_BLANK = asdict(AssessedWord(None, "", "correct")) | {"verdict": None, "weight": 0, "right": 0, "at": None}

# By a reading's fingerprint and its duration, since a fingerprint leaves out a small offset of the sound.
Held = Mapping[tuple[str, float], Callable[[], Iterator[str]]]


def page_parts(
    readers: Sequence[Reader],
    saved: Sequence[SavedReading],
    earlier: Sequence[dict[str, Any]],
    audible: Collection[str] | None,
    held: Held,
) -> Iterator[bytes]:
    """Yield the page as it is made, so that only one recording is in memory at a time.

    It holds the recogniser's records and the saved corrections apart, and applies those to these itself. A reading's
    sound comes from `held`, or else from its recording if its utterance is `audible`.
    """
    style, script = _asset("report.css"), "\n".join(['"use strict";', *(_asset(f"{name}.js") for name in _SCRIPTS)])
    readings = list(map(_reading, readers))
    content = {
        "columns": {"words": WORD_COLUMNS, "readers": READER_COLUMNS},
        "sound": _LAYOUT,
        "readers": readings,
        "saved": {
            "format": FORMAT,
            "version": VERSION,
            "readings": [r.model_dump(exclude_defaults=True) for r in saved],
        },
        "earlier": earlier,
    }
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    parts = environment.from_string(_asset("report.html")).generate(
        readers=list(zip(readers, readings, strict=True)),
        kinds={each.assessment.record.rules for each in readers},
        audio=audible is not None,
        pieces=() if audible is None else _pieces(readers, audible, held),
        # Without a `<`, no text can close the element that holds it.
        content=json.dumps(content, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"),
        style=style,
        script=script,
        digest=_digest,
    )
    return (part.encode(errors="replace") for part in parts)


def pieces_in(path: Path) -> Held:
    """Return for each reading a function that reads its pieces of sound from a page that we wrote."""
    places: dict[int, list[tuple[int, int]]] = {}
    content, offset = dict[str, Any](), 0
    with path.open("rb") as file:
        for line in file:
            if piece := _PIECE.match(line):
                places.setdefault(int(piece[1]), []).append((offset + piece.start(2), len(piece[2])))
            elif found := CONTENT.match(line):
                content = json.loads(found[2])
            offset += len(line)

    def read(number: int) -> Iterator[str]:
        with path.open("rb") as file:
            for start, length in places[number]:
                file.seek(start)
                yield file.read(length).decode()

    readings = {n: content["readers"][n] for n in places if content["sound"] == _LAYOUT}
    return {(each["sound"], each["record"]["duration"]): partial(read, n) for n, each in readings.items()}


def _asset(name: str) -> str:
    return files("smallvoice.export.fluency").joinpath("assets", name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _reading(reader: Reader) -> dict[str, Any]:
    u = reader.utterance
    return {
        "utt": u.id,
        "speaker": u.speaker,
        "name": name_of(u),
        "date": str(date_of(u) or ""),
        "rules": rules_name(reader.assessment.record.rules),
        "sound": reader.fingerprint,
        "offset": u.start,  # the record's times count from here, as the pieces of sound do
        "record": plain_record(reader.assessment.record),
        "traits": list(traits(reader)),
        "advice": advice_for(reader.assessment.record.sound),
    }


def plain_record(record: RunningRecord) -> dict[str, Any]:
    """Return a record as `counting.js` takes it, except that an entry lacks its blank fields."""
    entries = (vars(each.word) | {"weight": each.weight, "right": each.right, "at": each.at} for each in record.entries)
    brief = [{name: value for name, value in each.items() if value != _BLANK[name]} for each in entries]
    return vars(record) | {"entries": brief, "rules": record.rules._asdict()}


def _pieces(readers: Sequence[Reader], audible: Collection[str], held: Held) -> Iterator[tuple[int, str]]:
    for number, reader in enumerate(readers):
        if (key := (reader.fingerprint, reader.assessment.record.duration)) in held:
            yield from ((number, piece) for piece in held[key]())
        elif reader.utterance.id in audible:
            yield from ((number, base64.b64encode(piece).decode()) for piece in sound.mp3_pieces(reader.utterance))
