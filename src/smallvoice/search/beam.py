"""Search a `Graph` by time-synchronous token passing within a beam, in Kaldi's units of cost.

Each token points into a list of links. A link records a word, or a place where another path lost to the
token's own by less than the lattice beam. Together the links are a word lattice.

Whether a path survives is unpredictable, and a mispredicted branch costs more than the work that it saves. So each
step is a flat loop that writes its result regardless, and keeps it by advancing a counter.
"""

from typing import NamedTuple

import numpy as np

from smallvoice.base.kernels import bare_kernel, select
from smallvoice.graphs.graph import Graph

ROOT = 0  # the link at which every path begins
# `grammar` is the part of `cost` that came from the graph. `history` is a hash of the words so far, and `margin`
# is how much more the token's best path with other words costs.
TOKEN = np.dtype(
    [("node", "<i4"), ("cost", "<f4"), ("grammar", "<f4"), ("link", "<i4"), ("history", "<u4"), ("margin", "<f4")]
)
# A word's link has `word` set. Otherwise `rival` lost here by `extra`, of which `extra_grammar` in the graph.
LINK = np.dtype([("previous", "<i4"), ("word", "<i4"), ("rival", "<i4"), ("extra", "<f4"), ("extra_grammar", "<f4")])
# A token, and an arc that it may take at a total of `cost`. `begins` is work space of `_spread`, and otherwise 0.
MOVE = np.dtype([("source", "<u4"), ("arc", "<u4"), ("cost", "<f4"), ("begins", "<u4")])
BINS = 128

# The last link, the best cost, its grammar part, whether the path reached the grammar's end, and the links used.
Outcome = tuple[int, float, float, bool, int]


class Limits(NamedTuple):
    """These are the keys of `Decoding` that a kernel needs, in the kernel's types."""

    penalty: np.float32
    beam: np.float32
    max_active: int
    lattice_beam: np.float32


