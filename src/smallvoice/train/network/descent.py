"""All networks are trained with these settings and these steps of gradient descent."""

import logging
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from smallvoice.base import bfloat
from smallvoice.base.parallel import parallel_map, report_progress
from smallvoice.model.network import Network, Product, Weights
from smallvoice.model.topology import Topology
from smallvoice.train.network.backpropagation import (
    UNLABELLED,
    Criterion,
    aligned,
    cross_entropy,
    gradients,
    initial_weights,
)
from smallvoice.train.network.checkpoint import Checkpoint
from smallvoice.train.network.judge import Judge, tempered
from smallvoice.train.network.mmi import Mmi, criterion_of
from smallvoice.train.network.optimiser import Optimiser
from smallvoice.train.network.stretches import STEPS, Batches
from smallvoice.train.passes import Arrays, Passes
from smallvoice.train.trainer import Trainer

log = logging.getLogger(__name__)
PARTS = 4  # of a minibatch. They are the same for any number of workers, and so is the result.
_WARM_UP = 0.02  # the share of the steps over which the learning rate rises. It then falls to nothing.
_CHECKPOINT = 100  # steps
_OPERATIONS_A_MINUTE = 1e12  # on a slow core
Dilations = Annotated[tuple[Annotated[int, Field(ge=1, le=10)], ...], Field(min_length=1)]


def log_priors_of(frames: np.ndarray, topology: Topology) -> tuple[np.ndarray, np.ndarray]:
    """Turn each pdf's number of frames into two sets of log priors.

    The first is for training, which has no garbage. The second is for use, where garbage is any speech.
    """
    counts = frames + 1
    counts[topology.garbage_pdf] = 1
    learnt = counts / counts.sum()
    used = learnt.copy()
    used[topology.garbage_pdf] = learnt[~topology.is_silence].sum()
    return np.log(learnt), np.log(used)


def mean_gradients(
    weights: Weights,
    dilations: Sequence[int],
    draw: Callable[[int], tuple[np.ndarray, np.ndarray]],
    workers: int,
    criterion: Criterion = cross_entropy,
    times: Product = np.matmul,
) -> tuple[float, Arrays]:
    """Return the loss per frame of a minibatch, and its gradient. `draw` gives the part of that number."""

    def work(part: int) -> tuple[int, float, Arrays]:
        inputs, targets = draw(part)
        labelled = int(np.sum(aligned(targets) != UNLABELLED))
        return labelled, *gradients(weights, dilations, inputs, targets, criterion, times)

    counts, losses, parts = zip(*parallel_map(work, range(PARTS), workers), strict=True)
    frames = max(sum(counts), 1)
    return sum(losses) / frames, {name: np.sum([part[name] for part in parts], axis=0) / frames for name in weights}


class NetworkTrainer(Trainer):
    PROJECTED: ClassVar = True

    width: int = Field(192, ge=1, le=4096)  # of what passes from block to block
    hidden: int = Field(384, ge=1, le=8192)  # units in a block
    dilations: Dilations = (1, 1, 1, 2, 1, 2)
    steps: int = Field(3000, ge=1)
    stretches: int = Field(96, ge=PARTS, multiple_of=PARTS)  # of a second or two, in each step
    learning_rate: float = Field(0.006, gt=0, le=0.1)
    weight_decay: float = Field(0.1, ge=0, le=1)
    jitter: float = Field(1.0, ge=0, le=3)  # scales the random changes of each stretch
    tight_pauses: bool = True  # as in a triphone model
    mmi: Mmi | None = None
    mmi_share: float = Field(0.25, gt=0, lt=1)  # of the steps, the last ones
    # Of the matrix products while it learns. auto is bfloat16 on a processor that has it.
    precision: Literal["float32", "auto"] = Field("float32", exclude_if=lambda given: given == "float32")
    seed: int = Field(0, ge=0)

    @property
    def final_minutes(self) -> float:
        weights = 4 * self.width * self.hidden * len(self.dilations) + 2000 * self.width
        return 8 * weights * self.steps * self.stretches * STEPS / _OPERATIONS_A_MINUTE

    def descend(
        self, speech: Batches, inputs: int, log_priors: np.ndarray, passes: Passes
    ) -> tuple[Arrays, dict[str, Any]]:
        """Train the weights, and return them with a record: the settings, and the mean loss between two checkpoints.

        A run that was cut short goes on from its last checkpoint.
        """
        shape = (inputs, self.width, self.hidden, len(self.dilations))
        optimiser = Optimiser.starting_at(initial_weights(*shape, log_priors, np.random.default_rng(self.seed)))
        checkpoint = Checkpoint(passes.folder / "network.npz", vars(optimiser))
        losses = checkpoint.restore()
        turn = int((1 - self.mmi_share) * self.steps) if self.mmi else self.steps  # the last step without MMI
        framewise, last = range(0, turn, _CHECKPOINT), criterion_of(self.mmi, speech, log_priors, self.jitter)
        edges = [*framewise, *range(turn, self.steps, _CHECKPOINT), self.steps]
        for done, end in pairwise(edges[len(losses) :]):
            name, criterion = ("cross-entropy", cross_entropy) if done < turn else ("MMI loss", last)
            found = [self._step(n + 1, optimiser, speech, criterion, passes.workers) for n in range(done, end)]
            losses.append(float(np.mean(found)))
            checkpoint.write(losses)
            log.info("step %d: %s %.3f per frame", end, name, losses[-1])
            report_progress(end, self.steps, "steps")
        record = self.model_dump(mode="json") | {"cross_entropies": losses[: len(framewise)]}
        return optimiser.weights, record | ({"mmi_losses": losses[len(framewise) :]} if self.mmi else {})

    def as_posteriors(self, network: Network, speech: Batches, workers: int) -> Network:
        """Return a network as `descend` left it, or after MMI with its scores drawn together again.

        The weights of the search and the costs of reading expect posteriors.
        """
        if not self.mmi:
            return network
        temperature = Judge(network, speech, workers).temperature(network.weights, network.log_priors)
        log.info("temperature %.2f", temperature)
        return tempered(network, temperature)

    def _step(self, number: int, optimiser: Optimiser, speech: Batches, criterion: Criterion, workers: int) -> float:
        """Take the step of this number, and return the loss per frame from before it."""

        def draw(part: int) -> tuple[np.ndarray, np.ndarray]:
            rng = np.random.default_rng([self.seed, number, part])
            return speech.batch(self.stretches // PARTS, sum(self.dilations), self.jitter, rng)

        times: Product = bfloat.product if self.precision == "auto" else np.matmul
        loss, mean = mean_gradients(optimiser.weights, self.dilations, draw, workers, criterion, times)
        progress = (number - 0.5) / self.steps
        rate = self.learning_rate * min(progress / _WARM_UP, 1 - progress)
        optimiser.step(number, mean, rate, self.weight_decay, workers, times)
        return loss
