"""Check outputs before anything is written, so that no input, and no file of another kind, is ever replaced."""

import os
import re
import stat
import struct
import tempfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from smallvoice.base.errors import InputError
from smallvoice.io.atomic import writing
from smallvoice.io.links import broken_link
from smallvoice.io.signatures import HEAD, RECORDING

_BUNDLES = ("model", "graph", "state", "survey", "training", "guesser", "voices")
_KINDS = {name: f"a smallvoice {name} file" for name in _BUNDLES} | {
    "bundle": "a smallvoice .npz file",
    "wav": "a WAV recording",
    "recording": "audio or video",
    "archive": "a Kaldi archive of features",
    "index": "an index of features",
    "htk": "an HTK file of features",
    "fst": "an OpenFst graph",
    "gzip": "a gzipped file",
    "png": "a PNG picture",
    "html": "a web page",
    "text": "text",
    "other": "a file of another kind",
}
_BY_SUFFIX = {".npz": "bundle", ".ark": "archive", ".scp": "index"} | {
    f".{kind}": kind for kind in ("wav", "htk", "fst", "png", "html")
}
_BY_HEAD = {  # the first that matches decides
    "wav": rb"(RIFF|RIFX|RF64|BW64)....WAVE",
    "recording": rb"(\S+ RIFF....WAVE)|" + RECORDING.pattern,  # also within a Kaldi archive
    "archive": rb"\S+ (\0B| \[ ?\r?\n)",
    "fst": rb"\xd6\xfd\xb2\x7e",
    "gzip": rb"\x1f\x8b",
    "png": rb"\x89PNG",
    "html": rb"(?i)(\xef\xbb\xbf)?\s*(?><!--.*?-->\s*)*<(!doctype html|html)",
    "other": rb"%PDF-",
    # Praat saves an edited TextGrid in UTF-16 or in its binary form. CHAT marks times with \x15, and logs hold \x1b.
    "text": rb"\xff\xfe|\xfe\xff|ooBinaryFile\x08TextGrid|[^\0-\x08\x0e-\x14\x16-\x19]*\Z",
}
_ZIP_ENTRY = struct.Struct("<8xH16xHH")  # the compression, and the lengths of the name and of the extra field
_ZIP_END = b"PK\5\6"
_HTK_HEADER = struct.Struct(">iihH")  # frames, their shift in 100 ns, bytes in a frame, and the kind


def protect_inputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse an output that is one of the inputs, by whatever name or link either is reached.

    An input may be missing, or be Kaldi's `FILE:OFFSET`. The inputs are not iterated unless an output exists.
    """
    existing = {identity: path for path in outputs if (identity := _identity(_destination(path)))}
    for path in dict.fromkeys(inputs) if existing else ():
        identity = _identity(path) or _identity(Path(re.sub(r":[0-9]+$", "", str(path))))
        if identity and (out := existing.get(identity)):
            what = "an input" if out == path else f"the same file as the input {path}"
            raise InputError(f"{out}: this is {what}, and would be overwritten; choose another name or folder")


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path], *, kind: str | None = None) -> None:
    """Refuse an output that is an input, or whose place is taken by a file of another kind or cannot be written.

    Every output is of the given `kind`, such as "model", "graph", "state", "survey", "archive" or "index". Without
    one, each is what its suffix says, or else text, and an `.npz` may replace any that smallvoice wrote.
    """
    outputs = list(outputs)
    protect_inputs(outputs, inputs)
    for path in outputs:
        wanted = kind or _kind_by_name(path)
        if obstacle := _obstacle(path, wanted):
            raise InputError(
                f"{path}: {obstacle} is in the way, and is never replaced with {_KINDS[wanted]}; "
                "choose another name, or move it away"
            )
    for path in {path.parent: path for path in outputs}.values():
        check_writable(path)


def check_writable(path: Path) -> None:
    """Try a write into the folder of `path`, or into that in which it would be made, and leave nothing behind."""
    folder = next(each for each in _destination(path).absolute().parents if os.path.lexists(each))
    try:
        with writing(path), tempfile.TemporaryFile(dir=folder) as file:
            file.write(bytes(HEAD))
    except FileNotFoundError:
        cause = broken_link(folder) or "it takes no files; choose another place"
        raise InputError(f"{path}: cannot be written into {folder}: {cause}") from None


def _destination(path: Path) -> Path:
    """Return where a write would land. `new/../a.wav` names nothing yet, but writing makes the folder `new`."""
    return Path(os.path.realpath(path)) if ".." in path.parts else path


def _identity(path: Path) -> tuple[int, int | str] | None:
    """Return what all names of a file share, or None if there is no file. Some network drives have no inodes."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino or os.path.normcase(os.path.realpath(path))


