"""Search a `TreeGraph`, where a token is a node and a history of the n-gram model. The lattice is that of `beam`.

A token has already paid for the likeliest word that it can still say: LM look-ahead (Ortmanns and Ney 2000). Once its
history has no n-gram for any of those words, it backs off and merges with the tokens of the shorter history (Nolden,
Ney and Schlüter 2011). Neither changes the cost of a finished path, which is exactly the model's.

As in `beam`, a loop writes its result regardless and keeps it by advancing a counter, to spare mispredicted branches.
"""

from typing import Any

import numpy as np

from smallvoice.base.kernels import bare_kernel, select
from smallvoice.graphs.graph import NO_HISTORY, SAME_GROUP, TreeGraph
from smallvoice.search.beam import BINS, ROOT, TOKEN, Limits, Outcome, offer, prune

# `context` is the model's history, `ahead` what has been paid of the next word, and `slot` a place in the hash table.
_TOKEN = np.dtype([*TOKEN.descr, ("context", "<i4"), ("ahead", "<f4"), ("slot", "<u4"), ("pdf", "<u4")])
# A token and an arc that it may take, with the total `cost`, the `step` of the grammar's part, and the new history.
_MOVE = np.dtype(
    [("source", "<u4"), ("arc", "<u4"), ("cost", "<f4"), ("step", "<f4"), ("context", "<i4"), ("ahead", "<f4")]
)
# The caches of `_cheapest`, and of what an arc does to a history. An answer replaces any with the same hash.
_CHEAPEST = np.dtype([("context", "<i4"), ("group", "<i4"), ("successor", "<i4"), ("cost", "<f4")])
_STEP = np.dtype([("context", "<i4"), ("arc", "<i4"), ("next", "<i4"), ("paid", "<f4"), ("ahead", "<f4")])
_CHEAPEST_SLOTS, _STEP_SLOTS = 1 << 16, 1 << 17
# The share of the beam within which a word may end. The others would seldom survive the look-ahead to the next word.
_WORD_BEAM = np.float32(0.6)
_FIRST_CAPACITY = 1 << 15  # tokens and moves in one frame
_OUT_OF_SPACE = -1  # in place of the last link


class TreeSearch:
    """This searches one tree graph, and holds a work space that grows as the beams demand."""

    def __init__(self, graph: TreeGraph) -> None:
        self._graph, self._capacity = graph, _FIRST_CAPACITY
        self._answers, self._steps = np.zeros(_CHEAPEST_SLOTS, _CHEAPEST), np.zeros(_STEP_SLOTS, _STEP)
        self._steps["arc"] = -1

    def run(
        self, costs: np.ndarray, future: np.ndarray, transitions: np.ndarray, limits: Limits, links: np.ndarray
    ) -> Outcome:
        graph = self._graph
        model = graph.histories, graph.successors, graph.groups, graph.spans, self._answers
        while True:
            outcome = _search(
                graph.nodes, graph.arcs, graph.finals, graph.start, graph.first_history, graph.sentence_end, model,
                self._steps, costs, future, *transitions, *limits,
                *np.empty((2, self._capacity), _TOKEN), np.full(2 * self._capacity, -1, np.int32),
                np.empty(self._capacity, _MOVE), links, np.empty(BINS, np.int64),
            )  # fmt: skip
            if outcome[0] != _OUT_OF_SPACE:
                return outcome
            self._capacity *= 4


_Model = tuple[Any, ...]  # histories, successors, groups, spans, answers


@bare_kernel
def _hash(first: int, second: int, size: int) -> np.uint32:
    """Hash a pair of numbers by multiplication, into a table whose size is a power of two."""
    mixed = np.uint64(first) * np.uint64(0xC2B2AE3D27D4EB4F) + np.uint64(second) * np.uint64(0x9E3779B97F4A7C15)
    return np.uint32((mixed >> np.uint64(32)) * np.uint64(size) >> np.uint64(32))


