"""Let a parent's network go on learning, near its old weights, for as long as held-out speech gains by it."""

import logging
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic import Field

from smallvoice.base.parallel import parallel_map, report_progress
from smallvoice.base.settings import Settings
from smallvoice.model.network import Network, Weights
from smallvoice.model.thinned import STRIDE
from smallvoice.train.network.backpropagation import divergence, gradients, log_posteriors_of
from smallvoice.train.network.checkpoint import Checkpoint
from smallvoice.train.network.descent import PARTS, mean_gradients
from smallvoice.train.network.judge import Judge, tempered
from smallvoice.train.network.mmi import Mmi, criterion_of
from smallvoice.train.network.optimiser import Optimiser
from smallvoice.train.network.stretches import STEPS, Batches
from smallvoice.train.passes import Arrays

log = logging.getLogger(__name__)
_CHECK = 20  # steps between two measurements of the held-out speech
_FEWEST_STEPS = 120  # that `epochs` allows, however little speech there is
_AVERAGING = 0.03  # each step's share in the running mean of the weights, which is what is measured and kept
_WARM_UP = 10  # steps
_HALF_COVERED = 10  # frames of a pdf
_LEAST_UNHEARD = 0.1  # even speech of all sounds is of other voices and rooms than the parent knew
_LEAST_GAIN = 0.002  # nats per frame, that count as progress


class Material(NamedTuple):
    learnt: Batches
    held_out: Batches
    frames: np.ndarray  # (pdfs,): how many of the new frames each pdf has
    rehearsed: Batches | None = None  # speech of all sounds, on which the network must go on answering as its parent


class Course(NamedTuple):
    """This tells how the learning went."""

    steps: int  # after which the weights were kept
    held_out: list[float]  # the loss before the first step, and at each check
    kept: float  # the share of the weights' change
    temperature: float  # by which the log likelihoods were then divided


class NetworkTuning(Settings):
    steps: int = Field(1000, ge=0)  # at most
    epochs: float = Field(3.0, gt=0)  # at most, over the speech and its copies
    patience: int = Field(80, ge=_CHECK)  # steps without a gain on the held-out speech, after which it stops
    stretches: int = Field(48, ge=PARTS, multiple_of=PARTS)
    learning_rate: float = Field(0.0015, gt=0, le=0.1)
    pull: float = Field(1.0, ge=0, le=100)  # a weight decay towards the parent (Li, Grandvalet and Davoine 2018)
    rehearsal: float = Field(2.5, ge=0, le=100)  # the weight of the parent's answers, for speech of few sounds
    caution: float = Field(0.25, ge=0, le=1)  # the share of the change that is taken back, for such speech
    jitter: float = Field(1.5, ge=0, le=3)
    mmi: Mmi | None = Mmi()
    seed: int = Field(0, ge=0)

    def tuned(self, parent: Network, material: Material, path: Path, workers: int) -> tuple[Network, Course]:
        """Return the network as it was best on the held-out speech, which may be as the parent left it.

        A run that was cut short goes on from its checkpoint at `path`.
        """
        descent, judge = _Descent(self, parent, material, workers), Judge(parent, material.held_out, workers)
        mean, best = _zeros_like(parent.weights), _zeros_like(parent.weights)
        checkpoint = Checkpoint(path, vars(descent.optimiser) | {"mean": mean, "best": best})
        losses, most = checkpoint.restore() or [judge.loss(descent.start, descent.criterion)], self._most(material)
        while (done := (len(losses) - 1) * _CHECK) < min(most, _best_check(losses) * _CHECK + self.patience):
            for number in range(done + 1, min(done + _CHECK, most) + 1):
                descent.step(number)
                for name, change in descent.optimiser.weights.items():
                    mean[name] += max(_AVERAGING, 2 / (number + 1)) * (change - mean[name])
            losses.append(judge.loss(_sum(descent.start, mean), descent.criterion))
            if _best_check(losses) == len(losses) - 1:
                for name, change in mean.items():
                    best[name][:] = change
            checkpoint.write(losses)
            name = "MMI loss" if self.mmi else "cross-entropy"
            log.info("step %d: %s %.3f per held-out frame", number, name, losses[-1])
            report_progress(number, most, "steps at most")
        if not (steps := min(_best_check(losses) * _CHECK, most)):
            return parent, Course(0, losses, 0.0, 1.0)
        covered = coverage(parent, material.frames)
        kept = 1 - self.caution * (1 - covered)
        changes = {name: np.float32(kept) * change for name, change in best.items()}
        # The parent's decoding weights and calibrations expect posteriors, and MMI leaves scores that are too far
        # apart. Those of the sounds that the new speech lacks have not moved.
        temperature = judge.temperature(_sum(descent.start, changes), descent.log_priors) ** covered
        network = tempered(replace(parent, weights=_sum(parent.weights, changes)), temperature)
        return network, Course(steps, losses, kept, temperature)

    def _most(self, material: Material) -> int:
        steps = self.epochs * material.frames.sum() / (self.stretches * STEPS * STRIDE)
        return min(max(_CHECK * round(steps / _CHECK), _FEWEST_STEPS), self.steps)


