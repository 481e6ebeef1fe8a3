"""Train cross-word triphones with tied states from another model's alignments (Ghai 2011, section 2.3.2)."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import Field

from smallvoice.base.errors import InputError
from smallvoice.frontend.settings import FrontEnd
from smallvoice.graphs.transcript_graph import transcript_graph
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.gmm import GaussianScorer
from smallvoice.model.network_scorers import with_network
from smallvoice.model.posteriors import Posteriors
from smallvoice.model.scorer import Scorer
from smallvoice.model.statistics import Statistics
from smallvoice.model.topology import Topology
from smallvoice.search.align import align
from smallvoice.train.data.alignments import (
    alignment_from_contexts,
    count_frames,
    frame_contexts,
    keep_alignable,
    keep_contexts,
)
from smallvoice.train.data.chunks import Chunk, TrainingSet
from smallvoice.train.data.pause_edges import with_tight_pauses
from smallvoice.train.gmm import smoothing
from smallvoice.train.gmm.baum_welch import (
    FIRST_LOOP,
    Schedule,
    baum_welch,
    chunk_expectations,
    flat_mixtures,
    maximise,
)
from smallvoice.train.gmm.sizes import LEAVES, MONOPHONE_GAUSSIANS, TIED_GAUSSIANS, PhoneSizes, Size
from smallvoice.train.gmm.tree import ContextStatistics, cluster_questions, grow_tree, read_questions
from smallvoice.train.passes import KEYS, Arrays

log = logging.getLogger(__name__)


class Triphone(Schedule, PhoneSizes):
    """This trains tied triphones, with the phones and the lexicon of the model that aligns the training set."""

    iterations: int = Field(20, ge=1, le=1000)
    realign_every: int = Field(5, ge=1)
    leaves: Size = 1000  # tied states, at most
    leaf_frames: float = Field(100, ge=1)  # the fewest that a split may leave on either side
    questions: Path | None = None  # None: find them by clustering
    gaussians: Size = 6000  # in all; with smoothing, of the monophones
    smoothing: float = Field(0.0, ge=0)  # frames; above 0, monophones are trained, and the tied states lean on them
    tight_pauses: bool = False  # give back to each pause the frames that the aligner took from its edges, for good

    @property
    def passes(self) -> int:
        setup = 3  # the aligner's alignments, the tree's statistics, and the first Gaussians
        map_passes = 1 + smoothing.ITERATIONS if self.smoothing else 0  # a second tree's statistics, then MAP
        return setup + self.iterations + map_passes

    def train(self, frontend: FrontEnd, lexicon: Lexicon, data: TrainingSet) -> AcousticModel:
        model = self.tie_states(align_with_aligner(frontend, data, tight_pauses=self.tight_pauses), data)
        return self.smoothed(baum_welch(model, data, self, self.final_sizes(model, data)), data)

    def final_sizes(self, model: AcousticModel, data: TrainingSet) -> Callable[[np.ndarray], np.ndarray]:
        return self.sizes(MONOPHONE_GAUSSIANS if self.smoothing else TIED_GAUSSIANS, model.topology, data)

    def smoothed(self, model: AcousticModel, data: TrainingSet) -> AcousticModel:
        if not self.smoothing:
            return model
        topology = self.grow(seen_contexts(model, data), model.topology, data, LEAVES.resolve(self.leaves, data))
        return smoothing.specialise(model, topology, data, self.smoothing)

    def grow(self, statistics: ContextStatistics, topology: Topology, data: TrainingSet, leaves: int) -> Topology:
        def table() -> np.ndarray:
            if self.questions:
                questions = read_questions(self.questions, topology.units)
            else:
                questions = cluster_questions(statistics, topology)
            tied = grow_tree(statistics, questions, topology, leaves=leaves, least_frames=self.leaf_frames)
            log.info(
                "%d contexts in %d tied states, by %d questions", len(statistics.contexts), tied.pdfs, len(questions)
            )
            return tied.table

        return Topology(topology.units, topology.offsets, data.passes.remembered(table))

    def tie_states(self, model: AcousticModel, data: TrainingSet) -> AcousticModel:
        """Return a model with a Gaussian for each leaf of a new tree, over the features of `model`.

        The chunks get graphs and alignments for it.
        """
        seen = seen_contexts(model, data)
        topology = self.grow(seen, model.topology, data, 1 if self.smoothing else LEAVES.resolve(self.leaves, data))
        sums, squares = np.split(seen.moments.sum(axis=0)[1:], 2)  # they follow the occupancy
        mixtures = flat_mixtures(topology.pdfs, data.frames, sums, squares)
        flat = replace(model, topology=topology, mixtures=mixtures, loops=np.full(topology.pdfs, FIRST_LOOP))

        def work(chunk: Chunk) -> Arrays:
            chunk.keep_graphs([transcript_graph(words, flat.lexicon, topology) for _, words in chunk.texts])
            aligned = alignment_from_contexts(chunk, topology)
            chunk["alignment"] = aligned._asdict()
            return chunk_expectations(flat, chunk, chunk.features(flat), aligned)

        return maximise(flat, data.total(work, writes=["graphs", "alignment"]), self)


def align_with_aligner(
    frontend: FrontEnd, data: TrainingSet, *, tight_pauses: bool, by_network: bool = False
) -> AcousticModel:
    """Give the chunks their speech and its contexts under the aligner, and return that with the new front end.

    The aligner's Gaussians score the speech, or `by_network` its network if it has one.
    """
    aligner = data.aligner
    if not aligner:
        raise InputError("triphones are trained from alignments; name a monophone or triphone model as the aligner")

    def work(chunk: Chunk) -> Arrays:
        contexts = []
        for example, graph in keep_alignable(chunk, aligner.lexicon, aligner.topology, frontend.statics):
            features = aligner.features(example.as_aligned)
            scorer: Scorer = GaussianScorer(aligner.unadapted, features)
            if by_network and aligner.network:
                scorer = with_network(scorer, aligner.network, features)
            path = align(graph, scorer, aligner.loops, best_path=True)
            contexts.append(frame_contexts(graph, path, aligner.topology))
            if tight_pauses:
                contexts[-1] = with_tight_pauses(contexts[-1], example.as_aligned, aligner)
        keep_contexts(chunk, contexts)
        if tight_pauses:
            pdfs = alignment_from_contexts(chunk, aligner.topology).pdfs
            chunk["pauses"] = {"frames": aligner.topology.is_silence[pdfs]}
        return {"frames": np.array(sum(map(len, contexts)))}

    writes = ["speech", "contexts", *["pauses"] * tight_pauses]
    writes += [*["encoded"] * data.has_encoded, *["taught"] * data.has_teacher]
    count_frames(data, data.total(work, writes))
    return AcousticModel(frontend, aligner.lexicon, aligner.topology, aligner.mixtures, aligner.loops)


def seen_contexts(model: AcousticModel, data: TrainingSet) -> ContextStatistics:
    """Gather the moments of the model's features, for each HMM state between each pair of units."""
    shape = (model.topology.offsets[-1], len(model.topology.units), len(model.topology.units))

    def work(chunk: Chunk) -> Arrays:
        features = chunk.features(model)
        states, lefts, rights, _ = chunk["contexts"]["frames"].T
        codes = np.ravel_multi_index((states, lefts, rights), shape)  # one number for each state in context
        seen, rows = np.unique(codes, return_inverse=True)
        sums = Statistics.zeros(len(seen), features.shape[1])
        frames = np.arange(len(codes), dtype=np.int32)
        sums.accumulate(features, Posteriors(frames, rows.astype(np.int32), np.ones(len(codes), np.float32)))
        return {KEYS: seen, "moments": np.column_stack([sums.occupancy, sums.sums, sums.squares])}

    sums = data.total(work)
    return ContextStatistics(np.column_stack(np.unravel_index(sums[KEYS], shape)), sums["moments"])
