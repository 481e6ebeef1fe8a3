"""Re-estimate HMMs by embedded Baum-Welch, with mixture splitting (Ghai 2011, appendix B.1)."""

import logging
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from pydantic import Field

from smallvoice.base.parallel import report_progress
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.gmm import Mixtures
from smallvoice.model.posteriors import Posteriors
from smallvoice.model.statistics import Statistics
from smallvoice.train.data.alignments import ChunkAlignment, align_examples
from smallvoice.train.data.chunks import Chunk, TrainingSet
from smallvoice.train.gmm.sizes import MixtureSize
from smallvoice.train.gmm.update import split_mixtures, update_mixtures
from smallvoice.train.passes import Arrays
from smallvoice.train.trainer import Trainer

log = logging.getLogger(__name__)
Adapter = Callable[[Chunk], None]  # it writes the item `transforms`
_GARBAGE_STRIDE = 4  # the garbage model learns from every fourth frame of all speech
_ANNEALING_FRAMES = 250_000  # enough for single Gaussians; no beam can speed these iterations up
_LOOP_RANGE = (0.05, 0.99)
FIRST_LOOP, FIRST_SILENCE_LOOP = 0.6, 0.9  # the self-loop probabilities of a flat start


class Schedule(Trainer):
    """All types of Gaussian model share these settings.

    The mixtures start to grow after a fifth of the iterations, and are full with a fifth to go.
    """

    iterations: int = Field(25, ge=1, le=1000)
    realign_every: int = Field(2, ge=1)
    variance_floor: float = Field(0.01, gt=0, le=1)  # share of the variance of all data
    variance_smoothing: float = Field(0.0, ge=0)  # frames
    garbage_gaussians: MixtureSize = 64
    seed: int = Field(0, ge=0)

    def before(self, iteration: int, model: AcousticModel, data: TrainingSet) -> tuple[AcousticModel, Adapter | None]:
        """Return the model that an iteration starts from, and what renews the speakers' transforms in it, if any."""
        return model, None


def with_garbage(model: AcousticModel, chunk: Chunk, posteriors: Posteriors) -> Posteriors:
    """Return the posteriors, with a sample of the speech frames given to the garbage model as well."""
    edges = chunk["speech"]["edges"]
    frame_in_example = np.arange(edges[-1]) - np.repeat(edges[:-1], np.diff(edges))
    sampled = frame_in_example % _GARBAGE_STRIDE == 0
    speech_weights = np.where(model.topology.is_silence[posteriors.owners], 0, posteriors.weights)
    spoken = np.bincount(posteriors.frames, speech_weights, minlength=edges[-1])  # each frame's posterior of speech
    frames = np.flatnonzero(sampled & (spoken != 0))
    garbage = (frames, np.full_like(frames, model.topology.garbage_pdf), spoken[frames])
    return Posteriors(*(np.concatenate(pair, dtype=pair[0].dtype) for pair in zip(posteriors, garbage, strict=True)))


def chunk_expectations(
    model: AcousticModel,
    chunk: Chunk,
    features: np.ndarray,
    aligned: ChunkAlignment,
    observed: np.ndarray | None = None,
) -> Arrays:
    """Gather the Baum-Welch statistics of one chunk.

        occupancy = Σ_t g(t),    sums = Σ_t g(t) x_t,    squares = Σ_t g(t) x_t²

    g(t) is a Gaussian's posterior at frame t: its pdf's posterior, times its share of that pdf's likelihood (Ghai 2011,
    equation B.15).

    Parameters
    ----------
    features : (frames, dimensions), the x_t
    observed : (frames, dimensions), other features to sum, in place of those that choose the Gaussians

    Returns
    -------
    occupancy : (Gaussians,), in frames
    sums, squares : (Gaussians, dimensions)
    pdf_frames, stays : (pdfs,), each pdf's occupancy and its expected number of self-loops
    log_likelihood : (), of the chunk at its last alignment
    """
    mixtures = model.mixtures
    statistics = Statistics.zeros(*mixtures.means.shape)
    posteriors, _ = mixtures.gaussian_posteriors(features, with_garbage(model, chunk, aligned.posteriors))
    statistics.accumulate(features if observed is None else observed, posteriors)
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
    """Carry out the E step, which sums `chunk_expectations` in one pass over the data.

    With an acoustic `scale` below 1, it is over new alignments of a sample, which are too diffuse to keep.
    """

    def work(chunk: Chunk) -> Arrays:
        features = chunk.features(model)
        if scale < 1:
            diffuse = align_examples(model, chunk, features, chunk.sample(data.stride(_ANNEALING_FRAMES)), scale=scale)
            return chunk_expectations(model, chunk, features, diffuse)
        if realign:
            chunk["alignment"] = align_examples(model, chunk, features, range(len(chunk.spans)))._asdict()
        if adapter:
            adapter(chunk)
            features = chunk.features(model)
        return chunk_expectations(model, chunk, features, ChunkAlignment(**chunk["alignment"]))

    return data.total(work, writes=[item for item, due in (("alignment", realign), ("transforms", adapter)) if due])


def statistics_of(sums: Arrays) -> Statistics:
    return Statistics(sums["occupancy"], sums["sums"], sums["squares"])


def maximise(model: AcousticModel, sums: Arrays, schedule: Schedule) -> AcousticModel:
    """Carry out the M step: return the model with new mixtures and transitions, from the `sums` of `expect`.

        self-loop probability = expected self-loops / occupancy    Ghai 2011, equation B.10

    It is tied by pdf and kept from 0.05 to 0.99. A pdf with less than one frame keeps its old one.
    """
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
    """Return a flat start, where each pdf is the Gaussian of all data. `sums` and `squares` are (dimensions,)."""
    mean = sums / frames
    variance = np.maximum(squares / frames - mean**2, 0) + 1e-6
    return Mixtures(np.arange(pdfs + 1), np.ones(pdfs), np.tile(mean, (pdfs, 1)), np.tile(variance, (pdfs, 1)))


def baum_welch(
    model: AcousticModel,
    data: TrainingSet,
    schedule: Schedule,
    final_sizes: Callable[[np.ndarray], np.ndarray],
    *,
    first_scale: float = 1.0,
) -> AcousticModel:
    """Return the model after the schedule's iterations of EM, with mixture splitting (Ghai 2011, appendix B.1.1).

    The chunks must have graphs. Over the first fifth of the iterations, the acoustic scale rises geometrically from
    `first_scale` towards 1 (deterministic annealing; Ueda and Nakano 1998). Then the mixtures grow geometrically.
    `final_sizes` gives each pdf's last number of Gaussians from its occupancy, both (pdfs,).
    """
    rng = np.random.default_rng(schedule.seed)
    margin = schedule.iterations // 5  # the mixtures keep their size for so long at each end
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
