"""Keep an array on disk. A memory map would count as the job's own memory once it had all been read."""

import math
from pathlib import Path

import numpy as np


class Rows:
    """This appends rows of one shape and dtype to a new file, and reads them back."""

    def __init__(self, path: Path, dtype: type, *shape: int) -> None:
        self._path, self._dtype, self._shape, self._count = path, np.dtype(dtype), shape, 0
        path.write_bytes(b"")

    def __len__(self) -> int:
        return self._count

    def append(self, rows: np.ndarray) -> None:
        with self._path.open("ab") as file:
            file.write(rows.astype(self._dtype).tobytes())
        self._count += len(rows)

    def __getitem__(self, places: np.ndarray) -> np.ndarray:
        """Read the rows at these places, which must lie close together."""
        first, size = int(places.min()), math.prod(self._shape) * self._dtype.itemsize
        with self._path.open("rb", buffering=0) as file:
            file.seek(first * size)
            read = file.read((int(places.max()) + 1 - first) * size)
        return np.frombuffer(read, self._dtype).reshape(-1, *self._shape)[places - first]
