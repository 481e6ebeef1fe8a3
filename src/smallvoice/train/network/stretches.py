"""Draw random stretches of the training speech, each altered a little, as a network's inputs and targets."""

from collections.abc import Container
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.network import REACH
from smallvoice.model.projection import splice
from smallvoice.model.thinned import STRIDE
from smallvoice.model.transform import apply_affine
from smallvoice.train.data.alignments import ChunkAlignment
from smallvoice.train.data.chunks import Chunk, TrainingSet
from smallvoice.train.data.teacher import DRAWS
from smallvoice.train.network.backpropagation import UNLABELLED
from smallvoice.train.network.rows import Rows

STEPS = 64  # targets in a stretch, `STRIDE` frames apart
_ADAPTED_SHARE = 0.5  # of the stretches go through their speaker's transform
_ALIGNED_LABELS = 4  # of a frame, beside those that are drawn from a teacher
# Standard deviations at a jitter of 1: of the log tempo, and of each static's offset, gain and share of the others.
_TEMPO, _OFFSET, _GAIN, _MIXING = 0.12, 0.2, 0.12, 0.15


class Batches(Protocol):
    def batch(self, count: int, margin: int, jitter: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Draw `count` stretches as inputs, (STEPS + 2 margin, count, inputs), and targets, (STEPS, count)."""
        ...


@dataclass(frozen=True, eq=False)
class Stretches:
    """This holds the frames of all examples, end to end. They stay on disk, so memory does not grow with the corpus."""

    model: AcousticModel
    statics: Rows | np.ndarray  # (frames, statics)
    pdfs: Rows | np.ndarray  # (frames,), or with a teacher (frames, labels)
    speaker_edges: np.ndarray  # (speakers + 1,), in frames
    transforms: np.ndarray  # (speakers, dimensions, dimensions + 1)
    pause_means: np.ndarray  # (speakers, statics)

    @classmethod
    def gather(
        cls, model: AcousticModel, data: TrainingSet, name: str = "all", wanted: Container[str] | None = None
    ) -> "Stretches":
        """Gather the chunks' items `speech`, `transforms` and `alignment`, which must have one pdf for each frame.

        They go into files of this `name`. If any are `wanted`, only those utterances and their copies are taken.
        """
        folder, width = data.passes.folder, model.frontend.statics
        statics = Rows(folder / f"{name}.statics", np.float32, width)
        pdfs = Rows(folder / f"{name}.pdfs", np.int32, *[_ALIGNED_LABELS + DRAWS] * data.has_teacher)
        edges, transforms, pause_means = [0], [], []
        for chunk in (Chunk(data, number) for number in range(len(data.members))):
            for speaker, transform in zip(chunk.speakers, chunk["transforms"]["matrices"], strict=True):
                if not len(span := chunk.frames_among(speaker, chunk["speech"]["edges"], wanted)):
                    continue
                own, labels = chunk["speech"]["statics"][span], ChunkAlignment(**chunk["alignment"]).pdfs[span]
                edges.append(edges[-1] + len(own))
                statics.append(own)
                targets = np.where(labels == model.topology.garbage_pdf, UNLABELLED, labels)
                if data.has_teacher:
                    targets = np.column_stack([*[targets] * _ALIGNED_LABELS, chunk["taught"]["labels"][span]])
                pdfs.append(targets)
                transforms.append(transform.astype(np.float32))
                silent = model.topology.is_silence[labels]
                pause_means.append(own[silent].sum(axis=0) / max(silent.sum(), 1))
        return cls(model, statics, pdfs, *map(np.array, (edges, transforms, pause_means)))

    def batch(self, count: int, margin: int, jitter: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Draw `count` stretches as inputs, (STEPS + 2 margin, count, inputs), and targets, (STEPS, count)."""
        inputs, targets = zip(*(self._stretch(margin, jitter, rng) for _ in range(count)), strict=True)
        return np.stack(inputs, axis=1), np.stack(targets, axis=1)

    def _stretch(self, margin: int, jitter: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        centre = rng.integers(len(self.pdfs))
        speaker = np.searchsorted(self.speaker_edges, centre, side="right") - 1
        first, last = self.speaker_edges[speaker], self.speaker_edges[speaker + 1] - 1
        spare = 2  # steps at each end, for the splicing
        length = STRIDE * (STEPS + 2 * (margin + spare))
        wanted = centre + (np.arange(length) - length // 2) * np.exp(rng.normal(0, _TEMPO * jitter))
        places = np.clip(wanted, first, last)
        earlier, share = places.astype(np.int64), (places % 1).astype(np.float32)[:, None]
        before, after = self.statics[np.array([earlier, np.minimum(earlier + 1, last)])]
        statics = (1 - share) * before + share * after
        features = self.model.features(_jittered(statics, self.pause_means[speaker], jitter, rng))
        if rng.random() < _ADAPTED_SHARE:
            features = apply_affine(self.transforms[speaker], features)
        targets = self.pdfs[np.rint(places).astype(np.int64)]
        targets[wanted != places] = UNLABELLED
        return splice(features, REACH)[::STRIDE][spare:-spare], targets[::STRIDE][margin + spare : -margin - spare]


def _jittered(statics: np.ndarray, pause_mean: np.ndarray, jitter: float, rng: np.random.Generator) -> np.ndarray:
    """Alter statics as another voice might, or a mean taken over a short recording or one that is mostly pause."""
    spread, width = statics.std(axis=0) + 1e-6, statics.shape[1]
    means = (np.zeros(width), statics.mean(axis=0), pause_mean)
    offset = rng.random() * means[rng.integers(len(means))] + rng.normal(0, _OFFSET * spread)
    mixing = rng.normal(0, _MIXING / np.sqrt(width), (width, width)) + np.diag(rng.normal(0, _GAIN, width))
    return (statics + jitter * ((statics / spread) @ mixing * spread - offset)).astype(np.float32)