class GraphSearch:
    """This searches one compiled graph, and holds the work space for it."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._depth = graph, int(graph.nodes["depth"].max())
        self._tokens = np.empty((2, len(graph.nodes)), TOKEN)
        self._slots = np.full(len(graph.nodes), -1, np.int32)
        self._moves = np.zeros((2, len(graph.arcs) + 1), MOVE)

    def run(
        self, costs: np.ndarray, future: np.ndarray, transitions: np.ndarray, limits: Limits, links: np.ndarray
    ) -> Outcome:
        graph = self._graph
        return _search(
            graph.nodes, graph.arcs, graph.finals, graph.start, self._depth, costs, future, *transitions, *limits,
            *self._tokens, self._slots, *self._moves, links, np.empty(BINS, np.int64),
        )  # fmt: skip


@bare_kernel
def offer(
    token: np.record, source: np.record, cost: float, step: float, word: int, links: np.ndarray, used: int, beam: float
) -> int:
    """Let the path from `source`, with a further grammar cost and word, compete for `token`.

    The loser stays in the lattice if it holds other words than the winner's within the lattice `beam`.
    Return the new count of links.
    """
    if used + 2 > len(links):
        return used
    link, history, margin, grammar = source.link, source.history, source.margin, source.grammar + step
    held, held_history, held_margin, held_grammar = token.link, token.history, token.margin, token.grammar
    if word:
        # Multiplicative hashing: the constant is a prime near 2³² over the golden ratio.
        history = np.uint32((history + word) * 2654435761 + (history >> 15))
        links[used].previous, links[used].word = link, word
        link, used = np.int32(used), used + 1
    wins, extra = cost < token.cost, abs(cost - token.cost)
    other_words = extra + select(history != held_history, np.float32(0), select(wins, held_margin, margin))
    forks = (other_words < beam) & (link != held)
    fork = links[used]
    fork.previous, fork.rival, fork.word, fork.extra = select(wins, link, held), select(wins, held, link), 0, extra
    fork.extra_grammar = select(wins, held_grammar - grammar, grammar - held_grammar)
    margin = select(wins, margin, held_margin)
    token.link = select(forks, np.int32(used), fork.previous)
    token.margin = select(forks, select(other_words < margin, other_words, margin), margin)
    token.cost, token.grammar = select(wins, cost, token.cost), select(wins, grammar, held_grammar)
    token.history = select(wins, history, held_history)
    return used + forks


@bare_kernel
def _spread(
    tokens: np.ndarray, first: int, count: int, nodes: np.ndarray, level: int, limit: float, moves: np.ndarray
) -> int:
    """List the arcs of the tokens within `limit`, and return their number.

    A `level` of -1 asks for arcs to HMM states, and any other for the arcs to junctions from nodes of that depth.
    """
    total = 0
    for slot in range(np.uint32(first), np.uint32(count)):
        index = np.uint32(tokens[slot].node)
        node = nodes[index]
        low, high = (node.split, nodes[index + np.uint32(1)].first) if level < 0 else (node.first, node.split)
        wanted = (tokens[slot].cost <= limit) & ((level < 0) | (node.depth == level))
        move = moves[np.uint32(total)]
        move.source, move.arc, move.begins = slot, low, 1
        total += (high - low) * wanted
    moves[total].begins = 0
    source, arc = np.uint32(0), np.uint32(0)
    for position in range(total):
        move = moves[position]
        source = select(move.begins != 0, move.source, source)
        arc = select(move.begins != 0, move.arc, np.uint32(arc + 1))
        move.source, move.arc, move.begins = source, arc, 0
    return total


@bare_kernel
def _take(
    moves: np.ndarray,
    spare: np.ndarray,
    total: int,
    limit: float,
    arcs: np.ndarray,
    sources: np.ndarray,
    tokens: np.ndarray,
    count: int,
    slots: np.ndarray,
    links: np.ndarray,
    used: int,
    lattice_beam: float,
) -> tuple[int, int]:
    """Make the moves that cost less than `limit`, and return the new counts of tokens and links."""
    kept = 0
    for position in range(total):
        move, place = moves[position], spare[np.uint32(kept)]
        place.source, place.arc, place.cost = move.source, move.arc, move.cost
        kept += move.cost < limit
    # Most moves find their node empty and say no word. The others are set aside for `offer`.
    contested = 0
    for position in range(kept):
        move, place = spare[position], moves[np.uint32(contested)]
        arc, source, token = arcs[move.arc], sources[move.source], tokens[np.uint32(count)]
        slot = slots[np.uint32(arc.target)]
        token.node, token.cost = arc.target, select(arc.word != 0, np.float32(np.inf), move.cost)
        token.grammar, token.link = source.grammar + arc.cost, source.link
        token.history, token.margin = source.history, source.margin
        place.source, place.arc, place.cost = move.source, move.arc, move.cost
        contested += (slot >= 0) | (arc.word != 0)
        slots[np.uint32(arc.target)] = select(slot < 0, np.int32(count), slot)
        count += slot < 0
    for position in range(contested):
        move = moves[position]
        arc = arcs[move.arc]
        token = tokens[np.uint32(slots[np.uint32(arc.target)])]
        used = offer(token, sources[move.source], move.cost, arc.cost, arc.word, links, used, lattice_beam)
    return count, used


@bare_kernel
def prune(tokens: np.ndarray, count: int, best: float, beam: float, max_active: int, histogram: np.ndarray) -> float:
    """Return the beam's cost limit, lowered by histogram pruning until about `max_active` tokens are left."""
    if count > max_active:
        histogram[:] = 0
        for slot in range(count):
            histogram[np.uint32(min(max((tokens[slot].cost - best) * (BINS / beam), 0.0), BINS - 1.0))] += 1
        for position in range(BINS):
            max_active -= histogram[position]
            if max_active <= 0:
                return best + beam * (position + 1) / BINS
    return best + beam


