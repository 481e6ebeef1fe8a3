"""Read and write Kaldi archives of matrices. This is the only module that uses kaldiio.

kaldiio's loaders run commands that an scp names and unpickle records, so only its matrix codec is called.
Its licence covers few users. Where it is not installed, the same bytes are read and written without it.
"""

import os
import struct
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import BinaryIO

import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.io.atomic import atomic_path
from smallvoice.io.text import read_values, write_table

_HEADER = struct.Struct("<5sbibi")  # the kind, and then the rows and the columns, each after its size in bytes
_FLOAT_MATRIX = b"\0BFM "


@cache
def _kaldiio() -> ModuleType | None:
    try:
        from kaldiio import matio
    except ImportError:
        return None
    return matio


def _write_matrix(file: BinaryIO, matrix: np.ndarray) -> None:
    if codec := _kaldiio():
        codec.write_array(file, matrix)
    else:
        file.write(_HEADER.pack(_FLOAT_MATRIX, 4, matrix.shape[0], 4, matrix.shape[1]) + matrix.tobytes())


def _read_matrix(file: BinaryIO) -> np.ndarray:
    """Return the next record. Raise a ValueError unless it is a float matrix whose claimed size fits in the file."""
    start = file.tell()
    kind, row_bytes, rows, column_bytes, columns = _HEADER.unpack(file.read(_HEADER.size))
    fits = min(rows, columns) >= 0 and 4 * rows * columns <= os.fstat(file.fileno()).st_size - file.tell()
    if (kind, row_bytes, column_bytes) != (_FLOAT_MATRIX, 4, 4) or not fits:
        raise ValueError(kind)
    if codec := _kaldiio():
        file.seek(start)
        return codec.read_matrix_or_vector(file)
    return np.frombuffer(file.read(4 * rows * columns), "<f4").reshape(rows, columns)


def write_archive(ark: Path, matrices: Iterable[tuple[str, np.ndarray]]) -> None:
    """Write a binary archive, and its index beside it with the suffix `.scp`."""
    index = {}
    with atomic_path(ark) as partial, partial.open("wb") as file:
        for key, matrix in matrices:
            file.write(f"{key} ".encode())
            index[key] = f"{ark}:{file.tell()}"
            _write_matrix(file, np.ascontiguousarray(matrix, dtype="<f4"))
    write_table(ark.with_suffix(".scp"), index)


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
                return np.array(_read_matrix(file), dtype=np.float32)
        except (OSError, ValueError, struct.error):
            raise InputError(f"{ark}: '{key}' is missing or damaged; delete it and run again") from None
