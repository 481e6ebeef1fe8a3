"""The scores of a long recording, held in a temporary file between the search and the alignment."""

import tempfile
import threading
import weakref
from contextlib import suppress
from typing import IO

import numpy as np

_STEPS = 64  # in a nat. Sixteen bits then reach 1,024 nats under a frame's best.


def packed(nats: np.ndarray) -> np.ndarray:
    """How far each of (frames, pdfs) scores lies under its frame's best, which is all that a path depends on."""
    steps = nats.max(axis=1, keepdims=True) + np.float32(0.5 / _STEPS) - nats
    steps *= _STEPS
    return np.minimum(steps, 65535, out=steps).astype(np.uint16)


def unpacked(steps: np.ndarray) -> np.ndarray:
    return np.multiply(steps, -1 / _STEPS, dtype=np.float32)


class Spill:
    """Rows of packed scores, by frame. Threads may share it."""

    def __init__(self, frames: int, pdfs: int) -> None:
        self._pdfs, self._is_held, self._lock = pdfs, np.zeros(frames, bool), threading.Lock()
        self._file: IO[bytes] | None = None
        self._has_room = True

    def keep(self, start: int, steps: np.ndarray) -> None:
        """If there is no room for them, the file is given up, so that it does not keep the disk full."""
        with self._lock:
            if self._has_room:
                self._has_room = False
                with suppress(OSError):
                    self._has_room = self._write(start, steps)
                self._is_held[start : start + len(steps)] = True
            if not self._has_room and self._file:
                self._file.close()

    def _write(self, start: int, steps: np.ndarray) -> bool:
        if not self._file:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        self._file.seek(start * self._pdfs * steps.itemsize)
        return self._file.write(steps.data) == steps.nbytes

    def fetch(self, start: int, end: int) -> np.ndarray | None:
        """None unless all those frames are held."""
        with self._lock:
            if not self._has_room or not self._file or not (is_held := self._is_held[start:end]).all():
                return None
            self._file.seek(2 * start * self._pdfs)
            return np.frombuffer(self._file.read(2 * len(is_held) * self._pdfs), np.uint16).reshape(-1, self._pdfs)
