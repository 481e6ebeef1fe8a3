"""Embedded Baum-Welch re-estimation with mixture splitting (Ghai 2011, appendix B.1)."""

import logging
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from smallvoice.errors import InputError, abridged
from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.lexicon import Lexicon
from smallvoice.model.acoustic import Model
from smallvoice.model.gmm import Posteriors
from smallvoice.model.statistics import Statistics
from smallvoice.parallel import report_progress
from smallvoice.search.align import Alignment, align
from smallvoice.search.transcript_graph import transcript_graph
from smallvoice.settings import Settings
from smallvoice.train.examples import Example, TrainingSet
from smallvoice.train.update import split_mixtures, update_mixtures

log = logging.getLogger(__name__)

_GARBAGE_STRIDE = 4  # the garbage model learns from every fourth frame of all speech
_ANNEALING_FRAMES = 250_000  # enough for single Gaussians; no beam can speed these iterations up
_LOOP_RANGE = (0.05, 0.99)


class Trainer(Settings):
    """The settings that all types of model share.

    The mixtures start to grow after a fifth of the iterations, and are full with a fifth to go.
    """

    iterations: int = Field(25, ge=1, le=1000)
    realign_every: int = Field(2, ge=1)
    variance_floor: float = Field(0.01, gt=0, le=1)  # share of the variance of all data
    variance_smoothing: float = Field(0.0, ge=0)  # frames
    garbage_gaussians: int = Field(64, ge=1)
    seed: int = Field(0, ge=0)

    @abstractmethod
    def train(self, frontend: FrontEnd, lexicon: Lexicon, data: TrainingSet) -> Model: ...


@dataclass(frozen=True, eq=False)
class Expectations:
    statistics: Statistics
    occupancy: np.ndarray  # (pdfs,), in frames
    stays: np.ndarray  # (pdfs,): self-loops taken
    log_likelihood: float  # at the last alignment

    def __add__(self, other: "Expectations") -> "Expectations":
        return Expectations(
            self.statistics + other.statistics,
            self.occupancy + other.occupancy,
            self.stays + other.stays,
            self.log_likelihood + other.log_likelihood,
        )


def build_graphs(model: Model, data: TrainingSet) -> None:
    """Give each example its graph. Those with too few frames for their words are reported and left out."""
    for example in data.examples:
        example.graph = transcript_graph(example.words, model.lexicon, model.topology)
    if short := sorted(e.id for e in data.examples if len(e.features) < e.graph.least_frames):
        data.keep(lambda example: len(example.features) >= example.graph.least_frames)
        message = f"{len(short)} utterances are too short for their words: {abridged(short)}"
        if not data.speakers:
            raise InputError(f"nothing to train on, as all {message}; check the transcripts")
        log.warning("left out of training, as %s", message)
        log.info("all utterances left out: %s", " ".join(short))


def align_example(model: Model, example: Example, *, best_path: bool = False, scale: float = 1.0) -> Alignment:
    alignment = align(example.graph, model.mixtures, model.loops, example.features, best_path=best_path, scale=scale)
    assert alignment, "build_graphs keeps only what can be aligned"
    return alignment


def realign(model: Model, data: TrainingSet, *, best_path: bool = False) -> None:
    def work(example: Example) -> None:
        example.alignment = align_example(model, example, best_path=best_path)

    data.each(work)


def align_with(aligner: Model, data: TrainingSet, statics: Mapping[str, np.ndarray]) -> None:
    """Give the examples their best paths under an earlier model, from its own static features by utterance."""
    for example in data.examples:
        # At another sample rate, rounding may give a frame more or less.
        own, frames = statics[example.id], len(example.statics)
        example.features = aligner.features(own.take(np.arange(frames), axis=0, mode="clip") if len(own) else own)
    build_graphs(aligner, data)
    realign(replace(aligner, mixtures=aligner.unadapted), data, best_path=True)
    data.aligner = aligner


