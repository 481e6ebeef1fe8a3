"""The training conversations as features and labels, and minibatches of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smallvoice.base.parallel import parallel_map
from smallvoice.train.data.degradation import telephone_band
from smallvoice.voices.features import FILTERS, FRAMES, NEPERS, RATE, step_features
from smallvoice.voices.training.cast import Person
from smallvoice.voices.training.conversations import NOBODY, recorded, spliced, synthetic_room, turn_seconds

TURNS, CONVERSATIONS_AN_HOUR = 12, 156
_STRETCH = 64  # steps
_IN_A_ROOM, _AMONG_OTHERS, _ON_THE_TELEPHONE, _WITHOUT_SPEECH = 0.7, 0.25, 0.08, 0.03  # shares of the conversations
_RIPPLES = np.cos(np.pi * np.arange(7)[:, None] * np.linspace(0, 1, FILTERS)).astype(np.float32)
_RIPPLE_SIZES = np.array([1.0, 0.9, 0.6, 0.45, 0.35, 0.25, 0.2]) / NEPERS


class Example(NamedTuple):
    features: np.ndarray  # (steps, FRAMES, WIDTH)
    person: np.ndarray  # (steps,): the place in the cast of the one who speaks, or `NOBODY`


def _example(cast: Sequence[Person], rng: np.random.Generator) -> Example:
    """Draw a conversation of a child and an adult. Both pass through one room and one line, which so tell nothing."""
    weights = np.array([[each.weight * (1 - each.adulthood), each.weight * each.adulthood] for each in cast])
    pair = np.array([rng.choice(len(cast), p=own / own.sum()) for own in weights.T])
    order = rng.integers(2, size=TURNS).tolist()
    conversation = spliced(((n, cast[pair[n]].says(turn_seconds(rng), rng)) for n in order), rng)
    room, others, snr_db = synthetic_room(rng) if rng.random() < _IN_A_ROOM else None, [], rng.uniform(8, 45)
    talker = conversation.talker[1::FRAMES]
    if (chance := rng.random()) < _AMONG_OTHERS:
        behind = rng.integers(len(cast), size=rng.integers(2, 6))
        others = [[cast[n].says(8, rng).samples for _ in range(2)] for n in behind]
        snr_db = rng.uniform(10, 25)
    elif chance > 1 - _WITHOUT_SPEECH:
        snr_db, talker = -40, np.full_like(talker, NOBODY)
    sound = recorded(conversation, room, snr_db, rng, others)
    features = step_features(telephone_band([sound], RATE, rng)[0] if rng.random() < _ON_THE_TELEPHONE else sound)
    return Example(features.astype(np.float16), np.where(talker == NOBODY, NOBODY, pair[talker])[: len(features)])


def examples(cast: Sequence[Person], count: int, seed: int, workers: int) -> list[Example]:
    def draw(number: int) -> Example:
        return _example(cast, np.random.default_rng([seed, 1, number]))

    return list(parallel_map(draw, range(count), workers, unit="conversations"))


def through_microphone(features: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return the features under a random level and a random, smooth frequency response."""
    changed = features.astype(np.float32)
    changed[..., :FILTERS] += rng.normal(0, _RIPPLE_SIZES).astype(np.float32) @ _RIPPLES
    return changed


def minibatch(
    drawn_from: Sequence[Example], stretches: int, context: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Draw inputs and targets as `gradients` takes them. A target is 0 for a pause, or 1 + the person's place."""
    inputs, targets = [], []
    for number in rng.integers(len(drawn_from), size=stretches):
        features, person = drawn_from[number]
        rows = rng.integers(max(len(person) - _STRETCH, 1)) + np.arange(-context, _STRETCH + context)
        heard = through_microphone(features.take(rows, axis=0, mode="clip"), rng)
        heard[..., rng.integers(FILTERS) : FILTERS][..., : rng.integers(5)] = 0
        inputs.append(heard.reshape(len(rows), -1))
        targets.append(person.take(rows[context:-context], mode="clip") - NOBODY)
    return np.stack(inputs, axis=1), np.stack(targets, axis=1)
