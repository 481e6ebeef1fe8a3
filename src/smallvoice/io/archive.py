"""Read and write Kaldi archives of matrices. This is the only module that uses kaldiio.

kaldiio's loaders run commands that an scp names and unpickle records, so only its matrix codec is called.
It is imported on first use, so that those who cannot accept its licence may remove it and still work on audio.
"""

import os
import struct
from collections.abc import Collection, Iterable
from pathlib import Path
from types import ModuleType
from typing import BinaryIO

import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.io.atomic import atomic_path
from smallvoice.io.text import read_values, write_table


def _codec(ark: Path) -> ModuleType:
    try:
        from kaldiio import matio
    except ImportError as error:
        raise InputError(
            f"{ark}: Kaldi archives need kaldiio ({error}); run `pip install kaldiio`. "
            "Without it, `smallvoice features` can write HTK files to a folder"
        ) from None
    return matio


def write_archive(ark: Path, matrices: Iterable[tuple[str, np.ndarray]]) -> None:
    """Write a binary archive, and its index beside it with the suffix `.scp`."""
    codec, index = _codec(ark), {}
    with atomic_path(ark) as partial, partial.open("wb") as file:
        for key, matrix in matrices:
            file.write(f"{key} ".encode())
            index[key] = f"{ark}:{file.tell()}"
            codec.write_array(file, np.ascontiguousarray(matrix, dtype=np.float32))
    write_table(ark.with_suffix(".scp"), index)


def _check_header(file: BinaryIO) -> None:
    """Raise a ValueError unless the next record is a float matrix whose claimed size fits in the file."""
    start = file.tell()
    kind, rows, columns = struct.unpack("<5sxixi", file.read(15))
    if kind != b"\0BFM " or min(rows, columns) < 0 or 4 * rows * columns > os.fstat(file.fileno()).st_size - start:
        raise ValueError(kind)
    file.seek(start)


class Archive:
    """Matrices are read by key and on demand, from archives that have their indexes beside them."""

    def __init__(self, *arks: Path) -> None:
        self._arks = arks
        self._index = {key: (ark, at) for ark in arks for key, at in read_values(ark.with_suffix(".scp")).items()}

    def keys(self) -> Collection[str]:
        return self._index.keys()

    def __contains__(self, key: str) -> bool:
        return key in self._index

    def __getitem__(self, key: str) -> np.ndarray:
        ark, place = self._index.get(key) or (self._arks[0], "")
        try:
            with ark.open("rb") as file:
                file.seek(int(place.rpartition(":")[2]))
                _check_header(file)
                return np.array(_codec(ark).read_matrix_or_vector(file), dtype=np.float32)
        except (OSError, ValueError, AssertionError, struct.error):
            raise InputError(f"{ark}: '{key}' is missing or damaged; delete it and run again") from None