def with_garbage(model: Model, posteriors: Posteriors) -> Posteriors:
    """The posteriors, with a sample of the speech frames given to the garbage model as well."""
    sample = posteriors.select(
        (posteriors.frames % _GARBAGE_STRIDE == 0) & ~model.topology.is_silence[posteriors.owners]
    )
    frames, index = np.unique(sample.frames, return_inverse=True)
    garbage = (frames, np.full_like(frames, model.topology.garbage_pdf), np.bincount(index, sample.weights))
    return Posteriors(*(np.concatenate(pair, dtype=pair[0].dtype) for pair in zip(posteriors, garbage, strict=True)))


def expect(
    model: Model, data: TrainingSet, *, scale: float = 1.0, observed: Callable[[Example], np.ndarray] | None = None
) -> Expectations:
    """From the examples' alignments. With an acoustic `scale` below 1, from new ones, too diffuse to be kept.

    `observed` gives other features to sum, in place of those that choose the Gaussians.
    """
    mixtures = model.mixtures

    def work(shard: list[Example]) -> Expectations:
        statistics = Statistics.zeros(*mixtures.means.shape)
        occupancy, stays = np.zeros((2, mixtures.pdfs))
        likelihood = 0.0
        for example in shard:
            alignment = align_example(model, example, scale=scale) if scale < 1 else example.alignment
            posteriors = alignment.posteriors
            shares, _ = mixtures.share_out(example.features, with_garbage(model, posteriors))
            statistics.accumulate(observed(example) if observed else example.features, shares)
            occupancy += np.bincount(posteriors.owners, posteriors.weights, mixtures.pdfs)
            stays += np.bincount(posteriors.owners, alignment.stays, mixtures.pdfs)
            likelihood += alignment.log_likelihood
        return Expectations(statistics, occupancy, stays, likelihood)

    return data.total(work)


def maximise(model: Model, expectations: Expectations, schedule: Trainer) -> Model:
    statistics, occupancy = expectations.statistics, expectations.occupancy
    frames = statistics.occupancy.sum()
    variance = statistics.squares.sum(axis=0) / frames - (statistics.sums.sum(axis=0) / frames) ** 2
    floor = np.maximum(schedule.variance_floor * variance, 1e-6)
    loops = np.clip(expectations.stays / np.maximum(occupancy, 1.0), *_LOOP_RANGE)
    return replace(
        model,
        mixtures=update_mixtures(model.mixtures, statistics, floor, schedule.variance_smoothing),
        loops=np.where(occupancy >= 1, loops, model.loops),
    )


def baum_welch(
    model: Model,
    data: TrainingSet,
    schedule: Trainer,
    final_sizes: Callable[[np.ndarray], np.ndarray],
    *,
    first_scale: float = 1.0,
    before: Callable[[int, Model], Model] = lambda _, model: model,
) -> Model:
    """Train on examples that have features and graphs.

    `final_sizes` gives each pdf's last number of Gaussians from the pdfs' occupancy. `before` is called with
    each iteration's number, and may transform the model and the features.
    """
    rng = np.random.default_rng(schedule.seed)
    margin = schedule.iterations // 5
    history = []
    for iteration in range(1, schedule.iterations + 1):
        scale = first_scale ** (1 - (iteration - 1) / margin) if iteration <= margin else 1.0
        due = (iteration - margin - 1) % schedule.realign_every == 0
        aligning = scale == 1 and (due or data.examples[0].alignment is None)
        if aligning:
            realign(model, data)
        model = before(iteration, model)
        expectations = expect(model, data.sample(_ANNEALING_FRAMES) if scale < 1 else data, scale=scale)
        if aligning:
            history.append(expectations.log_likelihood / expectations.occupancy.sum())
            gaussians = len(model.mixtures.weights)
            log.info("iteration %d: %d Gaussians, log likelihood %.4f per frame", iteration, gaussians, history[-1])
        model = maximise(model, expectations, schedule)
        if margin < iteration < schedule.iterations:
            sizes = final_sizes(expectations.occupancy)
            sizes[model.topology.garbage_pdf] = schedule.garbage_gaussians
            grown = min((iteration - margin) / max(schedule.iterations - 2 * margin - 1, 1), 1.0)
            sizes = np.rint(sizes**grown).astype(np.int64)
            model = replace(model, mixtures=split_mixtures(model.mixtures, sizes, rng))
        report_progress(iteration, schedule.iterations, "iterations")
    return replace(model, training={**schedule.model_dump(mode="json"), "log_likelihoods": history})