@bare_kernel
def _search(
    nodes: np.ndarray,
    arcs: np.ndarray,
    finals: np.ndarray,
    start: int,
    depth: int,
    costs: np.ndarray,
    future: np.ndarray,
    stay: np.ndarray,
    enter: np.ndarray,
    penalty: float,
    beam: float,
    max_active: int,
    lattice_beam: float,
    tokens: np.ndarray,
    old: np.ndarray,
    slots: np.ndarray,
    moves: np.ndarray,
    spare: np.ndarray,
    links: np.ndarray,
    histogram: np.ndarray,
) -> Outcome:
    """Run the Viterbi beam search over one utterance, and leave a lattice in `links`.

    Parameters
    ----------
    nodes, arcs, finals, start : those of the `Graph`
    depth : the greatest depth of its junctions (non-emitting states)
    costs : (frames, pdfs), minus the log likelihoods over the LM weight, plus `future`
    future : (frames, pdfs), the acoustic look-ahead. A token's cost includes it until the token has survived pruning.
    stay, enter : (pdfs,), the costs of a state's self-loop and of leaving it, which is paid on the way in
    penalty : the word insertion penalty
    tokens, old, slots, moves, spare, links, histogram : work space, with `slots` all -1
    """
    count, used, first, never = 1, ROOT + 1, tokens[0], np.float32(np.inf)
    first.node, first.cost, first.grammar, first.link, first.history, first.margin = start, 0.0, 0.0, ROOT, 0, never
    slots[start], best, limit = 0, np.float32(0.0), np.float32(beam)
    for frame in range(len(costs) + 1):
        states = count
        if 0 < frame < len(costs):
            limit, foreseen = np.float32(prune(tokens, count, best, beam, max_active, histogram)), future[frame - 1]
            for slot in range(count):
                token = tokens[slot]
                so_far = token.cost - foreseen[np.uint32(nodes[np.uint32(token.node)].pdf)]
                token.cost = select(token.cost <= limit, so_far, never)
        for level in range(depth):
            total = _spread(tokens, states if level else 0, count, nodes, level, limit, moves)
            for position in range(total):
                move = moves[position]
                arc = arcs[move.arc]
                move.cost = tokens[move.source].cost + arc.cost + penalty * np.float32(arc.word != 0)
            count, used = _take(
                moves, spare, total, limit, arcs, tokens, tokens, count, slots, links, used, lattice_beam
            )
        for slot in range(count):
            slots[np.uint32(tokens[slot].node)] = -1
        if frame == len(costs) or not count:
            break
        width = np.minimum(beam, limit - best + np.float32(0.5))
        old, tokens, row, best = tokens, old, costs[frame], never
        total = _spread(old, 0, count, nodes, -1, limit, moves)
        for position in range(total):
            move = moves[position]
            arc = arcs[move.arc]
            step = arc.cost + enter[np.uint32(arc.pdf)] + row[np.uint32(arc.pdf)] + penalty * np.float32(arc.word != 0)
            move.cost = old[move.source].cost + step
            best = select(move.cost < best, move.cost, best)
        for slot in range(states if frame else 0):
            token = old[slot]
            pdf = np.uint32(nodes[np.uint32(token.node)].pdf)
            token.cost += stay[pdf] + row[pdf]
            best = select(token.cost < best, token.cost, best)
        count, limit = 0, best + width
        for slot in range(states if frame else 0):
            tokens[np.uint32(count)] = old[slot]
            slots[np.uint32(old[slot].node)] = select(old[slot].cost < limit, count, -1)
            count += old[slot].cost < limit
        count, used = _take(moves, spare, total, limit, arcs, old, tokens, count, slots, links, used, lattice_beam)

    complete = False
    for slot in range(count):
        complete |= finals[tokens[slot].node] < never
    end = old[0]
    end.cost, end.grammar, end.link = never, 0.0, ROOT
    for slot in range(count):
        token = tokens[slot]
        final = finals[token.node] if complete else np.float32(0.0)
        if final < never:
            used = offer(end, token, token.cost + final, final, 0, links, used, lattice_beam)
    return end.link, end.cost, end.grammar, complete, used
