"""Find the stretches of frames that a best path gives to each phone and pause."""

from typing import NamedTuple

import numpy as np

from smallvoice.graphs.transcript_graph import START, TranscriptGraph
from smallvoice.model.topology import Topology
from smallvoice.search.align import StateAlignment, align

_STATES_AT_ONCE = 1000  # about half a minute, which bounds the memory


class Segment(NamedTuple):
    unit: str
    word: int  # position in the transcript; -1 for a pause
    start: float  # frames
    end: float


def unit_segments(graph: TranscriptGraph, path: StateAlignment, topology: Topology) -> list[Segment]:
    """Return the phones and pauses along a best path, with their frames."""
    slots, units, _, words = graph.labels[path.nodes].T
    starts = np.flatnonzero(np.diff(slots, prepend=-1)).tolist()
    return [
        Segment(topology.units[units[start]], int(words[start]), start, end)
        for start, end in zip(starts, [*starts[1:], len(slots)], strict=True)
    ]


def fine_segments(
    graph: TranscriptGraph,
    path: StateAlignment,
    topology: Topology,
    log_likelihoods: np.ndarray,
    loops: np.ndarray,
    scale: float,
) -> list[Segment]:
    """Return the path's segments, with each boundary at its posterior mean, which need not be a whole frame.

    The path settles the pronunciations and the pauses. Forward-backward over its states alone, at the acoustic `scale`,
    gives each state an expected duration, and a boundary lies at the sum of those before it.
    """
    starts = np.flatnonzero(np.diff(path.nodes, prepend=-1))  # each state's first frame
    durations: list[np.ndarray] = [np.zeros(1)]
    for first in range(0, len(starts), _STATES_AT_ONCE):
        pdfs = graph.pdfs[path.nodes[starts[first : first + _STATES_AT_ONCE]]]
        end = starts[first + len(pdfs)] if first + len(pdfs) < len(starts) else len(path.nodes)
        spread = align(_chain(pdfs), log_likelihoods[starts[first] : end], loops, scale=scale)
        assert spread, "the path has a frame for each state"
        # A frame's posteriors must add up to 1, or what was dropped of them would shift all later times.
        frames, _, weights = spread.posteriors
        durations.append(np.bincount(spread.nodes, weights / np.bincount(frames, weights)[frames], len(pdfs)))
    times = np.cumsum(np.concatenate(durations)).tolist()
    edges = dict[float, float](zip([*starts.tolist(), len(path.nodes)], times, strict=True))
    return [
        each._replace(start=edges[each.start], end=edges[each.end]) for each in unit_segments(graph, path, topology)
    ]


def _chain(pdfs: np.ndarray) -> TranscriptGraph:
    count = len(pdfs)
    return TranscriptGraph(
        pdfs=pdfs,
        arc_offsets=np.arange(count + 1),
        sources=np.append(START, np.arange(count - 1)).astype(np.int32),
        weights=np.zeros(count),
        finals=np.append(np.full(count - 1, -np.inf), 0),
        labels=np.zeros((count, 4), np.int32),
        least_frames=count,
    )
