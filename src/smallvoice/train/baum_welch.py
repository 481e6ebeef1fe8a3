"""Embedded Baum-Welch re-estimation with mixture splitting (Ghai 2011, appendix B.1)."""

import logging
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from pydantic import Field

from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.lexicon import Lexicon
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.gmm import Mixtures
from smallvoice.model.posteriors import Posteriors
from smallvoice.model.statistics import Statistics
from smallvoice.parallel import report_progress
from smallvoice.settings import Settings
from smallvoice.train.alignments import Aligned, align_examples
from smallvoice.train.chunks import Chunk, TrainingSet
from smallvoice.train.passes import Arrays
from smallvoice.train.update import split_mixtures, update_mixtures

log = logging.getLogger(__name__)
Adapter = Callable[[Chunk], None]  # it writes the item `transforms`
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

    @property
    @abstractmethod
    def passes(self) -> int:
        """How many `train` makes over the data."""

    @abstractmethod
    def train(self, frontend: FrontEnd, lexicon: Lexicon, data: TrainingSet) -> AcousticModel: ...

    def before(self, iteration: int, model: AcousticModel, data: TrainingSet) -> tuple[AcousticModel, Adapter | None]:
        """The model for an iteration, and what renews the speakers' transforms in it."""
        return model, None


def with_garbage(model: AcousticModel, chunk: Chunk, posteriors: Posteriors) -> Posteriors:
    """The posteriors, with a sample of the speech frames given to the garbage model as well."""
    edges = chunk["speech"]["edges"]
    sampled = (np.arange(edges[-1]) - np.repeat(edges[:-1], np.diff(edges))) % _GARBAGE_STRIDE == 0
    spoken = np.bincount(
        posteriors.frames, posteriors.weights * ~model.topology.is_silence[posteriors.owners], edges[-1]
    )
    frames = np.flatnonzero(spoken * sampled)
    garbage = (frames, np.full_like(frames, model.topology.garbage_pdf), spoken[frames])
    return Posteriors(*(np.concatenate(pair, dtype=pair[0].dtype) for pair in zip(posteriors, garbage, strict=True)))


def chunk_expectations(
    model: AcousticModel, chunk: Chunk, features: np.ndarray, aligned: Aligned, observed: np.ndarray | None = None
) -> Arrays:
    """`observed` are other features to sum, in place of those that choose the Gaussians."""
    mixtures, statistics = model.mixtures, Statistics.zeros(*model.mixtures.means.shape)
    shares, _ = mixtures.gaussian_posteriors(features, with_garbage(model, chunk, aligned.posteriors))
    statistics.accumulate(features if observed is None else observed, shares)
    return {
        **vars(statistics),
        "pdf_frames": np.bincount(aligned.pdfs, aligned.weights, mixtures.pdfs),
        "stays": np.bincount(aligned.pdfs, aligned.stays, mixtures.pdfs),
        "log_likelihood": aligned.log_likelihood,  # at the last alignment
    }


def expect(
    model: AcousticModel,
    data: TrainingSet,
    *,
    realign: bool = False,
    scale: float = 1.0,
    adapter: Adapter | None = None,
) -> Arrays:
    """One pass. With an acoustic `scale` below 1, over new alignments of a sample, which are too diffuse to keep."""

    def work(chunk: Chunk) -> Arrays:
        features = chunk.features(model)
        if scale < 1:
            sample = chunk.sample(data.stride(_ANNEALING_FRAMES))
            return chunk_expectations(
                model, chunk, features, align_examples(model, chunk, features, sample, scale=scale)
            )
        if realign:
            chunk["alignment"] = align_examples(model, chunk, features, range(len(chunk.spans)))._asdict()
        if adapter:
            adapter(chunk)
            features = chunk.features(model)
        return chunk_expectations(model, chunk, features, Aligned(**chunk["alignment"]))

    return data.total(work, writes=["alignment"] * realign + ["transforms"] * bool(adapter))


def statistics_of(sums: Arrays) -> Statistics:
    return Statistics(sums["occupancy"], sums["sums"], sums["squares"])


def maximise(model: AcousticModel, sums: Arrays, schedule: Trainer) -> AcousticModel:
    statistics, occupancy = statistics_of(sums), sums["pdf_frames"]
    frames = statistics.occupancy.sum()
    variance = statistics.squares.sum(axis=0) / frames - (statistics.sums.sum(axis=0) / frames) ** 2
    floor = np.maximum(schedule.variance_floor * variance, 1e-6)
    loops = np.clip(sums["stays"] / np.maximum(occupancy, 1.0), *_LOOP_RANGE)
    return replace(
        model,
        mixtures=update_mixtures(model.mixtures, statistics, floor, schedule.variance_smoothing),
        loops=np.where(occupancy >= 1, loops, model.loops),
    )


def flat_mixtures(pdfs: int, frames: float, sums: np.ndarray, squares: np.ndarray) -> Mixtures:
    """Each pdf is the Gaussian of all data."""
    mean = sums / frames
    variance = np.maximum(squares / frames - mean**2, 0) + 1e-6
    return Mixtures(np.arange(pdfs + 1), np.ones(pdfs), np.tile(mean, (pdfs, 1)), np.tile(variance, (pdfs, 1)))


def baum_welch(
    model: AcousticModel,
    data: TrainingSet,
    schedule: Trainer,
    final_sizes: Callable[[np.ndarray], np.ndarray],
    *,
    first_scale: float = 1.0,
) -> AcousticModel:
    """Train on chunks that have graphs. `final_sizes` gives each pdf's last number of Gaussians from their frames."""
    rng = np.random.default_rng(schedule.seed)
    margin = schedule.iterations // 5
    history = []
    for iteration in range(1, schedule.iterations + 1):
        scale = first_scale ** (1 - (iteration - 1) / margin) if iteration <= margin else 1.0
        due = (iteration - margin - 1) % schedule.realign_every == 0
        aligning = scale == 1 and (due or "alignment" not in data.written)
        model, adapter = schedule.before(iteration, model, data)
        sums = expect(model, data, realign=aligning, scale=scale, adapter=adapter)
        if aligning:
            history.append(float(sums["log_likelihood"] / sums["pdf_frames"].sum()))
            gaussians = len(model.mixtures.weights)
            log.info("iteration %d: %d Gaussians, log likelihood %.4f per frame", iteration, gaussians, history[-1])
        model = maximise(model, sums, schedule)
        if margin < iteration < schedule.iterations:
            sizes = final_sizes(sums["pdf_frames"])
            sizes[model.topology.garbage_pdf] = schedule.garbage_gaussians
            grown = min((iteration - margin) / max(schedule.iterations - 2 * margin - 1, 1), 1.0)
            sizes = np.rint(sizes**grown).astype(np.int64)
            model = replace(model, mixtures=split_mixtures(model.mixtures, sizes, rng))
        report_progress(iteration, schedule.iterations, "iterations")
    return replace(model, training={**schedule.model_dump(mode="json"), "log_likelihoods": history})
