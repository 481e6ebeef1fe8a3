"""Keep the samples of recordings that can only be decoded from their start, so that a segment is a plain read."""

import tempfile
import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path

import numpy as np

from smallvoice.base.errors import InputError

_IN_MEMORY = 2_000_000  # bytes of one recording; a longer one goes to a temporary file, which has no name
_LARGEST = 16_000_000_000  # bytes of one recording
_KEPT_BYTES, _KEPT_RECORDINGS = 4_000_000_000, 64


class Decoded:
    """This holds a whole recording's float32 samples, which several threads may read."""

    def __init__(self, path: Path, sample_rate: int, channels: int, blocks: Iterable[np.ndarray]) -> None:
        self.sample_rate, self.channels, self.size = sample_rate, channels, 0
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)
        for block in blocks:
            self.size += block.nbytes
            if self.size > _LARGEST:
                raise InputError(f"{path}: more than {_LARGEST / 1e9:g} GB when decoded; cut it up")
            try:
                self._file.write(block.tobytes())
            except OSError as error:
                raise InputError(
                    f"{path}: cannot be decoded into {tempfile.gettempdir()} ({error.strerror}); "
                    "set TMPDIR to a folder with more room"
                ) from None
        self.frames = self.size // (4 * channels)

    def read(self, first: int, count: int) -> np.ndarray:
        with self._lock:
            self._file.seek(4 * self.channels * first)
            raw = self._file.read(4 * self.channels * count)
        return np.frombuffer(raw, np.float32).reshape(-1, self.channels)


class _Slot:
    """Threads that want the same recording wait for the one that decodes it. A failure is kept too."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.decoded: Decoded | None = None
        self.problem = ""


class Recent:
    """This keeps the decoded recordings that were used last.

    Beyond the limits, each thread still keeps the one that it is working on.
    """

    def __init__(self) -> None:
        self._slots: weakref.WeakValueDictionary[Hashable, _Slot] = weakref.WeakValueDictionary()
        self._kept: OrderedDict[Hashable, _Slot] = OrderedDict()
        self._of_thread = threading.local()
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._slots

    def get(self, key: Hashable, decode: Callable[[], Decoded]) -> Decoded:
        with self._lock:
            slot = self._of_thread.slot = self._kept[key] = self._slots.setdefault(key, _Slot())
            self._kept.move_to_end(key)
            while len(self._kept) > _KEPT_RECORDINGS or self._kept_bytes() > _KEPT_BYTES:
                self._kept.popitem(last=False)
        with slot.lock:
            if not (slot.decoded or slot.problem):
                try:
                    slot.decoded = decode()
                except InputError as error:
                    slot.problem = str(error)
        if not slot.decoded:
            raise InputError(slot.problem)
        return slot.decoded

    def _kept_bytes(self) -> int:
        return sum(slot.decoded.size for slot in self._kept.values() if slot.decoded)
