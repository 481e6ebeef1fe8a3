"""Find lhotse's manifests, tell their kinds, and parse their entries."""

import gzip
import json
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from smallvoice.base.errors import InputError
from smallvoice.io.text import numbered_lines, read_text

RECORDINGS, SUPERVISIONS, CUTS = "recordings", "supervisions", "cuts"
_SUFFIX = re.compile(r"\.(jsonl|json|ya?ml)(?:\.gz)?$", re.IGNORECASE)
_KIND = re.compile(rf"(?<![a-z])(?:{RECORDINGS}|{SUPERVISIONS}|{CUTS})(?![a-z])", re.IGNORECASE)
_KINDS_BY_KEY = {"supervisions": CUTS, "tracks": CUTS, "sources": RECORDINGS, "recording_id": SUPERVISIONS}
_HEAD = 1 << 16  # bytes


def has_manifest_suffix(path: Path) -> bool:
    return bool(_SUFFIX.search(path.name)) and not path.is_dir()


def kind_of(path: Path) -> str | None:
    """Tell by the keys at its beginning what a manifest holds. Return None for any other file.

    One that is empty or cannot be opened is what its name says, so that reading it reports the cause.
    """
    if not has_manifest_suffix(path) or path.name.lower() == "metadata.jsonl":
        return None
    try:
        with path.open("rb") as file:
            zipped = file.peek(2).startswith(b"\x1f\x8b")
            head = (gzip.GzipFile(fileobj=file) if zipped else file).read(_HEAD).replace(b"\0", b"")
    except (OSError, EOFError, zlib.error):
        head = b""
    if not head.strip():
        return named[0].lower() if (named := _KIND.search(path.name)) else None
    keys = {key.decode() for key in re.findall(rb'\b(\w{1,20})"?\s*:', head)}
    kind = next((kind for key, kind in _KINDS_BY_KEY.items() if key in keys), None)
    return kind if "duration" in keys and (kind == CUTS or "storage_type" not in keys) else None


def _manifests_in(folder: Path) -> dict[Path, str]:
    visible = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    return {path: kind for path in visible if (kind := kind_of(path))}


def _part(path: Path) -> tuple[str, ...]:
    """Return the words of a manifest's name, apart from its kind. The manifests of one set share them."""
    return tuple(re.findall(r"[^\W_]+", _KIND.sub(" ", _SUFFIX.sub("", path.name))))


def leading_manifests(folder: Path) -> dict[Path, tuple[str, ...]]:
    """Return one manifest for each part of the corpus in a folder, with the words of its name.

    Supervisions come before the cuts that were made from them. Recordings lead only where nothing describes them.
    """
    found, leading = _manifests_in(folder), dict[Path, tuple[str, ...]]()
    for kind in (SUPERVISIONS, CUTS, RECORDINGS):
        taken = set(leading.values())
        shared = kind == RECORDINGS and any(_part(path) not in _parts(found, RECORDINGS) for path in leading)
        leading |= {p: _part(p) for p in found if found[p] == kind and _part(p) not in taken and not shared}
    return leading


def _parts(found: dict[Path, str], kind: str) -> set[tuple[str, ...]]:
    return {_part(path) for path in found if found[path] == kind}


def namesakes(path: Path, kind: str) -> list[Path]:
    """Return the manifests of a kind that lie beside this one, and whose names differ from its only in the kind."""
    return [each for each, found in _manifests_in(path.parent).items() if found == kind and _part(each) == _part(path)]


def read_together(path: Path) -> dict[str, list[Path]]:
    """Return by their kinds the manifests that make one set with this one, itself included.

    Supervisions need recordings: those of their own name, or else all that lie beside them.
    """
    if not (kind := kind_of(path)):
        raise InputError(f"{path}: no lhotse manifest; give one of recordings, supervisions or cuts")
    if kind == CUTS:
        return {CUTS: [path]}
    if kind == RECORDINGS:
        return {RECORDINGS: [path], SUPERVISIONS: namesakes(path, SUPERVISIONS)[:1]}
    beside = [each for each, found in _manifests_in(path.parent).items() if found == RECORDINGS]
    if not beside:
        raise InputError(f"{path}: no manifest of recordings lies beside these supervisions; put it in their folder")
    return {RECORDINGS: namesakes(path, RECORDINGS)[:1] or beside, SUPERVISIONS: [path]}


def entries(path: Path, problems: list[str]) -> Iterator[tuple[str, Any]]:
    """Yield each entry of a manifest, after the place where it stands."""
    if ".jsonl" in path.name.lower():
        for number, line in numbered_lines(path):
            try:
                yield f"{path}:{number}", json.loads(line)
            except (ValueError, RecursionError):
                problems.append(f"{path}:{number}: not JSON; write each entry whole, on one line")
        return
    import yaml

    text, is_json = read_text(path), ".json" in path.name.lower()
    try:
        listed = json.loads(text) if is_json else yaml.safe_load(text)
    except (ValueError, RecursionError, yaml.YAMLError) as error:
        raise InputError(f"{path}: malformed ({' '.join(str(error).split())}); write the manifest again") from None
    if not isinstance(listed, list):
        raise InputError(f"{path}: not a list of entries; write the manifest again")
    yield from ((f"{path}, entry {number}", each) for number, each in enumerate(listed, 1))
