"""Train the network to tell pause, child and adult, and also who speaks. The second task teaches it what a voice is."""

import logging
import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.base.parallel import report_progress
from smallvoice.data.dataset import DataSet
from smallvoice.train.network.backpropagation import initial_weights
from smallvoice.train.network.descent import PARTS, mean_gradients
from smallvoice.train.network.optimiser import Optimiser
from smallvoice.voices.features import FRAMES, WIDTH
from smallvoice.voices.model import VoiceModel
from smallvoice.voices.training.cast import cast_of
from smallvoice.voices.training.examples import CONVERSATIONS_AN_HOUR, Example, examples, minibatch
from smallvoice.voices.training.settings import VoiceTraining
from smallvoice.voices.training.space import with_space

log = logging.getLogger(__name__)
CLASSES = 3  # pause, child and adult
_PERSON_WEIGHT, _WARM_UP, _DECAY = 0.5, 0.03, 0.1
_REPORT = 100  # steps
_MOST_COMPARED = 1000  # conversations, from which the space of voices is estimated


def two_tasks(adulthood: np.ndarray, logits: np.ndarray, targets: np.ndarray) -> tuple[float, np.ndarray]:
    """Given each person's adulthood, this is the `Criterion` of two softmaxes: over classes, and over people."""
    is_speech = targets > 0
    grown = np.append(0, adulthood)[targets]
    wanted = np.stack([~is_speech, is_speech * (1 - grown), grown], axis=-1)
    classes, people = _softmax(logits[..., :CLASSES]), _softmax(logits[..., CLASSES:])
    right = (*np.nonzero(is_speech), targets[is_speech] - 1)
    loss = -np.vdot(wanted, np.log(classes)) - _PERSON_WEIGHT * np.log(people[right]).sum()
    people[right] -= 1
    people *= np.float32(_PERSON_WEIGHT) * is_speech[..., None]
    return float(loss), np.concatenate([classes - wanted.astype(np.float32), people], axis=-1)


def _softmax(logits: np.ndarray) -> np.ndarray:
    shares = np.exp(np.maximum(logits - logits.max(axis=-1, keepdims=True), -30))
    return shares / shares.sum(axis=-1, keepdims=True)


def _weights(
    settings: VoiceTraining, drawn: Sequence[Example], adulthood: np.ndarray, workers: int
) -> dict[str, np.ndarray]:
    """Return the network's weights, with only the outputs of the classes."""
    shape = FRAMES * WIDTH, settings.width, settings.hidden, len(settings.dilations)
    rng, losses = np.random.default_rng(settings.seed), []
    optimiser = Optimiser.starting_at(initial_weights(*shape, np.zeros(CLASSES + len(adulthood)), rng))

    def draw(number: int, part: int) -> tuple[np.ndarray, np.ndarray]:
        rng = np.random.default_rng([settings.seed, 2, number, part])
        return minibatch(drawn, settings.stretches // PARTS, sum(settings.dilations), rng)

    weights, criterion = optimiser.weights, partial(two_tasks, adulthood)
    for number in range(1, settings.steps + 1):
        loss, mean = mean_gradients(weights, settings.dilations, partial(draw, number), workers, criterion)
        progress = (number - 0.5) / settings.steps
        optimiser.step(number, mean, settings.learning_rate * min(progress / _WARM_UP, 1 - progress), _DECAY, workers)
        losses.append(loss)
        if number % _REPORT == 0:
            log.info("step %d: loss %.3f", number, np.mean(losses[-_REPORT:]))
            report_progress(number, settings.steps, "steps")
    return weights | {name: weights[name][..., :CLASSES] for name in ("exit", "exit_bias")}


def train_voice_model(settings: VoiceTraining, data: DataSet, workers: int) -> VoiceModel:
    """Learn from a set of clean utterances by children and adults, whose speakers have ages and genders."""
    cast = cast_of(data, settings.melodies, settings.seed, workers)
    if not {each.adulthood for each in cast if each.scale == 1} >= {0, 1}:
        raise InputError(
            f"{settings.train}: a model of voices needs the speech of children up to 12 and of adults; "
            "name a set with both, and give the ages in spk2age"
        )
    drawn = examples(cast, math.ceil(settings.hours * CONVERSATIONS_AN_HOUR), settings.seed, workers)
    weights = _weights(settings, drawn, np.array([each.adulthood for each in cast]), workers)
    return with_space(weights, settings.dilations, drawn[:_MOST_COMPARED], settings.axes)
