"""Decision trees that tie the states of triphones (Young, Odell and Woodland 1994)."""

import heapq
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from smallvoice.errors import InputError, raise_problems, unknown_name
from smallvoice.io.text import numbered_lines
from smallvoice.model.topology import GARBAGE, SILENCE, Topology

LEFT, RIGHT = 1, 2  # columns of a context


@dataclass(frozen=True, eq=False)
class ContextStatistics:
    contexts: np.ndarray  # (seen, 3): HMM state, left unit, right unit
    moments: np.ndarray  # (seen, 1 + 2 · dimensions): frames, sums, sums of squares


def _fit(moments: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """The log likelihood of each row's frames under their own Gaussian, less a term that no grouping changes."""
    frames = moments[..., :1]
    sums, squares = np.split(moments[..., 1:] / np.maximum(frames, 1e-10), 2, axis=-1)
    return -0.5 * frames[..., 0] * np.log(np.maximum(squares - sums**2, floor)).sum(axis=-1)


def _floor(statistics: ContextStatistics) -> np.ndarray:
    total = statistics.moments.sum(axis=0)
    sums, squares = np.split(total[1:] / total[0], 2)
    return np.maximum(0.01 * (squares - sums**2), 1e-10)


def _summed(moments: np.ndarray, groups: np.ndarray, count: int) -> np.ndarray:
    return (groups == np.arange(count)[:, None]) @ moments


def cluster_questions(statistics: ContextStatistics, topology: Topology) -> np.ndarray:
    """Sets of units that sound alike, as a mask of shape (questions, units).

    They are all the clusters that arise in merging the units by their first, middle and last states.
    """
    by_state = _summed(statistics.moments, statistics.contexts[:, 0], topology.offsets[-1])
    first, last, floor = topology.offsets[:-1], topology.offsets[1:] - 1, _floor(statistics)
    questions = list(np.eye(len(topology.units), dtype=bool))
    for states in (first, (first + last) // 2, last):
        seen = by_state[states, 0] > 0
        members, moments = np.eye(len(seen), dtype=bool)[seen], by_state[states[seen]]
        while len(members) > 2:
            apart = _fit(moments, floor)
            losses = apart[:, None] + apart - _fit(moments[:, None] + moments, floor)
            np.fill_diagonal(losses, np.inf)
            kept, merged = np.unravel_index(losses.argmin(), losses.shape)
            members[kept] |= members[merged]
            moments[kept] += moments[merged]
            questions.append(members[kept].copy())
            members, moments = np.delete(members, merged, axis=0), np.delete(moments, merged, axis=0)
    return np.unique(questions, axis=0)


def read_questions(path: Path, units: Sequence[str]) -> np.ndarray:
    """From a file with a set of phones on each line, after an optional `NAME:`. `#` begins a comment."""
    questions, problems = [], []
    for number, line in numbered_lines(path):
        names = line.partition("#")[0].split()
        names = names[1:] if names and names[0].endswith(":") else names
        phones = [SILENCE if name.lower() == "sil" and name not in units else name for name in names]
        problems += [f"{path}:{number}: {unknown_name('phone', p, units)}" for p in phones if p not in units]
        if phones:
            questions.append(np.isin(units, phones))
    raise_problems(problems)
    if not questions:
        raise InputError(f"{path}: no questions; write a set of phones on each line, such as 'nasal: M N NG'")
    return np.array(questions)


@dataclass(frozen=True, eq=False)
class _Leaf:
    state: int
    rows: np.ndarray  # of the statistics
    lefts: np.ndarray  # masks of the units that lead here, whether or not they were seen
    rights: np.ndarray


def grow_tree(
    statistics: ContextStatistics, questions: np.ndarray, topology: Topology, *, leaves: int, least_frames: float
) -> Topology:
    """Split the leaf that gains most, until there are `leaves` pdfs or no split leaves enough frames on both sides.

    Each state of each unit is a root. Silence and garbage keep one pdf in all contexts.
    """
    units, floor = len(topology.units), _floor(statistics)
    table = np.zeros((topology.offsets[-1], units, units), np.int32)
    plain = [state for unit in (SILENCE, GARBAGE) for state in topology.states_of(topology.index[unit])]
    table[plain] = np.unique(topology.table[plain, 0, 0], return_inverse=True)[1][:, None, None]
    first_pdf, order = int(table.max()) + 1, itertools.count()

    def best_split(leaf: _Leaf) -> tuple[float, int, int, int, _Leaf]:
        moments, gains = statistics.moments[leaf.rows], []
        whole = moments.sum(axis=0)
        for side in (LEFT, RIGHT):
            yes = questions @ _summed(moments, statistics.contexts[leaf.rows, side], units)
            enough = np.minimum(yes[:, 0], whole[0] - yes[:, 0]) >= least_frames
            gains.append(np.zeros(len(questions)))
            gains[-1][enough] = _fit(yes[enough], floor) + _fit(whole - yes[enough], floor) - _fit(whole, floor)
        side, question = divmod(int(np.argmax(gains)), len(questions))
        return -np.max(gains), next(order), LEFT + side, question, leaf

    anything = np.ones(units, bool)
    roots = (state for state in range(len(table)) if state not in plain)
    queue = [best_split(_Leaf(s, np.flatnonzero(statistics.contexts[:, 0] == s), anything, anything)) for s in roots]
    heapq.heapify(queue)
    while first_pdf + len(queue) < leaves and queue[0][0] < 0:
        _, _, side, question, leaf = heapq.heappop(queue)
        for answer in (questions[question], ~questions[question]):
            rows = leaf.rows[answer[statistics.contexts[leaf.rows, side]]]
            masks = (leaf.lefts & answer, leaf.rights) if side == LEFT else (leaf.lefts, leaf.rights & answer)
            heapq.heappush(queue, best_split(_Leaf(leaf.state, rows, *masks)))
    for pdf, leaf in enumerate(sorted((entry[-1] for entry in queue), key=lambda leaf: leaf.state), first_pdf):
        table[leaf.state][np.ix_(leaf.lefts, leaf.rights)] = pdf
    return Topology(topology.units, topology.offsets, table)
