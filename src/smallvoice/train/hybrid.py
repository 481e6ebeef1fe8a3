"""A network trained to tell the tied states of a speaker-adaptive model apart, frame by frame.

The model keeps its Gaussians, from which warps and transforms are estimated as before. The network takes the same
features, with or without a speaker's transform, and scores them in the search and in alignment.
"""

import logging
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from smallvoice.frontend.settings import FrontEnd
from smallvoice.io.lexicon import Lexicon
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.network import REACH, Network
from smallvoice.parallel import parallel_map, report_progress
from smallvoice.train.alignments import alignment_from_contexts
from smallvoice.train.backpropagation import UNLABELLED, gradients, initial_weights
from smallvoice.train.chunks import Chunk, TrainingSet
from smallvoice.train.optimiser import Optimiser
from smallvoice.train.passes import Arrays, read_arrays, write_arrays
from smallvoice.train.sat import speaker_adapter
from smallvoice.train.stretches import STEPS, Stretches
from smallvoice.train.trainer import Trainer
from smallvoice.train.triphone import align_with_aligner

log = logging.getLogger(__name__)
_PARTS = 4  # of a minibatch. They are the same for any number of workers, and so is the result.
_WARM_UP = 0.02  # the share of the steps over which the learning rate rises. It then falls to nothing.
_CHECKPOINT = 100  # steps
_PRIOR_FRAMES = 100.0  # of each speaker's transform, as in the stage cmllr
_OPERATIONS_A_MINUTE = 1e12  # on a slow core


class Hybrid(Trainer):
    PROJECTED: ClassVar = True

    width: int = Field(192, ge=1, le=4096)  # of what passes from block to block
    hidden: int = Field(384, ge=1, le=8192)  # units in a block
    dilations: tuple[Annotated[int, Field(ge=1, le=10)], ...] = Field((1, 1, 1, 2, 1, 2), min_length=1)
    steps: int = Field(3000, ge=1)
    stretches: int = Field(96, ge=_PARTS, multiple_of=_PARTS)  # of about two seconds, in each step
    learning_rate: float = Field(0.006, gt=0, le=0.1)
    weight_decay: float = Field(0.1, ge=0, le=1)
    jitter: float = Field(1.0, ge=0, le=3)  # scales the random changes of each stretch's tempo, mean and spectrum
    tight_pauses: bool = True  # as in a triphone model
    seed: int = Field(0, ge=0)

    @property
    def passes(self) -> int:
        return 2  # the alignments, and the speakers' transforms

    @property
    def final_minutes(self) -> float:
        weights = 4 * self.width * self.hidden * len(self.dilations) + 2000 * self.width
        return 8 * weights * self.steps * self.stretches * STEPS / _OPERATIONS_A_MINUTE

    def train(self, frontend: FrontEnd, lexicon: Lexicon, data: TrainingSet) -> AcousticModel:
        align_with_aligner(frontend, data, tight_pauses=self.tight_pauses)
        model = data.aligner
        assert model, "the alignment needs one"
        topology, adapt = model.topology, speaker_adapter(model, _PRIOR_FRAMES)

        def work(chunk: Chunk) -> Arrays:
            aligned = alignment_from_contexts(chunk, topology)
            chunk["alignment"] = aligned._asdict()
            adapt(chunk)
            return {"frames": np.bincount(aligned.pdfs, minlength=topology.pdfs)}

        frames = data.total(work, writes=["alignment", "transforms"])["frames"] + 1
        frames[topology.garbage_pdf] = 1  # its frames are left unlabelled
        priors = frames / frames.sum()
        weights, losses = self._descend(Stretches.gather(model, data), np.log(priors), data)
        priors[topology.garbage_pdf] = priors[~topology.is_silence].sum()
        network = Network(weights, np.array(self.dilations), np.log(priors), topology)
        return replace(model, network=network, training={**self.model_dump(mode="json"), "cross_entropies": losses})

    def _descend(self, speech: Stretches, log_priors: np.ndarray, data: TrainingSet) -> tuple[Arrays, list[float]]:
        """The weights, and the mean cross-entropy between checkpoints. It goes on from the last of those."""
        inputs = (2 * REACH + 1) * speech.model.mixtures.means.shape[1]
        shape = (inputs, self.width, self.hidden, len(self.dilations))
        optimiser = Optimiser.starting_at(initial_weights(*shape, log_priors, np.random.default_rng(self.seed)))
        state = {f"{kind}.{name}": value for kind, each in vars(optimiser).items() for name, value in each.items()}
        checkpoint, losses = data.passes.folder / "network.npz", []
        if checkpoint.exists():
            stored = read_arrays(checkpoint)
            losses = stored.pop("losses").tolist()
            for name, value in stored.items():
                state[name][:] = value
        for first in range(len(losses) * _CHECKPOINT, self.steps, _CHECKPOINT):
            numbers = range(first + 1, min(first + _CHECKPOINT, self.steps) + 1)
            losses.append(float(np.mean([self._step(n, optimiser, speech, data.passes.workers) for n in numbers])))
            write_arrays(checkpoint, state | {"losses": np.array(losses)})
            log.info("step %d: cross-entropy %.3f per frame", numbers[-1], losses[-1])
            report_progress(numbers[-1], self.steps, "steps")
        return optimiser.weights, losses

    def _step(self, number: int, optimiser: Optimiser, speech: Stretches, workers: int) -> float:
        """Returns the cross-entropy per frame before it."""

        def work(part: int) -> tuple[int, float, Arrays]:
            rng = np.random.default_rng([self.seed, number, part])
            inputs, targets = speech.batch(self.stretches // _PARTS, sum(self.dilations), self.jitter, rng)
            return int(np.sum(targets != UNLABELLED)), *gradients(optimiser.weights, self.dilations, inputs, targets)

        counts, losses, parts = zip(*parallel_map(work, range(_PARTS), workers), strict=True)
        frames = max(sum(counts), 1)
        mean = {name: np.sum([part[name] for part in parts], axis=0) / frames for name in optimiser.weights}
        progress = (number - 0.5) / self.steps
        rate = self.learning_rate * min(progress / _WARM_UP, 1 - progress)
        optimiser.step(number, mean, rate, self.weight_decay, workers)
        return sum(losses) / frames
