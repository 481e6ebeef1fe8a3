"""Passes over the chunks of a training set, whose sums are kept on disk.

Training is a fixed sequence of passes, with updates of the model between them. So a trainer that is started again
goes through the finished passes in moments, from their sums. That serves to resume it, and to spread it over jobs:
each job goes as far as one pass, makes its shard of that, and stops.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smallvoice.errors import InputError
from smallvoice.io.bundle import BundleFormat
from smallvoice.parallel import parallel_map

Arrays = dict[str, np.ndarray]
KEYS = "keys"  # sums that have this array are sparse: it names their rows
_FORMAT = BundleFormat("training")
# Sums are taken in fixed point. That is exact, so neither their order nor the number of shards can change them.
_UNIT = 2.0**-20


class Shard(NamedTuple):
    of_pass: int
    number: int


class ShardFinished(Exception):
    """This job's part of the training is done."""


def read_arrays(path: Path) -> Arrays:
    with _FORMAT.read(path) as (_, arrays):
        return {name: arrays[name] for name in arrays if name != "header"}


def write_arrays(path: Path, arrays: Mapping[str, np.ndarray]) -> None:
    _FORMAT.write(path, {}, arrays)


def _fixed(sums: Mapping[str, np.ndarray | float]) -> Arrays:
    """The sums in fixed point, as whole numbers of `_UNIT`."""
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
    shard: Shard | None = None  # None: make every pass that is not made yet
    shards: int = 1  # in which the earlier passes were made
    current: int = field(default=0, init=False)

    def total(self, work: Callable[[int], Mapping[str, np.ndarray | float]], chunks: int) -> Arrays:
        """The sum of `work` over the chunks' numbers."""

        def summed(numbers: range) -> Arrays:
            return _added(parallel_map(lambda number: _fixed(work(number)), numbers, self.workers))

        if self.shard and self.shard.of_pass == self.current:
            if not self._sum_path.exists():
                write_arrays(
                    self._part(self.current, self.shard.number), summed(range(self.shard.number, chunks, self.shards))
                )
                self._gather()
            self._part(self.current - 2, self.shard.number).unlink(missing_ok=True)
            raise ShardFinished
        if not self._sum_path.exists() and not self._gather():
            if self.shard:  # all shards would make it at once
                raise InputError(
                    f"{self.folder}: pass {self.current} is lost; delete the model's folder, and run again"
                )
            write_arrays(self._sum_path, summed(range(chunks)))
        sums = read_arrays(self._sum_path)
        self.current += 1
        return {name: value if name == KEYS else value * _UNIT for name, value in sums.items()}

    def count_finished(self) -> int:
        return len(list(self.folder.glob("sum*.npz")))

    def remembered(self, make: Callable[[], np.ndarray]) -> np.ndarray:
        """The result of a slow update, which later jobs need not repeat. There may be one after each pass."""
        path = self.folder / f"update{self.current}.npz"
        if not path.exists():
            write_arrays(path, {"value": make()})
        return read_arrays(path)["value"]

    @property
    def _sum_path(self) -> Path:
        return self.folder / f"sum{self.current}.npz"

    def _part(self, of_pass: int, number: int) -> Path:
        return self.folder / f"part{of_pass}.{number}of{self.shards}.npz"

    def _gather(self) -> bool:
        """Add up the shards of this pass, if they are all there."""
        parts = [self._part(self.current, number) for number in range(self.shards)]
        if complete := all(path.exists() for path in parts):
            write_arrays(self._sum_path, _added(map(read_arrays, parts)))
        return complete
