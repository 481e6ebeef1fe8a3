"""The files of corrections that a teacher saves from the page. `assets/store.js` writes them, and reads them too."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pydantic import BaseModel, ConfigDict, ValidationError

from smallvoice.base.errors import InputError, abridged
from smallvoice.export.fluency.reader import Reader
from smallvoice.io.text import MOST_TRANSCRIPT_BYTES, read_text
from smallvoice.reading.corrections import Correction, WordCorrection, corrected_marks, place
from smallvoice.reading.marks import RunningRecord

FORMAT, VERSION = "smallvoice corrections", 2
_REMEDY = "save it again from the page, or move it out of the folder"


class SavedReading(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)

    sound: str  # the fingerprint, by which the reading is found
    utt: str  # it only decides between two copies of one recording
    name: str
    corrections: list[Correction]


class _File(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    format: str
    version: int
    readings: list[SavedReading]


def read_saved(folder: Path) -> list[SavedReading]:
    """Return the readings of all files of corrections in a folder, such as a browser's `corrections (1).json`."""
    try:
        paths = sorted(folder.iterdir()) if folder.is_dir() else []
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}); check its permissions") from None
    named = (path for path in paths if "corrections" in path.stem.lower() and path.suffix.lower() == ".json")
    return [reading for path in named if not path.name.startswith(".") for reading in _read(path)]


def _read(path: Path) -> list[SavedReading]:
    text = read_text(path, MOST_TRANSCRIPT_BYTES)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: a damaged file of corrections ({error}); {_REMEDY}") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{path}: these are no corrections from a page of running records; rename or move the file")
    if isinstance(version := content.get("version"), int) and version > VERSION:
        raise InputError(f"{path}: saved by a newer smallvoice; upgrade, or move it out of the folder")
    try:
        return _File.model_validate_json(text).readings
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"])) or "its text"
        raise InputError(f"{path}: a damaged file of corrections ({where}: {first['msg']}); {_REMEDY}") from None


def corrected_readers(readers: Sequence[Reader], saved: Sequence[SavedReading]) -> tuple[list[Reader], list[str]]:
    """Return the readers after their corrections, and warnings of those that fit nothing here."""
    sounds, warnings = [each.fingerprint for each in readers], []
    own, strays = dict[int, list[Correction]](), dict[tuple[str, str], list[Correction]]()
    for reading in saved:
        if alike := [number for number, sound in enumerate(sounds) if sound == reading.sound]:
            owner = next((number for number in alike if readers[number].utterance.id == reading.utt), alike[0])
            own.setdefault(owner, []).extend(reading.corrections)
        else:
            strays.setdefault((reading.sound, reading.utt), []).extend(reading.corrections)
    if absent := [
        f"'{utt}'" for (_, utt), corrections in strays.items() if place(RunningRecord(()), corrections).unkept
    ]:
        warnings.append(
            f"the corrections of {abridged(absent)} are not applied, since no recording here has that sound"
        )

    corrected = list(readers)
    for number, corrections in own.items():
        reader = readers[number]
        placed = place(reader.assessment.record, corrections)
        corrected[number] = replace(reader, assessment=corrected_marks(reader.assessment.record, placed))
        if placed.unkept:
            what = [f"'{each.word}'" if isinstance(each, WordCorrection) else "other speech" for each in placed.unkept]
            warnings.append(f"'{reader.utterance.id}': the corrections of {abridged(what)} fit no longer; see the page")
    return corrected, warnings
