"""Record what `align` wrote into a folder, so that its own files can be told from those that someone edited."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from smallvoice.base.errors import InputError
from smallvoice.io.atomic import write_lines

NAME = ".smallvoice-written.json"
_VERSION = 1


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_ledger(folder: Path) -> dict[str, str]:
    """Return the checksums of the files written into a folder, by their paths within it.

    A damaged record vouches for nothing, so no file is lost through it.
    """
    try:
        record = json.loads((folder / NAME).read_bytes())
        if record["version"] > _VERSION:
            raise InputError(f"{folder / NAME}: written by a newer smallvoice; upgrade, or choose another folder")
        return {str(name): str(value) for name, value in record["files"].items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return {}


def extend_ledger(folder: Path, checksums: Mapping[str, str]) -> None:
    files = dict(sorted({**read_ledger(folder), **checksums}.items()))
    write_lines(folder / NAME, [json.dumps({"format": "written files", "version": _VERSION, "files": files}, indent=1)])


def untouched_files(folder: Path) -> set[Path]:
    """Return the files in a folder's record that are still as they were written."""
    written = ((folder / name, value) for name, value in read_ledger(folder).items())
    return {path for path, value in written if path.is_file() and checksum(path.read_bytes()) == value}
