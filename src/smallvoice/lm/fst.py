"""Hold weighted transducers as flat arrays, and pass them to and from kaldifst.

kaldifst is slow arc by arc, so transducers cross over as the bytes of OpenFst's `const` format.
"""

import struct
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import kaldifst
import numpy as np

EPSILON = 0

_ARC = np.dtype([("input", "<i4"), ("output", "<i4"), ("cost", "<f4"), ("target", "<i4")])
_STATE = np.dtype([("final", "<f4"), ("first", "<u4"), ("arcs", "<u4"), ("epsilons", "<u4", 2)])
# Magic number, type, arc type, version, flags, properties, start state, states, arcs.
_HEADER = struct.Struct("<ii5si8siiQqqq")
_MAGIC = 2125659606

Arc = tuple[int, int, int, float, int]  # source, input, output, cost, target


@dataclass(frozen=True, eq=False)
class Fst:
    start: int
    finals: np.ndarray  # (states,): costs, infinite where a path cannot end
    sources: np.ndarray  # (arcs,), ascending
    arcs: np.ndarray  # (arcs,) with the fields input, output, cost and target

    @classmethod
    def from_arcs(cls, arcs: Sequence[Arc], finals: Mapping[int, float], start: int = 0) -> "Fst":
        table = np.array(arcs, dtype=[("source", "<i4"), *_ARC.descr])
        table = table[np.argsort(table["source"], kind="stable")]
        states = 1 + max(start, *finals, table["source"].max(initial=0), table["target"].max(initial=0))
        costs = np.full(states, np.inf, np.float32)
        costs[list(finals)] = list(finals.values())
        return cls(start, costs, table["source"], table[["input", "output", "cost", "target"]].astype(_ARC))

    @classmethod
    def from_kaldi(cls, fst: kaldifst.StdFst) -> "Fst":
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "fst")
            kaldifst.StdConstFst(fst).write(str(path))
            with path.open("rb") as file:
                *_, start, state_count, arc_count = _HEADER.unpack(file.read(_HEADER.size))
                states = np.fromfile(file, _STATE, state_count)
                arcs = np.fromfile(file, _ARC, arc_count)
        sources = np.repeat(np.arange(state_count, dtype=np.int32), states["arcs"])
        return cls(start, states["final"].copy(), sources, arcs)

    def to_kaldi(self) -> kaldifst.StdVectorFst:
        states = np.zeros(len(self.finals), _STATE)
        states["final"] = self.finals
        states["arcs"] = np.bincount(self.sources, minlength=len(states))
        states["first"] = np.cumsum(states["arcs"]) - states["arcs"]
        for column, side in enumerate(("input", "output")):
            epsilon_sources = self.sources[self.arcs[side] == EPSILON]
            states["epsilons"][:, column] = np.bincount(epsilon_sources, minlength=len(states))
        header = _HEADER.pack(_MAGIC, 5, b"const", 8, b"standard", 2, 0, 1, self.start, len(states), len(self.arcs))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "fst")
            path.write_bytes(header + states.tobytes() + self.arcs.tobytes())
            return kaldifst.StdVectorFst(kaldifst.StdConstFst.read(str(path)))
