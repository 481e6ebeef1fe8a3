"""A file in each data directory that changes when, and only when, the content of its recordings does."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from smallvoice.errors import InputError
from smallvoice.io.atomic import write_lines
from smallvoice.io.audio import audio_info
from smallvoice.io.text import read_text, read_values

STAMP = "audio.sha256"
_KNOWN = ".audio.json"  # by path: size, time of change, checksum and seconds, so that few files need reading
Facts = tuple[int, int, str, float]


def _known(path: Path) -> dict[str, Facts]:
    with suppress(InputError, ValueError):
        return {name: tuple(facts) for name, facts in json.loads(read_text(path)).items()}
    return {}


def _facts(path: Path, old: Facts | None) -> Facts:
    try:
        status, seconds = path.stat(), 0.0
        if old and old[:2] == (status.st_size, status.st_mtime_ns):
            return old
        with suppress(InputError):
            seconds = audio_info(path).seconds
        with path.open("rb") as file:
            return status.st_size, status.st_mtime_ns, hashlib.file_digest(file, "sha256").hexdigest(), seconds
    except OSError:
        return 0, 0, "unreadable", 0.0


def refresh_stamp(folder: Path) -> None:
    """Recordings are read again only if their size or time of change is new."""
    old = _known(folder / _KNOWN)
    names = [*read_values(folder / "wav.scp").values(), *map(str, folder.glob("segments"))]
    new = {name: _facts(Path(name), old.get(name)) for name in names}
    lines = [f"{facts[2]}  {name}" for name, facts in new.items()]
    if not (folder / STAMP).exists() or read_text(folder / STAMP).splitlines() != lines:
        write_lines(folder / STAMP, lines)
    if new != old:
        write_lines(folder / _KNOWN, [json.dumps(new)])


def hours_of(folder: Path) -> float:
    """Of the recordings, as last seen. It is 0 before the data are prepared."""
    return sum(facts[3] for facts in _known(folder / _KNOWN).values()) / 3600
