"""Train a network over a frozen encoder to tell the tied states of an earlier model apart.

The new model keeps all of the earlier one. Its Gaussians go on estimating warps and transforms, and its scores, which
come from cepstra, keep the times finer than the encoder's frames.
"""

from collections.abc import Container
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from smallvoice.frontend.settings import FrontEnd
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.network import Network
from smallvoice.model.topology import Topology
from smallvoice.train.data.alignments import alignment_from_contexts
from smallvoice.train.data.chunks import Chunk, TrainingSet
from smallvoice.train.gmm.triphone import align_with_aligner
from smallvoice.train.network.backpropagation import UNLABELLED
from smallvoice.train.network.descent import Dilations, NetworkTrainer, log_priors_of
from smallvoice.train.network.rows import Rows
from smallvoice.train.network.stretches import STEPS
from smallvoice.train.passes import Arrays

_DROPOUT = 0.15  # of the inputs, at a jitter of 1
_TEMPO = 0.08  # the standard deviation of the log tempo, at a jitter of 1


@dataclass(frozen=True, eq=False)
class EncodedStretches:
    """This holds the standardised frames of all examples, end to end. They stay on disk."""

    frames: Rows  # (frames, the encoder's width), float16
    pdfs: np.ndarray  # (frames,)
    speaker_edges: np.ndarray  # (speakers + 1,), in frames
    speaker_means: np.ndarray  # (speakers, the encoder's width)

    @classmethod
    def gather(
        cls,
        data: TrainingSet,
        mean: np.ndarray,
        deviation: np.ndarray,
        name: str = "all",
        wanted: Container[str] | None = None,
    ) -> "EncodedStretches":
        """Gather the frames and their labels from the chunks' items `encoded` and `targets`, as `Stretches` does."""
        frames = Rows(data.passes.folder / f"{name}.encoded", np.float16, len(mean))
        pdfs, edges, means = [], [0], []
        for chunk in (Chunk(data, number) for number in range(len(data.members))):
            for speaker in chunk.speakers:
                if not len(span := chunk.frames_among(speaker, chunk["encoded"]["edges"], wanted)):
                    continue
                own = (chunk["encoded"]["frames"][span] - mean) / deviation
                pdfs.append(chunk["targets"]["pdfs"][span])
                edges.append(edges[-1] + len(own))
                frames.append(own)
                means.append(own.mean(axis=0))
        return cls(frames, np.concatenate(pdfs), np.array(edges), np.array(means))

    def batch(self, count: int, margin: int, jitter: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Draw stretches, each at another tempo and moved towards another speaker's mean, with some inputs dropped."""
        centres, length = rng.integers(len(self.pdfs), size=count), STEPS + 2 * margin
        speakers = np.searchsorted(self.speaker_edges, centres, side="right") - 1
        tempi = np.exp(rng.normal(0, _TEMPO * jitter, count))
        wanted = np.rint(centres + np.outer(np.arange(length) - length // 2, tempi)).astype(np.int64)
        places = np.clip(wanted, self.speaker_edges[speakers], self.speaker_edges[speakers + 1] - 1)
        others = self.speaker_means[rng.integers(len(self.speaker_means), size=count)]
        inputs = np.stack([self.frames[own] for own in places.T], axis=1, dtype=np.float32)
        inputs += jitter * rng.random((count, 1), np.float32) * (others - self.speaker_means[speakers])
        dropped = round(256 * _DROPOUT * jitter)
        inputs *= rng.integers(256, size=inputs.shape, dtype=np.uint8) >= dropped
        inputs *= np.float32(256 / (256 - dropped))
        return inputs, np.where(wanted == places, self.pdfs[places], UNLABELLED)[margin:-margin]


def keep_targets(chunk: Chunk, topology: Topology) -> np.ndarray:
    """Return the pdf of each of the encoder's frames, and write the item `targets`, in which garbage has no label."""
    pdfs = alignment_from_contexts(chunk, topology).pdfs[chunk["encoded"]["places"]]
    chunk["targets"] = {"pdfs": np.where(pdfs == topology.garbage_pdf, UNLABELLED, pdfs)}
    return pdfs


class EncoderHybrid(NetworkTrainer):
    width: int = Field(256, ge=1, le=4096)
    dilations: Dilations = (1, 2, 1)
    steps: int = Field(1000, ge=1)

    @property
    def passes(self) -> int:
        return 2  # the alignments, and the moments of the encoder's frames

    def train(self, frontend: FrontEnd, lexicon: Lexicon, data: TrainingSet) -> AcousticModel:
        align_with_aligner(frontend, data, tight_pauses=self.tight_pauses)
        model = data.aligner
        assert model, "the alignment needs one"
        topology = model.topology

        def work(chunk: Chunk) -> Arrays:
            pdfs = keep_targets(chunk, topology)
            frames = chunk["encoded"]["frames"].astype(np.float32)
            moments = {"sums": frames.sum(axis=0, dtype=float), "squares": np.square(frames).sum(axis=0, dtype=float)}
            return {"counts": np.bincount(pdfs, minlength=topology.pdfs), **moments} if len(pdfs) else {}

        sums = data.total(work, writes=["targets"])
        count = round(sums["counts"].sum())
        mean = sums["sums"] / count
        deviation = np.sqrt(np.maximum(sums["squares"] / count - mean**2, 1e-6))
        mean, deviation = mean.astype(np.float32), deviation.astype(np.float32)
        learnt, used = log_priors_of(sums["counts"], topology)
        speech = EncodedStretches.gather(data, mean, deviation)
        weights, training = self.descend(speech, len(mean), learnt, data.passes)
        network = Network(weights, np.array(self.dilations), used.astype(np.float32), topology, mean, deviation)
        network = self.as_posteriors(network, speech, data.passes.workers)
        return replace(model, frontend=frontend, encoder_network=network, training=training)
