"""Beam search over a `TreeGraph`: a token is a node and a history of the n-gram model. The lattice is that of `beam`.

A token has already paid for the likeliest word that it can still say: LM look-ahead (Ortmanns and Ney 2000). Once its
history has no n-gram for any of those words, it backs off and merges with the tokens of the shorter history (Nolden,
Ney and Schlüter 2011). Neither changes the cost of a finished path, which is exactly the model's.
"""

from typing import Any

import numpy as np

from smallvoice.kernels import bare_kernel
from smallvoice.search.beam import BINS, ROOT, TOKEN, Limits, Outcome, offer, prune
from smallvoice.search.graph import NO_HISTORY, SAME_GROUP, TreeGraph

# `context` is the model's history, `ahead` what has been paid of the next word, and `slot` a place in the hash table.
_TOKEN = np.dtype([*TOKEN.descr, ("context", "<i4"), ("ahead", "<f4"), ("slot", "<u4"), ("pdf", "<u4")])
# What `_cheapest` found. A later question with the same hash takes its place.
_ANSWER = np.dtype([("context", "<i4"), ("group", "<i4"), ("successor", "<i4"), ("cost", "<f4")])
_ANSWERS = 1 << 17
_OUT_OF_TOKENS = -1  # in place of the last link


class TreeSearch:
    """The work space for searching one graph. It grows as the beams demand."""

    def __init__(self, graph: TreeGraph) -> None:
        self._graph, self._capacity = graph, 1 << 14
        self._answers = np.zeros(_ANSWERS, _ANSWER)

    def run(self, costs: np.ndarray, transitions: np.ndarray, limits: Limits, links: np.ndarray) -> Outcome:
        graph = self._graph
        model = graph.histories, graph.successors, graph.groups, graph.spans, self._answers
        while True:
            outcome = _search(
                graph.nodes, graph.arcs, graph.finals, graph.start, graph.first_history, graph.sentence_end, model,
                costs, *transitions, *limits,
                *np.empty((2, self._capacity), _TOKEN), np.full(4 * self._capacity, -1, np.int32),
                links, np.empty(BINS, np.int64),
            )  # fmt: skip
            if outcome[0] != _OUT_OF_TOKENS:
                return outcome
            self._capacity *= 4


_Model = tuple[Any, ...]  # histories, successors, groups, spans, answers


@bare_kernel
def _hash(first: int, second: int, size: int) -> np.uint32:
    """Multiplicative hashing of a pair, for a size that is a power of two."""
    mixed = (np.uint64(first) << np.uint64(32) | np.uint64(second)) * np.uint64(0x9E3779B97F4A7C15)
    return np.uint32((mixed >> np.uint64(32)) * np.uint64(size) >> np.uint64(32))


@bare_kernel
def _cheapest(model: _Model, context: int, group: int) -> tuple[int, np.float32]:
    """The cheapest successor of a history within a group, and its cost; or -1 and infinity."""
    histories, successors, groups, spans, answers = model
    answer = answers[_hash(context, group, _ANSWERS)]
    if answer.context == context and answer.group == group:
        return answer.successor, answer.cost
    place, end = np.int64(histories[np.uint32(context)].first), np.int64(histories[np.uint32(context + 1)].first)
    best, least = np.int64(-1), np.float32(np.inf)
    for span in range(groups[group].first, groups[group + 1].first):
        above = end
        while place < above:
            middle = (place + above) >> 1
            if successors[np.uint32(middle)].pronunciation < spans[span, 0]:
                place = middle + 1
            else:
                above = middle
        while place < end and successors[np.uint32(place)].pronunciation < spans[span, 1]:
            if successors[np.uint32(place)].cost < least:
                best, least = place, successors[np.uint32(place)].cost
            place += 1
    answer.context, answer.group, answer.successor, answer.cost = context, group, best, least
    return answer.successor, answer.cost


