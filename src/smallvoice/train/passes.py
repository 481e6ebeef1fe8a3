"""Make passes over the chunks of a training set, and keep their sums on disk.

Training is a fixed sequence of passes, with updates of the model between them. So a trainer that is started again
goes through the finished passes in moments, from their sums. That serves to resume it, and to spread it over jobs:
each job makes its shard of pass after pass, and waits for the others' in between. It also makes any shard that no
living job is making, so the jobs need not all run at once.
"""

import sys
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.base.parallel import parallel_map
from smallvoice.io.bundle import BundleFormat
from smallvoice.train.claims import Claims, work_or_wait_for

Arrays = dict[str, np.ndarray]
KEYS = "keys"  # sums that have this array are sparse: it names their rows
_FORMAT = BundleFormat("training")
# Sums are taken in fixed point. That is exact, so neither their order nor the number of shards can change them.
_UNIT = 2.0**-20
# NumPy parses each array's header with `ast`, which in older Pythons can fail if two threads use it at once.
_READING = threading.Lock() if sys.version_info < (3, 13) else nullcontext()


class Shard(NamedTuple):
    number: int
    passes: int  # the job ends after so many, or when it has made so many shards


class ShardFinished(Exception):
    """This job's part of the training is done."""


class DamagedPass(Exception):
    """A file that an earlier pass wrote is missing or damaged. The message is its path."""


def read_arrays(path: Path) -> Arrays:
    try:
        with _READING, _FORMAT.read(path) as (_, arrays):
            return {name: arrays[name] for name in arrays if name != "header"}
    except InputError:
        raise DamagedPass(path) from None


def write_arrays(path: Path, arrays: Mapping[str, np.ndarray]) -> None:
    _FORMAT.write(path, {}, arrays)


def _fixed(sums: Mapping[str, np.ndarray | float]) -> Arrays:
    """Convert the sums to fixed point, as whole numbers of `_UNIT`."""
    return {
        name: np.asarray(value) if name == KEYS else np.rint(np.asarray(value, float) / _UNIT).astype(np.int64)
        for name, value in sums.items()
    }


def _added(parts: Iterable[Arrays]) -> Arrays:
    total: Arrays = {}
    for part in filter(None, parts):
        if not total:
            total = part
        elif KEYS not in part:
            total = {name: value + part[name] for name, value in total.items()}
        else:
            keys = np.union1d(total[KEYS], part[KEYS])
            merged = {}
            for name in part.keys() - {KEYS}:
                merged[name] = np.zeros((len(keys), *part[name].shape[1:]), np.int64)
                for each in (total, part):
                    merged[name][np.searchsorted(keys, each[KEYS])] += each[name]
            total = {KEYS: keys, **merged}
    return total


@dataclass
class Passes:
    folder: Path
    workers: int = 1
    shard: Shard | None = None  # None: this job is alone
    shards: int = 1
    current: int = field(default=0, init=False)
    _made: int = field(default=0, init=False)  # shards, by this job

    def total(self, work: Callable[[int], Mapping[str, np.ndarray | float]], chunks: int) -> Arrays:
        """Make the next pass, or read it if it is finished, and return the sum of `work` over the chunks' numbers."""

        def summed(first: int, step: int) -> Arrays:
            return _added(parallel_map(lambda number: _fixed(work(number)), range(first, chunks, step), self.workers))

        if self.shard:
            self.folder.mkdir(parents=True, exist_ok=True)
            work_or_wait_for(self._sum_path, partial(self._take_part, self.shard, summed))
            if self.current + 1 == self.shard.passes:
                raise ShardFinished
        elif not self._sum_path.exists():
            write_arrays(self._sum_path, summed(0, 1))
        sums = read_arrays(self._sum_path)
        self.current += 1
        return {name: value if name == KEYS else value * _UNIT for name, value in sums.items()}

    def count_finished(self) -> int:
        return len(list(self.folder.glob("sum*.npz")))

    def remembered(self, make: Callable[[], np.ndarray]) -> np.ndarray:
        """Return the result of a slow update, which only one job makes. There may be one after each pass."""
        path = self.folder / f"update{self.current}.npz"

        def write() -> None:
            if not path.exists():
                write_arrays(path, {"value": make()})

        if self.shard:
            work_or_wait_for(path, partial(self._claims.attempt, path, write))
        write()
        return read_arrays(path)["value"]

    @property
    def _sum_path(self) -> Path:
        return self.folder / f"sum{self.current}.npz"

    @cached_property
    def _claims(self) -> Claims:
        assert self.shard
        return Claims(self.shard.number)

    def _take_part(self, shard: Shard, summed: Callable[[int, int], Arrays]) -> bool:
        """Make one missing shard of this pass, the job's own first, or else their sum.

        Return False if all are claimed.
        """
        parts = [self.folder / f"part{self.current}.{number}of{self.shards}.npz" for number in range(self.shards)]

        def make(number: int) -> None:
            if not parts[number].exists() and not self._sum_path.exists():
                write_arrays(parts[number], summed(number, self.shards))
                self._made += 1

        def gather() -> None:
            if not self._sum_path.exists():
                write_arrays(self._sum_path, _added(map(read_arrays, parts)))
                for path in parts:
                    path.unlink(missing_ok=True)

        missing = [number for number, path in enumerate(parts) if not path.exists()]
        if not missing:
            return self._claims.attempt(self._sum_path, gather)
        if self._made == shard.passes:  # its time is planned for no more, and jobs that are yet to start do the rest
            raise ShardFinished
        missing.sort(key=lambda number: (number - shard.number) % self.shards)
        return any(self._claims.attempt(parts[number], partial(make, number)) for number in missing)
