"""The order of a fine-tuning: the parent aligns the new speech, its Gaussians move, and its networks go on learning."""

import logging
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from smallvoice.frontend.settings import FrontEnd
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.network import Network
from smallvoice.train.data.alignments import alignment_from_contexts
from smallvoice.train.data.augmentation import Augmentation
from smallvoice.train.data.chunks import Chunk, TrainingSet
from smallvoice.train.gmm.sat import speaker_adapter
from smallvoice.train.gmm.triphone import align_with_aligner
from smallvoice.train.network.encoder_hybrid import EncodedStretches, keep_targets
from smallvoice.train.network.hybrid import TRANSFORM_PRIOR_FRAMES
from smallvoice.train.network.stretches import Batches, Stretches
from smallvoice.train.passes import Arrays
from smallvoice.train.too_little import TooLittleSpeech
from smallvoice.train.trainer import Trainer
from smallvoice.train.tuning.gaussians import gaussian_sums, with_moved_means
from smallvoice.train.tuning.imagined import imagined_speech
from smallvoice.train.tuning.networks import Material, NetworkTuning

log = logging.getLogger(__name__)
_MINUTES_A_STEP = 0.05  # of both networks of `english-encoder`, on a slow core
# The default augmentation. Without it, a network knows an hour of speech by heart before it has learnt much from it.
COPIES = (
    Augmentation(warp_spread=0.05, duration=0.9, snr_db=(10, 30)),
    Augmentation(warp_spread=0.05, duration=1.15),
    Augmentation(warp_spread=0.06, reverberation=(0.2, 0.6), snr_db=(5, 25)),
)


class FineTune(NetworkTuning, Trainer):
    """This tunes the aligner, whose tree, transforms of the features and transitions stay."""

    iterations: int = Field(2, ge=0, le=20)  # of MAP
    prior_frames: float = Field(20.0, gt=0)  # the weight of each old mean
    held_out: float = Field(0.1, gt=0, le=0.5)  # the share of the speakers who decide when the networks stop
    lm_share: float = Field(0.5, ge=0, lt=1)  # the most that the new transcripts get in the model's own LM

    @property
    def passes(self) -> int:
        return 2 + self.iterations  # the alignments first, and the speakers' last transforms at the end

    @property
    def final_minutes(self) -> float:
        return self.steps * _MINUTES_A_STEP

    def train(self, frontend: FrontEnd, lexicon: Lexicon, data: TrainingSet) -> AcousticModel:
        model = parent = data.aligner
        assert model and parent, "it is the one that is tuned"
        tight_pauses = parent.training.get("tight_pauses", False)  # recorded again, for a tuning of the tuned model
        align_with_aligner(frontend, data, tight_pauses=tight_pauses, by_network=True)
        for _ in range(self.iterations):
            model = with_moved_means(parent, _pass(model, data, gaussian_sums), self.prior_frames)
        frames = _pass(model, data, _frames)["frames"]
        record: dict[str, Any] = self.model_dump(mode="json") | {"tight_pauses": tight_pauses}

        def tuned(
            name: str, network: Network, speech: Batches, held_out: Batches, old: Batches | None = None
        ) -> Network:
            checkpoint, material = data.passes.folder / f"{name}.npz", Material(speech, held_out, frames, old)
            network, course = self.tuned(network, material, checkpoint, data.passes.workers)
            record[name] = course._asdict()
            if self.steps and not course.steps:
                log.warning("the %s stays as it was, since the held-out speech gained nothing", name.replace("_", " "))
            return network

        sides = _sides(data) if parent.network or parent.encoder_network else {}
        if network := parent.network:
            speech, held_out = (Stretches.gather(model, data, name, wanted) for name, wanted in sides.items())
            imagined = imagined_speech(parent, np.random.default_rng(self.seed)) if self.rehearsal else None
            model = replace(model, network=tuned("network", network, speech, held_out, imagined))
        if network := parent.encoder_network:
            assert network.mean is not None and network.deviation is not None
            encoded = (EncodedStretches.gather(data, network.mean, network.deviation, *each) for each in sides.items())
            model = replace(model, encoder_network=tuned("encoder_network", network, *encoded))
        return replace(model, frontend=frontend, training=record)


def _pass(model: AcousticModel, data: TrainingSet, sums: Callable[[AcousticModel, Chunk], Arrays]) -> Arrays:
    """Give each speaker a new transform if the model takes any, and gather the chunks' `sums`."""
    adapt = speaker_adapter(model, TRANSFORM_PRIOR_FRAMES) if model.first_pass or model.network else None

    def work(chunk: Chunk) -> Arrays:
        chunk["alignment"] = alignment_from_contexts(chunk, model.topology)._asdict()
        if adapt:
            adapt(chunk)
        if data.has_encoded:
            keep_targets(chunk, model.topology)
        return sums(model, chunk)

    return data.total(work, writes=["alignment", *["transforms"] * bool(adapt), *["targets"] * data.has_encoded])


def _frames(model: AcousticModel, chunk: Chunk) -> Arrays:
    return {"frames": np.bincount(chunk["alignment"]["pdfs"], minlength=model.topology.pdfs)}


def _sides(data: TrainingSet) -> dict[str, Collection[str]]:
    """Return the ids of the utterances that are learnt, and of those that are held out."""
    kept = {key for number in range(len(data.members)) for key, _ in Chunk(data, number).texts}
    sides: dict[str, Collection[str]] = {"learnt": kept - data.held_out, "held_out": kept & data.held_out}
    if not all(sides.values()):
        raise TooLittleSpeech(
            "too little speech to tune a network, as some must be held out to tell when to stop; add recordings"
        )
    return sides