class _Descent:
    """This learns the changes of the weights, which decay to nothing.

    A few words have other priors than a whole language. Learning those would only cost the network its other states,
    since the search divides them out. So the logits get the log of the new priors over the old while it learns
    (Menon et al. 2021).
    """

    def __init__(self, settings: NetworkTuning, parent: Network, material: Material, workers: int) -> None:
        self._settings, self._parent, self._material, self._workers = settings, parent, material, workers
        shift = _change_of_priors(parent, material)
        self.start = {**parent.weights, "exit_bias": parent.weights["exit_bias"] + shift}
        self.log_priors = parent.log_priors + shift
        self.criterion = criterion_of(settings.mmi, material.learnt, self.log_priors, settings.jitter)
        self.optimiser = Optimiser.starting_at(_zeros_like(self.start))
        unheard = max(1 - coverage(parent, material.frames), _LEAST_UNHEARD)
        self._rehearsal = settings.rehearsal * unheard * (settings.mmi.scale if settings.mmi else 1)

    def step(self, number: int) -> None:
        settings, parent, workers = self._settings, self._parent, self._workers

        def draw(part: int) -> tuple[np.ndarray, np.ndarray]:
            rng = np.random.default_rng([settings.seed, number, part])
            return self._material.learnt.batch(settings.stretches // PARTS, parent.context, settings.jitter, rng)

        weights = _sum(self.start, self.optimiser.weights)
        _, found = mean_gradients(weights, parent.dilations.tolist(), draw, workers, self.criterion)
        if self._rehearsal and (speech := self._material.rehearsed):
            found = _sum(found, self._rehearsed(speech, number))
        self.optimiser.step(number, found, settings.learning_rate * min(number / _WARM_UP, 1), settings.pull, workers)

    def _rehearsed(self, speech: Batches, number: int) -> Arrays:
        """Return the weighted gradient of the divergence from the parent (Shin et al. 2017; Li and Hoiem 2018)."""
        parent, dilations = self._parent, self._parent.dilations.tolist()
        weights, count = _sum(parent.weights, self.optimiser.weights), -(-self._settings.stretches // (2 * PARTS))

        def half(part: int) -> Arrays:
            rng = np.random.default_rng([self._settings.seed, number, PARTS + part])
            inputs, targets = speech.batch(count, parent.context, 1.0, rng)
            criterion = partial(divergence, log_posteriors_of(parent.weights, dilations, inputs))
            found, share = gradients(weights, dilations, inputs, targets, criterion)[1], 0.5 / targets.size
            return {name: np.float32(self._rehearsal * share) * each for name, each in found.items()}

        return _sum(*parallel_map(half, range(2), self._workers))


def coverage(parent: Network, frames: np.ndarray) -> float:
    """Return the share of the parent's speech whose pdfs the new speech has too.

    Held-out speakers say the same words as the others, so they cannot tell what the network forgets of the rest.
    Weights part of the way back to the parent's keep both (Wortsman et al. 2022).
    """
    shares = np.exp(parent.log_priors) * ~parent.topology.is_silence
    shares[parent.topology.garbage_pdf] = 0
    return float(shares @ (frames / (frames + _HALF_COVERED)) / shares.sum())


def _change_of_priors(parent: Network, material: Material) -> np.ndarray:
    counts = material.frames + 1.0
    change = np.log(counts / counts.sum()) - parent.log_priors
    change[parent.topology.garbage_pdf] = 0  # which is never learnt
    return change.astype(np.float32)


def _best_check(losses: list[float]) -> int:
    best = 0
    for check, loss in enumerate(losses):
        best = check if loss < losses[best] - _LEAST_GAIN else best
    return best


def _zeros_like(weights: Weights) -> Arrays:
    return {name: np.zeros_like(value) for name, value in weights.items()}


def _sum(weights: Weights, changes: Weights) -> Arrays:
    return {name: value + changes[name] for name, value in weights.items()}
