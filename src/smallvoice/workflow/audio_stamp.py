"""A file in each data directory that changes when, and only when, the content of its recordings does."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from smallvoice.errors import InputError
from smallvoice.io.atomic import write_lines
from smallvoice.io.recording import audio_info, split_offset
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
        whole, offset = split_offset(path)
        status, seconds = whole.stat(), 0.0
        if old and old[:2] == (status.st_size, status.st_mtime_ns):
            return old
        with suppress(InputError):
            seconds = audio_info(path).seconds
        return status.st_size, status.st_mtime_ns, _checksum(whole, offset), seconds
    except OSError:
        return 0, 0, "unreadable", 0.0


def _checksum(path: Path, offset: int | None) -> str:
    """Of the file, or of the one WAV at that offset in an archive."""
    with path.open("rb") as file:
        if offset is None:
            return hashlib.file_digest(file, "sha256").hexdigest()
        file.seek(offset + 4)
        length = int.from_bytes(file.read(4), "little")
        return hashlib.sha256(file.read(min(length, path.stat().st_size))).hexdigest()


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
