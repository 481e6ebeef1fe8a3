"""Cross-word triphones with tied states, trained from another model's alignments (Ghai 2011, section 2.3.2)."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from pydantic import Field

from smallvoice.errors import InputError
from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.lexicon import Lexicon
from smallvoice.model.acoustic import Model
from smallvoice.model.gmm import Posteriors
from smallvoice.model.statistics import Statistics
from smallvoice.model.topology import Topology
from smallvoice.train.baum_welch import Trainer, baum_welch, build_graphs, expect, maximise
from smallvoice.train.examples import Example, TrainingSet
from smallvoice.train.flat_start import flat_mixtures
from smallvoice.train.sizes import LEAVES, TIED_GAUSSIANS, Size
from smallvoice.train.tree import ContextStatistics, cluster_questions, grow_tree, read_questions
from smallvoice.train.update import share_gaussians

log = logging.getLogger(__name__)


class Triphone(Trainer):
    """Takes its phones and lexicon from the model that aligned the training set."""

    iterations: int = Field(20, ge=1, le=1000)
    realign_every: int = Field(5, ge=1)
    leaves: Size = 1000  # tied states, at most
    leaf_frames: float = Field(100, ge=1)  # the fewest that a split may leave on either side
    questions: Path | None = None  # None: find them by clustering
    gaussians: Size = 6000  # in all

    def train(self, frontend: FrontEnd, lexicon: Lexicon, data: TrainingSet) -> Model:
        aligner = aligner_of(data)
        model = self.tie_states(replace(aligner, frontend=frontend, projection=None, first_pass=None), data)
        return baum_welch(model, data, self, self.final_sizes(data))

    def final_sizes(self, data: TrainingSet) -> Callable[[np.ndarray], np.ndarray]:
        return partial(share_gaussians, total=TIED_GAUSSIANS.resolve(self.gaussians, data))

    def tie_states(self, model: Model, data: TrainingSet) -> Model:
        """A Gaussian for each leaf of a new tree, over the features of `model`. The examples get graphs for it."""
        for example in data.examples:
            example.features = model.features(example.statics)
        contexts = [_frame_contexts(example, model.topology) for example in data.examples]
        statistics = _context_statistics(contexts, data.examples)
        if self.questions:
            questions = read_questions(self.questions, model.topology.units)
        else:
            questions = cluster_questions(statistics, model.topology)
        topology = grow_tree(
            statistics,
            questions,
            model.topology,
            leaves=LEAVES.resolve(self.leaves, data),
            least_frames=self.leaf_frames,
        )
        log.info(
            "%d seen contexts in %d tied states, by %d questions",
            len(statistics.contexts),
            topology.pdfs,
            len(questions),
        )

        for example, frames in zip(data.examples, contexts, strict=True):
            posteriors = example.alignment.posteriors._replace(owners=topology.table[tuple(frames.T)])
            example.alignment = replace(example.alignment, posteriors=posteriors)
        mixtures = flat_mixtures(topology.pdfs, data)
        model = replace(model, topology=topology, mixtures=mixtures, loops=np.full(topology.pdfs, 0.6))
        model = maximise(model, expect(model, data), self)
        build_graphs(model, data)
        return model


def aligner_of(data: TrainingSet) -> Model:
    if not data.aligner:
        raise InputError("triphones are trained from alignments; name a monophone or triphone model as the aligner")
    return data.aligner


def _frame_contexts(example: Example, topology: Topology) -> np.ndarray:
    """Along the best path, each frame's HMM state and the units before and after its own, as (frames, 3)."""
    slots, units, states, _ = example.graph.labels[example.alignment.nodes].T
    begins = np.diff(slots, prepend=-1) != 0
    spoken, position = np.pad(units[begins], 1), np.cumsum(begins)
    return np.column_stack([topology.offsets[units] + states, spoken[position - 1], spoken[position + 1]])


def _context_statistics(contexts: list[np.ndarray], examples: list[Example]) -> ContextStatistics:
    shape = (max(frames.max() for frames in contexts) + 1,) * 3
    codes = [np.ravel_multi_index(tuple(frames.T), shape) for frames in contexts]
    seen = np.unique(np.concatenate(codes))
    sums = Statistics.zeros(len(seen), examples[0].features.shape[1])
    for example, code in zip(examples, codes, strict=True):
        frames, _, weights = example.alignment.posteriors
        sums.accumulate(example.features, Posteriors(frames, np.searchsorted(seen, code).astype(np.int32), weights))
    moments = np.column_stack([sums.occupancy, sums.sums, sums.squares])
    return ContextStatistics(np.column_stack(np.unravel_index(seen, shape)), moments)
