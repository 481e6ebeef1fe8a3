"""Grow decision trees that tie the states of triphones (Young, Odell and Woodland 1994)."""

import heapq
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from smallvoice.base.errors import InputError, raise_problems, unknown_name
from smallvoice.io.text import numbered_lines
from smallvoice.model.topology import GARBAGE, SILENCE, Topology

STATE, LEFT, RIGHT = 0, 1, 2  # columns of a context
_OCCUPANCY = 0  # the column of the moments that counts frames
_VARIANCE_FLOOR = 0.01  # a share of the variance of all data


@dataclass(frozen=True, eq=False)
class ContextStatistics:
    contexts: np.ndarray  # (seen, 3): HMM state, left unit, right unit
    moments: np.ndarray  # (seen, 1 + 2 · dimensions): frames, sums, sums of squares


def _log_likelihood(moments: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """Return the log likelihood of each row's frames under their own diagonal Gaussian (Young et al. 1994).

        L = -½ n Σ_d ln max(v[d], floor[d])

    n is the occupancy and v the variance. The term -½ n D (1 + ln 2π), for D dimensions, is left out, since no grouping
    changes its sum. `moments` is (..., 1 + 2 D), and the result is (...).
    """
    frames = moments[..., :1]
    means, mean_squares = np.split(moments[..., 1:] / np.maximum(frames, 1e-10), 2, axis=-1)
    return -0.5 * frames[..., 0] * np.log(np.maximum(mean_squares - means**2, floor)).sum(axis=-1)


def _variance_floor(statistics: ContextStatistics) -> np.ndarray:
    total = statistics.moments.sum(axis=0)
    means, mean_squares = np.split(total[1:] / total[_OCCUPANCY], 2)
    return np.maximum(_VARIANCE_FLOOR * (mean_squares - means**2), 1e-10)


def _summed(moments: np.ndarray, groups: np.ndarray, count: int) -> np.ndarray:
    """Add the rows of `moments` up into `count` rows, by their numbers in `groups`."""
    return (groups == np.arange(count)[:, None]) @ moments


def cluster_questions(statistics: ContextStatistics, topology: Topology) -> np.ndarray:
    """Find sets of units that sound alike, as a mask of shape (questions, units).

    They are all the clusters that arise in merging the units by their first, middle and last states. Each step merges
    the two clusters a and b that lose the least log likelihood, L(a) + L(b) - L(a and b).
    """
    by_state = _summed(statistics.moments, statistics.contexts[:, STATE], topology.offsets[-1])
    first, last = topology.offsets[:-1], topology.offsets[1:] - 1
    floor = _variance_floor(statistics)
    questions = list(np.eye(len(topology.units), dtype=bool))
    for states in (first, (first + last) // 2, last):
        seen = by_state[states, _OCCUPANCY] > 0
        members = np.eye(len(seen), dtype=bool)[seen]  # (clusters, units); each unit begins as a cluster
        moments = by_state[states[seen]]
        while len(members) > 2:
            apart = _log_likelihood(moments, floor)
            losses = apart[:, None] + apart - _log_likelihood(moments[:, None] + moments, floor)
            np.fill_diagonal(losses, np.inf)
            kept, merged = np.unravel_index(losses.argmin(), losses.shape)
            members[kept] |= members[merged]
            moments[kept] += moments[merged]
            questions.append(members[kept].copy())
            members, moments = np.delete(members, merged, axis=0), np.delete(moments, merged, axis=0)
    return np.unique(questions, axis=0)


def read_questions(path: Path, units: Sequence[str]) -> np.ndarray:
    """Read questions from a file with a set of phones on each line, after an optional `NAME:`.

    `#` begins a comment. The result is a mask of shape (questions, units).
    """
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
    """Return the topology whose states are tied by phonetic decision trees (Young, Odell and Woodland 1994).

        gain = L(yes) + L(no) - L(leaf)

    L is `_log_likelihood`, and yes and no are the parts into which a question about the left or right unit divides
    a leaf. The leaf that gains most is split, until there are `leaves` pdfs or no split leaves an occupancy of
    `least_frames` on both sides. `questions` is a mask of shape (questions, units).

    Each state of each unit is a root. Silence and garbage keep one pdf in all contexts.
    """
    units = len(topology.units)
    floor = _variance_floor(statistics)
    table = np.zeros((topology.offsets[-1], units, units), np.int32)
    context_free = [state for unit in (SILENCE, GARBAGE) for state in topology.states_of(topology.index[unit])]
    _, renumbered = np.unique(topology.table[context_free, 0, 0], return_inverse=True)  # from 0, with their ties kept
    table[context_free] = renumbered[:, None, None]
    first_pdf = int(table.max()) + 1
    order = itertools.count()

    def best_split(leaf: _Leaf) -> tuple[float, int, int, int, _Leaf]:
        """Return a leaf's entry for the queue: minus the gain, a tie-breaker, the side, the question and the leaf."""
        moments = statistics.moments[leaf.rows]
        gains = []
        whole = moments.sum(axis=0)
        for side in (LEFT, RIGHT):
            yes = questions @ _summed(moments, statistics.contexts[leaf.rows, side], units)
            enough = np.minimum(yes[:, _OCCUPANCY], whole[_OCCUPANCY] - yes[:, _OCCUPANCY]) >= least_frames
            gains.append(np.zeros(len(questions)))
            gains[-1][enough] = (
                _log_likelihood(yes[enough], floor)
                + _log_likelihood(whole - yes[enough], floor)
                - _log_likelihood(whole, floor)
            )
        side, question = divmod(int(np.argmax(gains)), len(questions))
        return -np.max(gains), next(order), LEFT + side, question, leaf

    anything = np.ones(units, bool)
    queue = []
    for state in range(len(table)):
        if state not in context_free:
            rows = np.flatnonzero(statistics.contexts[:, STATE] == state)
            queue.append(best_split(_Leaf(state, rows, anything, anything)))
    heapq.heapify(queue)
    while first_pdf + len(queue) < leaves and queue[0][0] < 0:  # the best split still gains
        _, _, side, question, leaf = heapq.heappop(queue)
        for answer in (questions[question], ~questions[question]):
            rows = leaf.rows[answer[statistics.contexts[leaf.rows, side]]]
            masks = (leaf.lefts & answer, leaf.rights) if side == LEFT else (leaf.lefts, leaf.rights & answer)
            heapq.heappush(queue, best_split(_Leaf(leaf.state, rows, *masks)))
    tied_states = sorted((leaf for *_, leaf in queue), key=lambda leaf: leaf.state)
    for pdf, leaf in enumerate(tied_states, first_pdf):
        table[leaf.state][np.ix_(leaf.lefts, leaf.rights)] = pdf
    return Topology(topology.units, topology.offsets, table)