@bare_kernel
def _cheapest(model: _Model, context: int, group: int) -> tuple[int, np.float32]:
    """Return the cheapest successor of a history within a group, and its cost, or else -1 and infinity."""
    histories, successors, groups, spans, answers = model
    answer = answers[_hash(context, group, _CHEAPEST_SLOTS)]
    if answer.context == context and answer.group == group:
        return answer.successor, answer.cost
    place, end = np.int64(histories[np.uint32(context)].first), np.int64(histories[np.uint32(context + 1)].first)
    best, least = np.int64(-1), np.float32(np.inf)
    for span in range(groups[group].first, groups[group + 1].first):
        above = end
        while place < above:
            middle = (place + above) >> 1
            early = successors[np.uint32(middle)].pronunciation < spans[span, 0]
            place, above = select(early, middle + 1, place), select(early, above, middle)
        while place < end and successors[np.uint32(place)].pronunciation < spans[span, 1]:
            cost = successors[np.uint32(place)].cost
            best, least = select(cost < least, place, best), select(cost < least, cost, least)
            place += 1
    answer.context, answer.group, answer.successor, answer.cost = context, group, best, least
    return answer.successor, answer.cost


@bare_kernel
def _say(model: _Model, context: int, pronunciation: int) -> tuple[int, np.float32]:
    """Return the history that follows a word, and the word's cost with any back-off."""
    histories, successors = model[0], model[1]
    cost, place = np.float32(0), pronunciation
    while context != NO_HISTORY:
        found, _ = _cheapest(model, context, pronunciation)
        if found >= 0:
            place = found
            break
        cost += histories[np.uint32(context)].backoff
        context = histories[np.uint32(context)].shorter
    return successors[np.uint32(place)].history, cost + successors[np.uint32(place)].cost


@bare_kernel
def _look_ahead(model: _Model, context: int, group: int) -> tuple[int, np.float32, np.float32]:
    """Return the longest history that matters to a group, the cost of backing off to it, and its look-ahead cost."""
    histories, groups = model[0], model[2]
    kept, paid, backoff, ahead = np.int32(NO_HISTORY), np.float32(0), np.float32(0), np.float32(np.inf)
    while context != NO_HISTORY:
        (successor, cost), history = _cheapest(model, context, group), histories[np.uint32(context)]
        if successor >= 0 and kept == NO_HISTORY:
            kept = np.int32(context)
        ahead = min(ahead, backoff + cost)
        if kept == NO_HISTORY:
            paid += history.backoff
        else:
            backoff += history.backoff
        context = history.shorter
    return int(kept), paid, min(ahead, backoff + groups[np.uint32(group)].unigram)


@bare_kernel
def _slot(slots: np.ndarray, tokens: np.ndarray, node: int, context: int) -> np.uint32:
    """Return the place of this token in the hash table, or the free one where it belongs."""
    slot = _hash(context, node, len(slots))
    while slots[slot] >= 0:
        token = tokens[np.uint32(slots[slot])]
        if token.node == node and token.context == context:
            break
        slot = np.uint32((slot + 1) & (len(slots) - 1))
    return slot


@bare_kernel
def _apply_model(
    moves: np.ndarray, total: int, limit: float, arcs: np.ndarray, sources: np.ndarray, model: _Model, steps: np.ndarray
) -> tuple[int, np.float32]:
    """Add the graph's and the LM's costs to the moves. Keep those within `limit`; return their count and best cost."""
    kept, best = 0, np.float32(np.inf)
    for position in range(total):
        move, place = moves[position], moves[np.uint32(kept)]
        arc, source = arcs[move.arc], sources[move.source]
        context, changes = source.context, arc.group != SAME_GROUP
        known = steps[select(changes, _hash(context, move.arc, _STEP_SLOTS), 0)]
        if changes & ((known.context != context) | (known.arc != move.arc)):
            known.context, known.arc, said = context, move.arc, np.float32(0)
            if arc.word:
                context, said = _say(model, context, arc.pronunciation)
            known.next, paid, known.ahead = _look_ahead(model, context, arc.group)
            known.paid = said + paid
        step = arc.cost + select(changes, known.paid + known.ahead - source.ahead, 0)
        cost = move.cost + step
        place.source, place.arc, place.cost, place.step = move.source, move.arc, cost, step
        place.context, place.ahead = select(changes, known.next, context), select(changes, known.ahead, source.ahead)
        kept += cost < limit
        best = select(cost < best, cost, best)
    return kept, best


