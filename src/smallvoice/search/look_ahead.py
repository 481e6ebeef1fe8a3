"""Prune paths by their past and future costs: acoustic look-ahead (after Nolden, Schlüter and Ney 2011).

What a path will cost is estimated from its pdf alone, by a backward Viterbi pass in which a pdf may follow any that it
follows somewhere in the graph. That takes a few thousand steps in a frame, and tells early which paths lead nowhere.
The estimate decides only what is pruned: the cost of a finished path is the same as without it.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from smallvoice.base.kernels import bare_kernel, kernel, select
from smallvoice.graphs.graph import JUNCTION, Graph, TreeGraph

GRAMMAR_COST = np.float32(1.2)  # for each new state, in place of the words' costs. Tuned on dev_child.


class Successions(NamedTuple):
    """These are the pairs of pdfs of which the second can follow the first."""

    before: np.ndarray
    after: np.ndarray


_known: WeakKeyDictionary[Graph | TreeGraph, Successions] = WeakKeyDictionary()


def successions(graph: Graph | TreeGraph) -> Successions:
    if graph not in _known:
        pdfs = graph.nodes["pdf"][:-1]
        follows = np.zeros((pdfs.max(initial=0) + 1,) * 2, bool)
        if isinstance(graph, TreeGraph):
            sources = np.repeat(pdfs, np.diff(graph.nodes["first"]))
            follows[sources[sources != JUNCTION], graph.arcs["pdf"][sources != JUNCTION]] = True
        else:
            _mark_successions(graph.nodes, graph.arcs, np.argsort(-graph.nodes["depth"][:-1], kind="stable"), follows)
        before, after = np.nonzero(follows)
        # Successive steps of `look_ahead` then seldom write to one place, which would make each wait for the last.
        order = np.argsort(np.arange(len(before)) - np.searchsorted(before, before), kind="stable")
        _known[graph] = Successions(before[order].astype(np.uint32), after[order].astype(np.uint32))
    return _known[graph]


@kernel
def _mark_successions(nodes: np.ndarray, arcs: np.ndarray, deepest_first: np.ndarray, follows: np.ndarray) -> None:
    """Set `follows[before, after]` for each two pdfs that can follow each other, directly or through junctions.

    Each pdf and each junction has a row of bits for the pdfs that can come next.
    """
    rows, count = np.empty(len(deepest_first), np.int64), len(follows)
    for index in range(len(rows)):
        rows[index] = count if nodes[index].pdf == JUNCTION else nodes[index].pdf
        count += nodes[index].pdf == JUNCTION
    bits = np.zeros((count, len(follows) // 8 + 1), np.uint8)
    for index in deepest_first:
        own = bits[rows[index]]
        for position in range(nodes[index].first, nodes[index + 1].first):
            arc = arcs[position]
            if arc.pdf == JUNCTION:
                for column in range(len(own)):
                    own[column] |= bits[rows[arc.target], column]
            else:
                own[arc.pdf // 8] |= 1 << arc.pdf % 8
    for before in range(len(follows)):
        for after in range(len(follows)):
            follows[before, after] = bits[before, after // 8] >> after % 8 & 1


def look_ahead(costs: np.ndarray, transitions: np.ndarray, pairs: Successions, most: np.float32) -> np.ndarray:
    """Return how much more the later frames cost from each pdf than from the best, up to `most`, as (frames, pdfs).

    `costs` and `transitions` are those of the beam search.
    """
    future, (stay, enter) = np.empty_like(costs), transitions
    _backwards(costs, stay, enter + GRAMMAR_COST, *pairs, most, future, *np.zeros((2, costs.shape[1]), np.float32))
    return future


@bare_kernel
def _backwards(
    costs: np.ndarray,
    stay: np.ndarray,
    enter: np.ndarray,
    before: np.ndarray,
    after: np.ndarray,
    most: float,
    future: np.ndarray,
    rest: np.ndarray,
    entering: np.ndarray,
) -> None:
    for frame in range(len(costs) - 1, -1, -1):
        least, row, result = np.float32(np.inf), costs[frame], future[frame]
        for pdf in range(len(rest)):
            least = select(rest[pdf] < least, rest[pdf], least)
        for pdf in range(len(rest)):
            extra = rest[pdf] - least
            result[pdf] = extra if extra < most else most
            entering[pdf] = extra + row[pdf] + enter[pdf]
            rest[pdf] = extra + row[pdf] + stay[pdf]
        for pair in range(len(before)):
            held, offered = rest[before[pair]], entering[after[pair]]
            rest[before[pair]] = select(offered < held, offered, held)
