"""The free loop of phones shows the best that any string of the model's units can do on the audio."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from smallvoice.base.kernels import kernel, select
from smallvoice.model.topology import GARBAGE, SHORT_PAUSE, Topology

_UNIT_COST = 0.5  # for each unit on the path, in the units of the scores
_SHARPNESS = 4.0  # the factor on the scores under which their posteriors are taken


class FreeLoop(NamedTuple):
    scores: np.ndarray  # (frames,), along the best path
    units: np.ndarray  # (frames,), likewise
    log_posteriors: np.ndarray  # (frames, units), of each frame by itself


def free_loop(scores: np.ndarray, topology: Topology) -> FreeLoop:
    """Find the best path through any units, and each frame's posteriors of the units.

    `scores` are (frames, pdfs) log likelihoods times the acoustic scale. A state scores as its best pdf in any context.
    """
    best = _best_of_each(scores, *_pdfs_of_states(topology))
    states = _best_path(best, topology.offsets, _UNIT_COST)
    units = np.repeat(np.arange(len(topology.units)), np.diff(topology.offsets))[states]
    return FreeLoop(best[np.arange(len(best)), states], units, _unit_posteriors(best, topology.offsets))


@lru_cache(maxsize=4)
def _pdfs_of_states(topology: Topology) -> tuple[np.ndarray, np.ndarray]:
    """Return (states + 1,) offsets into a list of each state's pdfs, and that list.

    The states of garbage and of the short pause get none.
    """
    left_out = [topology.index[unit] for unit in (GARBAGE, SHORT_PAUSE) if unit in topology.index]
    seen = np.zeros((len(topology.table), topology.pdfs), bool)
    np.put_along_axis(seen, topology.table.reshape(len(seen), -1), True, axis=1)
    for unit in left_out:
        seen[topology.states_of(unit)] = False
    return np.append(0, np.cumsum(seen.sum(axis=1))), np.ascontiguousarray(np.nonzero(seen)[1])


@kernel
def _best_of_each(scores: np.ndarray, offsets: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return the highest score in each group of columns, as (frames, groups)."""
    best = np.empty((len(scores), len(offsets) - 1), np.float32)
    for frame in range(len(scores)):
        for group in range(len(offsets) - 1):
            top = np.float32(-np.inf)
            for place in range(np.uint32(offsets[group]), np.uint32(offsets[group + 1])):
                score = scores[frame, np.uint32(columns[place])]
                top = select(score > top, score, top)
            best[frame, group] = top
    return best


@kernel
def _best_path(scores: np.ndarray, offsets: np.ndarray, cost: float) -> np.ndarray:
    """Return each frame's state on the best path through the loop, which may begin and end within a unit."""
    frames, states = scores.shape
    before = np.empty((frames, states), np.int32)
    row = np.zeros(states)
    for frame in range(frames):
        leader = offsets[1] - 1
        for unit in range(len(offsets) - 1):
            if row[offsets[unit + 1] - 1] > row[leader]:
                leader = offsets[unit + 1] - 1
        entering = row[leader] - cost
        for unit in range(len(offsets) - 1):
            for state in range(offsets[unit + 1] - 1, offsets[unit] - 1, -1):
                source, arriving = (state - 1, row[state - 1]) if state > offsets[unit] else (leader, entering)
                before[frame, state] = source if arriving > row[state] else state
                row[state] = max(arriving, row[state]) + scores[frame, state]
    path, last = np.empty(frames, np.int64), 0
    for state in range(states):
        if row[state] > row[last]:
            last = state
    for frame in range(frames - 1, -1, -1):
        path[frame], last = last, before[frame, last]
    return path


def _unit_posteriors(best: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    units = _SHARPNESS * _best_of_each(best, offsets, np.arange(offsets[-1]))
    units -= units.max(axis=1, keepdims=True)
    return units - np.log(np.exp(units).sum(axis=1, keepdims=True))