@bare_kernel
def _say(model: _Model, context: int, pronunciation: int) -> tuple[int, np.float32]:
    """The history after a word, and the word's cost."""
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
    """The longest history that matters to a group, the cost of backing off to it, and the look-ahead from there."""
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
    """The place of this token in the hash table, or the free one where it belongs."""
    slot = _hash(context, node, len(slots))
    while slots[slot] >= 0:
        token = tokens[np.uint32(slots[slot])]
        if token.node == node and token.context == context:
            break
        slot = np.uint32((slot + 1) & (len(slots) - 1))
    return slot


@bare_kernel
def _search(
    nodes: np.ndarray,
    arcs: np.ndarray,
    finals: np.ndarray,
    start: int,
    first_history: int,
    sentence_end: int,
    model: _Model,
    costs: np.ndarray,
    stay: np.ndarray,
    enter: np.ndarray,
    penalty: float,
    beam: float,
    max_active: int,
    lattice_beam: float,
    tokens: np.ndarray,
    old: np.ndarray,
    slots: np.ndarray,
    links: np.ndarray,
    histogram: np.ndarray,
) -> Outcome:
    """The Viterbi beam search of one utterance, with the arguments of that in `beam`."""
    count, used, first, never, best = 1, ROOT + 1, tokens[0], np.float32(np.inf), np.float32(0)
    first.node, first.cost, first.grammar, first.link, first.history, first.margin = start, 0.0, 0.0, ROOT, 0, never
    first.context, first.ahead = first_history, 0.0
    for frame in range(len(costs)):
        cutoff = np.float32(prune(tokens, count, best, beam, max_active, histogram))
        width = np.minimum(beam, cutoff - best + np.float32(0.5))
        old, tokens, row, best, active = tokens, old, costs[frame], never, 0
        for index in range(count):
            old[np.uint32(active)] = old[index]
            active += old[index].cost <= cutoff
        for index in range(active if frame else 0):
            best = min(best, old[index].cost + stay[old[index].pdf] + row[old[index].pdf])
        count = 0
        for index in range(active if frame else 0):
            source = old[index]
            cost = source.cost + stay[source.pdf] + row[source.pdf]
            if cost < best + width:
                slot = _slot(slots, tokens, source.node, source.context)
                tokens[count], slots[slot] = source, count
                tokens[count].cost, tokens[count].slot = cost, slot
                count += 1

        for index in range(active):
            source = old[index]
            for position in range(nodes[np.uint32(source.node)].first, nodes[np.uint32(source.node + 1)].first):
                arc = arcs[np.uint32(position)]
                cost = source.cost + enter[np.uint32(arc.pdf)] + row[np.uint32(arc.pdf)]
                cost += penalty * np.float32(arc.word != 0)
                if not cost + arc.cost < best + width:  # the n-gram model can only add to it
                    continue
                context, ahead, step = source.context, source.ahead, arc.cost
                if arc.group != SAME_GROUP:
                    if arc.word:
                        context, paid = _say(model, context, arc.pronunciation)
                        step += paid
                        if not cost + step - source.ahead < best + width:
                            continue
                    context, paid, ahead = _look_ahead(model, context, arc.group)
                    step += paid + ahead - source.ahead
                cost += step
                if not cost < best + width:
                    continue
                best = min(best, cost)
                slot = _slot(slots, tokens, arc.target, context)
                if slots[slot] < 0:
                    if count == len(tokens):
                        return _OUT_OF_TOKENS, 0.0, 0.0, False, used
                    token, slots[slot] = tokens[count], count
                    count += 1
                    token.node, token.pdf, token.context, token.ahead = arc.target, arc.pdf, context, ahead
                    token.slot, token.cost, token.grammar = slot, never if arc.word else cost, source.grammar + step
                    token.link, token.history, token.margin = source.link, source.history, source.margin
                    if not arc.word:
                        continue
                used = offer(tokens[np.uint32(slots[slot])], source, cost, step, arc.word, links, used, lattice_beam)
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
