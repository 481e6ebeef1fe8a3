"""The stretches of frames that a best path gives to each phone and pause."""

from typing import NamedTuple

import numpy as np

from smallvoice.model.topology import Topology
from smallvoice.search.align import Alignment
from smallvoice.search.transcript_graph import TranscriptGraph


class Segment(NamedTuple):
    unit: str
    word: int  # position in the transcript; -1 for a pause
    start: int  # frames
    end: int


def unit_segments(graph: TranscriptGraph, path: Alignment, topology: Topology) -> list[Segment]:
    slots, units, _, words = graph.labels[path.nodes].T
    starts = np.flatnonzero(np.diff(slots, prepend=-1)).tolist()
    return [
        Segment(topology.units[units[start]], int(words[start]), start, end)
        for start, end in zip(starts, [*starts[1:], len(slots)], strict=True)
    ]
