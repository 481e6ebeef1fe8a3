"""The best path through a reading graph, by token passing (Young, Russell and Thornton 1989).

Scores come block by block, and only the history of the paths that are alive is kept. So memory hardly grows with time.
"""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from smallvoice.kernels import kernel
from smallvoice.model.topology import Topology
from smallvoice.search.reading_graph import Costs, ReadingGraph

BEAM = 32.0  # in the units of the costs
_LINKS = 2_000_000  # made between two collections, at most


class Kind(IntEnum):
    PAUSE = 0
    INSERTION = 1
    ASIDE = 2
    WORD = 3


_WAITS = 3  # the kinds that stay in a gap. They come first.


class Step(NamedTuple):
    kind: Kind
    gap: int  # in which it lies; for a word, the one before it
    start: int  # frames
    end: int


class _Paths(NamedTuple):
    """The best path into each place: its score, and the last link of its history."""

    nodes: np.ndarray  # (nodes,)
    node_links: np.ndarray
    waits: np.ndarray  # (gaps, kinds of waiting)
    wait_links: np.ndarray
    arrivals: np.ndarray  # (gaps,): after the last frame, and before any jump
    arrival_links: np.ndarray
    alive: np.ndarray  # (gaps,): whether the word after the gap has any path
    band: np.ndarray  # the first gap with any path, and the one after the last


