"""Time-synchronous beam search: token passing over a `Graph`, in Kaldi's units of cost.

Each token points into a list of links. A link records a word, or a place where another path lost to the
token's own by less than the lattice beam. Together the links are a word lattice.
"""

import numpy as np

from smallvoice.kernels import bare_kernel
from smallvoice.search.graph import JUNCTION

ROOT = 0  # the link at which every path begins
# `grammar` is the part of `cost` that came from the graph. `history` is a hash of the words so far, and `margin`
# is how much more the token's best path with other words costs.
TOKEN = np.dtype(
    [("node", "<i4"), ("cost", "<f4"), ("grammar", "<f4"), ("link", "<i4"), ("history", "<u4"), ("margin", "<f4")]
)
# A word's link has `word` set. Otherwise `rival` lost here by `extra`, of which `extra_grammar` in the graph.
LINK = np.dtype([("previous", "<i4"), ("word", "<i4"), ("rival", "<i4"), ("extra", "<f4"), ("extra_grammar", "<f4")])
BINS = 128


@bare_kernel
def _offer(
    token: np.record, source: np.record, cost: float, step: float, word: int, links: np.ndarray, used: int, beam: float
) -> int:
    """Let the path from `source`, with a further grammar cost and word, compete for `token`.

    The loser stays in the lattice if it holds other words than the winner's within the lattice `beam`.
    Returns the new count of links.
    """
    if cost >= token.cost + beam or used + 2 > len(links):
        return used
    link, history, margin, grammar = source.link, source.history, source.margin, source.grammar + step
    if word:
        history = ((history + word) * 2654435761 + (history >> 15)) & 0xFFFFFFFF
    wins, extra = cost < token.cost, abs(cost - token.cost)
    other_words = extra if history != token.history else extra + (token.margin if wins else margin)
    forks = other_words < beam and (word != 0 or link != token.link)
    if word and (wins or forks):
        links[used].previous, links[used].word = link, word
        link, used = used, used + 1
    if forks:
        fork = links[used]
        fork.previous, fork.rival = (link, token.link) if wins else (token.link, link)
        fork.word, fork.extra = 0, extra
        fork.extra_grammar = token.grammar - grammar if wins else grammar - token.grammar
        token.link = link = used
        token.margin = margin = min(other_words, margin if wins else token.margin)
        used += 1
    if wins:
        token.cost, token.grammar, token.link, token.history, token.margin = cost, grammar, link, history, margin
    return used


@bare_kernel
def _claim(tokens: np.ndarray, count: int, slots: np.ndarray, node: int) -> int:
    """Make sure that the node has a token. Returns the new count of tokens."""
    if slots[node] >= 0:
        return count
    slots[node] = count
    tokens[count].node, tokens[count].cost = node, np.inf
    return count + 1


@bare_kernel
def _cutoff(tokens: np.ndarray, count: int, best: float, beam: float, max_active: int, histogram: np.ndarray) -> float:
    """The beam's cost limit, lowered until about `max_active` tokens are left."""
    if count > max_active:
        histogram[:] = 0
        for slot in range(count):
            if tokens[slot].cost < best + beam:
                histogram[min(max(int((tokens[slot].cost - best) / beam * BINS), 0), BINS - 1)] += 1
        for position in range(BINS):
            max_active -= histogram[position]
            if max_active <= 0:
                return best + beam * (position + 1) / BINS
    return best + beam


@bare_kernel
def search(
    nodes: np.ndarray,
    arcs: np.ndarray,
    finals: np.ndarray,
    start: int,
    depth: int,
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
) -> tuple[int, float, float, bool, int]:
    """Search (frames, pdfs) acoustic `costs`. The last five arguments are work space, with `slots` all -1.

    `enter` is the cost of leaving a state, which is paid on the way in. Returns the last link, the best cost,
    its grammar part, whether the path reached the grammar's end, and the number of links used.
    """
    count, used = _claim(tokens, 0, slots, start), ROOT + 1
    first = tokens[0]
    first.cost, first.grammar, first.link, first.history, first.margin = 0.0, 0.0, ROOT, 0, np.inf
    best, limit, leader = 0.0, beam, 0
    for frame in range(len(costs) + 1):
        settled = 0
        for level in range(depth):
            for slot in range(settled, count):
                token = tokens[slot]
                node = nodes[token.node]
                if node.pdf != JUNCTION:
                    settled = slot + 1
                if node.depth != level or token.cost > limit:
                    continue
                for index in range(node.first, node.split):
                    arc = arcs[index]
                    cost = token.cost + arc.cost + (penalty if arc.word else 0.0)
                    if cost < limit:
                        count = _claim(tokens, count, slots, arc.target)
                        target = tokens[slots[arc.target]]
                        used = _offer(target, token, cost, arc.cost, arc.word, links, used, lattice_beam)
        for slot in range(count):
            slots[tokens[slot].node] = -1
        if frame == len(costs) or not count:
            break

        cutoff = _cutoff(tokens, count, best, beam, max_active, histogram)
        width = min(beam, cutoff - best + 0.5)
        old, tokens, waiting, count = tokens, old, count, 0
        row, best = costs[frame], np.inf
        # The leader goes first, so that the limit is tight from the start.
        for turn in range(-1, waiting):
            token = old[leader if turn < 0 else turn]
            if token.cost > cutoff or turn == leader:
                continue
            node = nodes[token.node]
            if node.pdf != JUNCTION:
                cost = token.cost + stay[node.pdf] + row[node.pdf]
                if cost < best + width:
                    best = min(best, cost)
                    count = _claim(tokens, count, slots, token.node)
                    used = _offer(tokens[slots[token.node]], token, cost, 0.0, 0, links, used, lattice_beam)
            for index in range(node.split, nodes[token.node + 1].first):
                arc = arcs[index]
                cost = token.cost + arc.cost + enter[arc.pdf] + row[arc.pdf] + (penalty if arc.word else 0.0)
                if cost < best + width:
                    best = min(best, cost)
                    count = _claim(tokens, count, slots, arc.target)
                    target = tokens[slots[arc.target]]
                    used = _offer(target, token, cost, arc.cost, arc.word, links, used, lattice_beam)
        limit, leader = best + width, 0
        for slot in range(count):
            if tokens[slot].cost < tokens[leader].cost:
                leader = slot

    complete = False
    for slot in range(count):
        complete |= finals[tokens[slot].node] < np.inf
    end = old[0]
    end.cost, end.grammar, end.link = np.inf, 0.0, ROOT
    for slot in range(count):
        token = tokens[slot]
        final = finals[token.node] if complete else np.float32(0.0)
        used = _offer(end, token, token.cost + final, final, 0, links, used, lattice_beam)
    return end.link, end.cost, end.grammar, complete, used
