"""Align a chunk's examples, after a first pass that keeps those which can be aligned."""

import logging
from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from smallvoice.base.errors import InputError, abridged
from smallvoice.graphs.transcript_graph import TranscriptGraph, transcript_graph
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.gmm import GaussianScorer
from smallvoice.model.posteriors import Posteriors
from smallvoice.model.topology import Topology
from smallvoice.search.align import StateAlignment, align
from smallvoice.train.data.chunks import Chunk, Example, TrainingSet
from smallvoice.train.data.pause_edges import held_pauses
from smallvoice.train.passes import Arrays

log = logging.getLogger(__name__)

ALL_TOO_SHORT = "nothing to train on, as all utterances are too short for their words; check the transcripts"


class ChunkAlignment(NamedTuple):
    """This holds the alignments of several examples as one. It is stored as the item `alignment`."""

    frames: np.ndarray  # (posteriors,), as are the next three
    pdfs: np.ndarray
    weights: np.ndarray  # the posterior of that pdf at that frame
    stays: np.ndarray  # the part of it that arrived by the self-loop
    log_likelihood: np.ndarray  # ()

    @property
    def posteriors(self) -> Posteriors:
        return Posteriors(self.frames, self.pdfs, self.weights)


def align_examples(
    model: AcousticModel, chunk: Chunk, features: np.ndarray, numbers: Iterable[int], *, scale: float = 1.0
) -> ChunkAlignment:
    """Align the examples of these `numbers` by forward-backward. `scale` is the acoustic scale."""
    # An empty first part sets the dtypes, also where there is no example.
    parts = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0, np.float32), np.zeros(0, np.float32))]
    likelihood = 0.0
    for number in numbers:
        span, bias = chunk.spans[number], None
        if "pauses" in chunk:
            bias = partial(held_pauses, model.topology.is_silence, chunk["pauses"]["frames"][span])
        scorer = GaussianScorer(model.mixtures, features[span])
        found = align(chunk.graphs[number], scorer, model.loops, scale=scale, bias=bias)
        assert found, "the first pass keeps only what can be aligned"
        frames, pdfs, weights = found.posteriors
        parts.append((frames + np.int32(span.start), pdfs, weights, found.stays))
        likelihood += found.log_likelihood
    frames, pdfs, weights, stays = (np.concatenate(column) for column in zip(*parts, strict=True))
    return ChunkAlignment(frames, pdfs, weights, stays, np.array(likelihood))


def frame_contexts(graph: TranscriptGraph, path: StateAlignment | None, topology: Topology) -> np.ndarray:
    """Return (frames, 4) along a best path: the HMM state, the left and right units, and whether it looped."""
    assert path, "the first pass keeps only what can be aligned"
    slots, units, states, _ = graph.labels[path.nodes].T
    begins = np.diff(slots, prepend=-1) != 0
    spoken = np.pad(units[begins], 1)  # unit 0, silence, is the context at both ends
    position = np.cumsum(begins)  # of each frame's unit in `spoken`
    columns = [topology.offsets[units] + states, spoken[position - 1], spoken[position + 1], path.stays]
    return np.column_stack(columns).astype(np.int32)


def keep_contexts(chunk: Chunk, contexts: Sequence[np.ndarray]) -> None:
    chunk["contexts"] = {"frames": np.concatenate([np.zeros((0, 4), np.int32), *contexts])}


def alignment_from_contexts(chunk: Chunk, topology: Topology) -> ChunkAlignment:
    """Return the chunk's stored best paths as an alignment to the pdfs of this topology."""
    states, lefts, rights, stays = chunk["contexts"]["frames"].T
    pdfs = topology.table[states, lefts, rights] if topology.has_context else topology.table[states, 0, 0]
    frames = np.arange(len(pdfs), dtype=np.int32)
    ones = np.ones(len(pdfs), np.float32)
    return ChunkAlignment(frames, pdfs, ones, stays.astype(np.float32), np.array(0.0))


def keep_alignable(
    chunk: Chunk, lexicon: Lexicon, topology: Topology, width: int
) -> list[tuple[Example, TranscriptGraph]]:
    """Load and keep the chunk's speech. Examples with too few frames for their words are reported and left out."""
    speakers, short = [], []
    for examples in chunk.loaded():
        pairs = [(example, transcript_graph(example.words, lexicon, topology)) for example in examples]
        speakers.append([(example, graph) for example, graph in pairs if len(example.statics) >= graph.least_frames])
        short += [example.id for example, graph in pairs if len(example.statics) < graph.least_frames]
    if short := sorted(set(short)):
        log.warning(
            "left out of training, as %d utterances are too short for their words: %s", len(short), abridged(short)
        )
        log.info("all utterances left out: %s", " ".join(short))
    chunk.keep([[example for example, _ in pairs] for pairs in speakers], width)
    return [pair for pairs in speakers for pair in pairs]


def count_frames(data: TrainingSet, sums: Arrays) -> None:
    """Note how many frames the first pass kept, and refuse a training set that has none."""
    if not sums["frames"]:
        raise InputError(ALL_TOO_SHORT)
    data.frames = int(sums["frames"])
