"""A file that stands in for a result which could not be made, and says why.

A model may have too little speech to be trained. Its job then leaves such files, and so does every job that reads one.
The rest of a recipe goes on, on any scheduler, and the cache tries again only when something has changed.
"""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from smallvoice.io.atomic import write_lines

_MARK = "smallvoice could not make this file: "


def write_unmade(path: Path, reason: str) -> None:
    write_lines(path, [_MARK + " ".join(reason.split())])


def why_unmade(paths: Iterable[Path | str]) -> str | None:
    """Return the reason that the first such file among these gives, or None if there is none."""
    for path in paths:
        with suppress(OSError), Path(path).open("rb") as file:
            if file.read(len(_MARK)) == _MARK.encode():
                return file.read().decode(errors="replace").strip()
    return None
