"""Fetch and unpack a corpus: resumable, verified, and never writing outside its folder."""

import hashlib
import http.client
import shutil
import tarfile
import urllib.error
import urllib.request
from pathlib import Path

from smallvoice.base.errors import InputError
from smallvoice.base.parallel import report_progress

_MEGABYTE = 1_000_000
_BY_HAND = "fetch and unpack it yourself and pass --corpus DIR"
_TIMEOUT = 60  # seconds of silence from the server


def download(url: str, target: Path, *, size: int | None, sha256: str | None, by_hand: str = _BY_HAND) -> None:
    """Leave the file at `target`, verified by whichever of `size` and `sha256` is known.

    What an interrupted call has fetched is kept for the next. Without `size`, the server's word for it is taken.
    `by_hand` tells the user how to do without the download.
    """
    if target.exists():
        return
    partial = target.with_name(f"{target.name}.partial")
    partial.parent.mkdir(parents=True, exist_ok=True)
    partial.touch()
    remedy = f"run the same command to resume, or {by_hand}"
    if size is None or partial.stat().st_size < size:
        try:
            size = _fetch_rest(url, partial, size)
        except (urllib.error.URLError, http.client.HTTPException, ConnectionError, TimeoutError) as error:
            raise OSError(f"{url}: the download failed ({error}); {remedy}") from None
    if (received := partial.stat().st_size) < size:
        raise OSError(f"{url}: the download stopped at {received} of {size} bytes; {remedy}")
    with partial.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    if received > size or sha256 not in (None, digest):
        partial.unlink()
        expected = f"{size} bytes with the SHA-256 {sha256}" if sha256 else f"{size} bytes"
        raise InputError(
            f"{url}: expected {expected}, but got {received} with {digest}; "
            f"the file was deleted, so try again, or {by_hand}"
        )
    partial.replace(target)


def _fetch_rest(url: str, partial: Path, size: int | None) -> int:
    """Fetch what the partial file still lacks, and return the size that the whole file should have."""
    request = urllib.request.Request(url, headers={"Range": f"bytes={partial.stat().st_size}-"})
    try:
        response = urllib.request.urlopen(request, timeout=_TIMEOUT)
    except urllib.error.HTTPError as error:
        if error.code == http.HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            partial.unlink()  # it is as long as the server's file or longer, so it could never be resumed
        raise
    with response, partial.open("ab" if response.status == http.HTTPStatus.PARTIAL_CONTENT else "wb") as file:
        if size is None and response.length is not None:
            size = file.tell() + response.length
        while (size is None or file.tell() <= size) and (chunk := response.read(_MEGABYTE)):
            file.write(chunk)
            if size:
                report_progress(file.tell() // _MEGABYTE, size // _MEGABYTE, "MB downloaded")
        return file.tell() if size is None else size


def unpack(archive: Path, target: Path) -> None:
    """Unpack a tar file of plain files and folders into `target`, which appears whole or not at all."""
    partial = target.with_name(f"{target.name}.partial")
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir(parents=True)
    try:
        with tarfile.open(archive) as tar:
            for member in tar:
                path = (partial / member.name).resolve()
                if not path.is_relative_to(partial.resolve()) or not (member.isfile() or member.isdir()):
                    raise tarfile.TarError(f"'{member.name}' is a link, a device or outside the folder")
                if source := tar.extractfile(member):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    with path.open("wb") as file:
                        shutil.copyfileobj(source, file)
        partial.replace(target)
    except (tarfile.TarError, EOFError) as error:
        raise InputError(f"{archive}: not unpacked ({error}); delete it and fetch it again") from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)