def _kind_by_name(path: Path) -> str:
    return "text" if path.name == "wav.scp" else _BY_SUFFIX.get(path.suffix.lower(), "text")


def _obstacle(path: Path, wanted: str) -> str | None:
    """Describe what lies at the path, unless a file of the wanted kind may replace it."""
    place = _destination(path)
    try:
        status = place.stat()
        if not stat.S_ISREG(status.st_mode):
            return "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
        found = _kind_by_content(place, status.st_size) if has_content(place) else wanted
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another place") from None
    either = {found, wanted}
    return None if found == wanted or ("bundle" in either and not either.isdisjoint(_BUNDLES)) else _KINDS[found]


def has_content(path: Path) -> bool:
    """Tell whether any byte is not zero. A crash can leave a file of any kind empty, or full of zeros."""
    with path.open("rb") as file:
        return any(block.strip(b"\0") for block in iter(lambda: file.read(HEAD), b""))


def _kind_by_content(path: Path, size: int) -> str:
    """Tell a file's kind by its beginning alone, so that one that is cut off keeps it."""
    head = _head(path)
    if head.startswith(b"PK\3\4"):
        return _bundle_kind(head)
    if _is_htk(head, size):
        return "htk"
    kind = next((kind for kind, pattern in _BY_HEAD.items() if re.match(pattern, head, re.DOTALL)), "other")
    return "index" if kind == "text" and _is_index(path, head) else kind


def _head(path: Path, offset: int = 0) -> bytes:
    with path.open("rb") as file:
        file.seek(offset)
        return file.read(HEAD)


def _bundle_kind(head: bytes) -> str:
    """Read the format's name from a zip file's first member. It is "bundle" if the file ends before the name."""
    if not head.startswith(b"header.npy", _ZIP_ENTRY.size):
        return "other"
    is_compressed, *lengths = _ZIP_ENTRY.unpack_from(head)
    member = head[_ZIP_ENTRY.size + sum(lengths) :]
    with suppress(zlib.error):
        member = zlib.decompressobj(-zlib.MAX_WBITS).decompress(member) if is_compressed else member
    named = (name for name in _BUNDLES if f'"format": "smallvoice {name}"'.encode() in member)
    return next(named, "bundle" if len(head) < HEAD and _ZIP_END not in head else "other")


def _is_index(path: Path, head: bytes) -> bool:
    """Tell whether the first line is `KEY ARCHIVE:OFFSET`, and points at no recording, as that of a wav.scp may."""
    line = re.match(rb"\S+ ([^\n]+):([0-9]{1,18})\r?(\n|\Z)", head)
    if not line or not (path.suffix == ".scp" or line[1].endswith(b".ark")):
        return False
    named = Path(line[1].decode(errors="replace"))
    for ark in filter(os.path.isfile, (named, path.parent / named.name)):
        with suppress(OSError):
            return not RECORDING.match(_head(ark, int(line[2])))
    return path.name != "wav.scp"


def _is_htk(head: bytes, size: int) -> bool:
    """Tell whether the header is that of HTK features. The format has no signature, and its kind 0 is a recording."""
    frames, shift, width, code = _HTK_HEADER.unpack_from(head.ljust(_HTK_HEADER.size, b"\0"))
    most = _HTK_HEADER.size + frames * width + 2  # bytes, with a checksum
    return 0 <= frames < 2**24 and 0 < shift <= 10**7 and width % 2 == 0 and 0 < code % 64 <= 11 and size <= most