@bare_kernel
def _search(
    nodes: np.ndarray,
    arcs: np.ndarray,
    finals: np.ndarray,
    start: int,
    first_history: int,
    sentence_end: int,
    model: _Model,
    steps: np.ndarray,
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
    links: np.ndarray,
    histogram: np.ndarray,
) -> Outcome:
    """Run the Viterbi beam search over one utterance. The arguments that `beam` has too mean the same as there."""
    count, used, first, never, best = 1, ROOT + 1, tokens[0], np.float32(np.inf), np.float32(0)
    first.node, first.cost, first.grammar, first.link, first.history, first.margin = start, 0.0, 0.0, ROOT, 0, never
    first.context, first.ahead = first_history, 0.0
    for frame in range(len(costs)):
        cutoff = np.float32(prune(tokens, count, best, beam, max_active, histogram))
        width = np.minimum(beam, cutoff - best + np.float32(0.5))
        old, tokens, row, best = tokens, old, costs[frame], never
        looping = count if frame else 0  # the start is no HMM state
        for index in range(looping):
            source = old[index]
            source.cost = select(source.cost <= cutoff, source.cost - future[frame - 1, source.pdf], never)
            cost = source.cost + stay[source.pdf] + row[source.pdf]
            best = select(cost < best, cost, best)

        total = 0
        for index in range(count):
            source = old[index]
            low, high = nodes[np.uint32(source.node)].first, nodes[np.uint32(source.node + 1)].first
            if total + high - low + count > len(moves):
                return _OUT_OF_SPACE, 0.0, 0.0, False, used
            for position in range(low, select(source.cost <= cutoff, high, low)):
                arc, move = arcs[np.uint32(position)], moves[np.uint32(total)]
                cost = source.cost + enter[np.uint32(arc.pdf)] + row[np.uint32(arc.pdf)]
                move.source, move.arc, move.cost = index, position, cost + penalty * np.float32(arc.word != 0)
                # The n-gram model can only add to the cost, so it need not be asked about the moves that fail here.
                total += move.cost + arc.cost < best + select(arc.word != 0, width * _WORD_BEAM, width)
        total, best_move = _apply_model(moves, total, best + width, arcs, old, model, steps)
        best = min(best, best_move)

        count, limit = 0, best + width
        for index in range(looping):
            source = old[index]
            cost = source.cost + stay[source.pdf] + row[source.pdf]
            tokens[np.uint32(count)] = source
            tokens[np.uint32(count)].cost = cost
            count += cost < limit
        for index in range(count):
            token = tokens[index]
            token.slot = _slot(slots, tokens, token.node, token.context)
            slots[token.slot] = index
        for position in range(total):
            move = moves[position]
            if move.cost >= limit:
                continue
            arc, source = arcs[move.arc], old[move.source]
            slot = _slot(slots, tokens, arc.target, move.context)
            if slots[slot] < 0:
                token, slots[slot] = tokens[np.uint32(count)], count
                count += 1
                token.node, token.pdf, token.slot = arc.target, arc.pdf, slot
                token.context, token.ahead, token.grammar = move.context, move.ahead, source.grammar + move.step
                token.link, token.history, token.margin = source.link, source.history, source.margin
                token.cost = never if arc.word else move.cost  # `offer` records the word
                if not arc.word:
                    continue
            token = tokens[np.uint32(slots[slot])]
            used = offer(token, source, move.cost, move.step, arc.word, links, used, lattice_beam)
        for index in range(count):
            slots[tokens[index].slot] = -1

    complete = False
    for index in range(count):
        complete |= finals[tokens[index].node] < never
    end = old[0]
    end.cost, end.grammar, end.link = never, 0.0, ROOT
    for index in range(count):
        token, final = tokens[index], np.float32(0)
        if complete:
            final = finals[token.node] + _say(model, token.context, sentence_end)[1] - token.ahead
        if final < never:
            used = offer(end, token, token.cost + final, final, 0, links, used, lattice_beam)
    return end.link, end.cost, end.grammar, complete, used