def best_reading(
    graph: ReadingGraph, blocks: Iterable[np.ndarray], topology: Topology, costs: Costs, beam: float
) -> list[Step]:
    """`blocks` are (frames, pdfs): log likelihoods over the LM weight, less those of the free loop of phones."""
    gaps, nodes = len(graph.words), len(graph.pdfs)
    paths = _Paths(
        *(np.full(nodes, -np.inf), np.full(nodes, -1)),
        *(np.full((gaps, _WAITS), -np.inf), np.full((gaps, _WAITS), -1)),
        *(-graph.start_costs, np.full(gaps, -1)),
        *(np.zeros(gaps, bool), np.array([0, gaps])),
    )
    links = np.zeros((0, 4), np.int32)  # the link before, the kind, the gap, and the frame after the step
    entry_costs, frame, most = np.array([0.0, costs.insertion, costs.aside]), 0, max(_LINKS // gaps, 1)
    for block in blocks:
        for first in range(0, len(block), most):
            scores = block[first : first + most].copy()
            silence = scores[:, topology.is_silence].max(axis=1)
            scores[:, topology.garbage_pdf] = -costs.insertion_frame  # a word without phones is any speech
            insertion = np.full_like(silence, -costs.insertion_frame)
            waiting = np.column_stack([silence, insertion, np.maximum(silence, -costs.aside_frame)])
            room = np.empty((len(links) + gaps * len(scores), 4), np.int32)
            room[: len(links)] = links
            used = _advance(graph, paths, scores, waiting, entry_costs, beam, frame, room, len(links))
            links, frame = _collect(room[:used], paths), frame + len(scores)
    steps, link = [], paths.arrival_links[np.argmax(paths.arrivals - graph.stop_costs)]
    while link >= 0:
        link, kind, gap, end = links[link].tolist()
        steps.append(Step(Kind(kind), gap, int(links[link, 3]) if link >= 0 else 0, end))
    return steps[::-1]


def _collect(links: np.ndarray, paths: _Paths) -> np.ndarray:
    """The links that some path still leads back through. The paths get their new numbers."""
    held = [(paths.node_links, paths.nodes), (paths.wait_links, paths.waits), (paths.arrival_links, paths.arrivals)]
    needed = np.zeros(len(links) + 1, bool)  # the last stands for no link
    for own, scores in held:
        own[scores == -np.inf] = -1
        needed[own] = True
    _mark_ancestors(links, needed)
    numbers = np.append(np.cumsum(needed[:-1]) - 1, -1)
    for own, _ in held:
        own[:] = numbers[own]
    kept = links[needed[:-1]]
    kept[:, 0] = numbers[kept[:, 0]]
    return kept


@kernel
def _mark_ancestors(links: np.ndarray, needed: np.ndarray) -> None:
    for link in range(len(links) - 1, -1, -1):
        if needed[link]:
            needed[links[link, 0]] = True


@kernel
def _advance(
    graph: ReadingGraph,
    paths: _Paths,
    scores: np.ndarray,
    waiting: np.ndarray,
    entry_costs: np.ndarray,
    beam: float,
    first_frame: int,
    links: np.ndarray,
    used: int,
) -> int:
    """Take the paths through these frames. Returns the number of links in use."""
    node_offsets, pdfs, arc_offsets, sources, is_first, is_last = graph[:6]
    nodes, node_links, waits, wait_links, arrivals, arrival_links, alive, band = paths
    gaps = len(alive)
    entries, entry_links = np.full(gaps, -np.inf), np.full(gaps, -1)
    floor = -np.inf  # under which a path is dropped
    for frame in range(len(scores)):
        if frame == 0:
            for gap in range(band[0], band[1]):
                floor = max(floor, arrivals[gap] - beam)
        low, high = _jump(graph, paths, floor, entries, entry_links)
        band[0], band[1], best = gaps, 0, -np.inf
        # Backwards, so that a word can hand its path to the next gap, whose own arrival is then known.
        for gap in range(high - 1, low - 1, -1):
            entry, entry_link, entries[gap], arrivals[gap] = entries[gap], entry_links[gap], -np.inf, -np.inf
            for kind in range(_WAITS):
                score = waits[gap, kind]
                if entry - entry_costs[kind] > score:
                    score, wait_links[gap, kind] = entry - entry_costs[kind], entry_link
                waits[gap, kind] = score = score + waiting[frame, kind] if score > floor else -np.inf
                if score > arrivals[gap]:
                    if arrivals[gap] == -np.inf:
                        arrival_links[gap], used = used, used + 1
                    arrivals[gap], link = score, links[arrival_links[gap]]
                    link[0], link[1], link[2], link[3] = wait_links[gap, kind], kind, gap, first_frame + frame + 1
            leaving, leaving_link = -np.inf, -1
            if alive[gap] or entry > floor:
                alive[gap] = False
                for node in range(node_offsets[gap + 1] - 1, node_offsets[gap] - 1, -1):
                    score, history = nodes[node], node_links[node]
                    if is_first[node] and entry > score:
                        score, history = entry, entry_link
                    for arc in range(arc_offsets[node], arc_offsets[node + 1]):
                        if nodes[sources[arc]] > score:
                            score, history = nodes[sources[arc]], node_links[sources[arc]]
                    if score > floor:
                        score += scores[frame, pdfs[node]]
                        nodes[node], node_links[node], alive[gap] = score, history, True
                        if is_last[node] and score > leaving:
                            leaving, leaving_link = score, history
                    else:
                        nodes[node] = -np.inf
            if leaving > -np.inf and leaving > arrivals[gap + 1]:
                if arrivals[gap + 1] == -np.inf:
                    arrival_links[gap + 1], used = used, used + 1
                arrivals[gap + 1], link = leaving, links[arrival_links[gap + 1]]
                link[0], link[1], link[2], link[3] = leaving_link, _WAITS, gap, first_frame + frame + 1
            if alive[gap] or arrivals[gap] > -np.inf:
                band[0], band[1] = gap, max(band[1], min(gap + 2, gaps))
                best = max(best, arrivals[gap], leaving)
        # The beam hangs from the best path in a gap, so one always reaches the end.
        floor = best - beam
    return used


@kernel
def _jump(
    graph: ReadingGraph, paths: _Paths, floor: float, entries: np.ndarray, entry_links: np.ndarray
) -> tuple[int, int]:
    """The best path into each gap, by one jump or none. Returns the band of gaps that now have a path.

    A jump's cost is linear in its length, so one sweep carries the best path past all gaps.
    """
    arrivals, arrival_links, is_start, is_end = paths.arrivals, paths.arrival_links, graph.is_start, graph.is_end
    low, high = first, last = paths.band[0], paths.band[1]
    for gap in range(first, last):
        entries[gap], entry_links[gap] = arrivals[gap], arrival_links[gap]
    for jump in graph.jumps:
        step, cost, per_word, to_start, from_end = jump.step, jump.cost, jump.per_word, jump.to_start, jump.from_end
        gap, carried, link = first if step > 0 else last - 1, -np.inf, -1
        while 0 <= gap < len(entries) and (first <= gap < last or carried > floor):
            if carried > entries[gap] and carried > floor and (is_start[gap] or not to_start):
                entries[gap], entry_links[gap] = carried, link
                low, high = min(low, gap), max(high, gap + 1)
            if arrivals[gap] - cost > carried and (is_end[gap] or not from_end):
                carried, link = arrivals[gap] - cost, arrival_links[gap]
            gap, carried = gap + step, carried - per_word
    return low, high
