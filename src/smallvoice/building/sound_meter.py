"""Learn the network of `quality/shares.py` from mixtures whose parts are known."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy  # its modules load on first use

from smallvoice.corpora.surroundings import Room, chatter, drawn_sound, filtered
from smallvoice.model.network import Weights
from smallvoice.quality import shares
from smallvoice.quality.shares import ECHO, HOP, HZ, NOISE, OTHERS, PAUSE, RATE, SOURCES, STRETCH, VOICE, WINDOW
from smallvoice.train.network.backpropagation import gradients, initial_weights
from smallvoice.train.network.optimiser import Optimiser

Talker = Sequence[np.ndarray]  # utterances
_EARLY = round(0.05 * RATE)  # samples, within which a reflection still helps the voice
_SPEAKING, _NEAR = 10**-2.2, 10  # of the voice's peak power; and the frames around that which are no pause
_FRAMES = (STRETCH - WINDOW) // HOP + 1
_WIDTH, _HIDDEN, _BATCH, _RATE, _DECAY = 64, 96, 16, 0.006, 0.05
_NEGLIGIBLE = 0.003  # of the voice's power. Differences below it hardly count in the loss.
_POOLED_WEIGHT = 0.15  # of the errors of the stretch's ratios, beside those of its frames' shares
# The sums of sources whose ratio to the voice is learnt.
_RATIOS = np.array([np.isin(SOURCES, each) for each in ([ECHO], [OTHERS], [NOISE], [OTHERS, NOISE])], np.float32).T


@dataclass(frozen=True)
class Material:
    """This is what mixtures are made of. All is at `RATE`."""

    talkers: Sequence[Talker]
    rooms: Sequence[Room]
    noises: Sequence[np.ndarray]


class Example(NamedTuple):
    inputs: np.ndarray  # (frames, inputs)
    powers: np.ndarray  # (frames, sources), which add up to the mixture's


def _gain(rng: np.random.Generator, least_db: float, most_db: float) -> np.float32:
    return np.float32(10 ** (rng.uniform(least_db, most_db) / 20))


def _colour(hz: np.ndarray, spread_db: float, tilt_db: float, rng: np.random.Generator) -> np.ndarray:
    """Draw gains of power with random hills, which fall by `tilt_db` an octave."""
    octaves = np.log2(1 + hz / 100)
    decibels = np.interp(octaves, np.linspace(0, octaves[-1], 8), rng.normal(0, spread_db, 8)) - tilt_db * octaves
    return (10 ** (decibels / 10)).astype(np.float32)


def _turns(talkers: Sequence[Talker], length: int, rng: np.random.Generator) -> np.ndarray:
    """Return the sound of people who speak one at a time: fluently, or in scraps with pauses between them."""
    sound, place = np.zeros(length, np.float32), 0
    levels = [np.float32(1), *(_gain(rng, -15, 8) for _ in talkers[1:])]
    is_halting, is_tight = rng.random(2) < (0.25, 0.5)
    while place < length:
        who = int(rng.integers(len(talkers)))
        turn = talkers[who][int(rng.integers(len(talkers[who])))]
        loud = np.flatnonzero(np.abs(turn) > 0.1 * np.abs(turn).max())
        level = levels[who] * _gain(rng, -2, 2) / turn[loud[0] : loud[-1] + 1].std()
        if is_tight or is_halting:
            turn = turn[max(loud[0] - _EARLY, 0) : loud[-1] + _EARLY]
        if is_halting or len(turn) > STRETCH / len(talkers):
            size = round(RATE * (rng.uniform(0.15, 0.8) if is_halting else rng.uniform(1.5, 5)))
            turn = turn[rng.integers(max(len(turn) - size, 1)) :][:size]
        sound[place : place + len(turn)] = level * turn[: length - place]
        place += len(turn) + round(RATE * rng.exponential(0.7 if is_halting else 0.25))
    return sound


def _steady_noise(length: int, rng: np.random.Generator) -> np.ndarray:
    spectrum = scipy.fft.rfft(rng.standard_normal(STRETCH, np.float32))
    gains = _colour(np.linspace(0, RATE / 2, len(spectrum)), 5, rng.uniform(0, 6), rng)
    return scipy.fft.irfft(spectrum * np.sqrt(gains))[:length]


def _sources(material: Material, rng: np.random.Generator) -> np.ndarray:
    """Draw the samples of the voice, its echo, other voices and noise, as (4, samples)."""
    length = STRETCH if rng.random() < 0.75 else int(rng.integers(RATE, STRETCH))
    talkers = [material.talkers[n] for n in rng.permutation(len(material.talkers))[:10]]
    room = material.rooms[int(rng.integers(len(material.rooms)))] if rng.random() < 0.6 else None
    sources = np.zeros((PAUSE, length), np.float32)
    sources[VOICE] = _turns(talkers[: 1 + (rng.random() < 0.3)], length, rng)
    if room:
        response = room.response(float(np.exp(rng.uniform(np.log(0.15), np.log(5)))))
        whole, early = (filtered(sources[VOICE], each) for each in (response, response[:_EARLY]))
        sources[VOICE], sources[ECHO] = early, whole - early
    level = np.sqrt(np.average(np.square(sources[VOICE]), weights=(sources[VOICE] != 0) + 1e-9))

    def add(source: int, sound: np.ndarray, least_db: float, most_db: float) -> None:
        sources[source] += sound * (level * _gain(rng, least_db, most_db) / (sound.std() + 1e-9))

    if rng.random() < 0.45:
        count = rng.choice([1, 1, 1, 2, 3, 6, 8])
        add(OTHERS, chatter(talkers[2 : 2 + count], length, room, rng), -26, -5 if count < 3 else 0)
    if rng.random() < 0.25:
        add(NOISE, drawn_sound(material.noises, length, rng), -30, 0)
    add(NOISE, _steady_noise(length, rng), *((-30, 0) if rng.random() < 0.15 else (-65, -25)))
    if rng.random() < 0.04:  # nobody speaks near the microphone
        sources[:NOISE] = 0
    return sources


def example(material: Material, rng: np.random.Generator) -> Example:
    """Draw a mixture, as a random microphone records it: perhaps clipped, or through a telephone line."""
    sources, line = _sources(material, rng), _colour(HZ, 3, rng.normal(0, 1), rng)
    mixture = sources.sum(axis=0)
    if rng.random() < 0.06:
        limit = np.quantile(np.abs(mixture), rng.uniform(0.9, 0.999))
        mixture = np.clip(mixture, -limit, limit)
    if rng.random() < 0.2:
        low, high = rng.uniform(50, 300), rng.uniform(3300, 4000) if rng.random() < 0.6 else rng.uniform(4000, 7500)
        line *= np.interp(HZ, [low / 2, low, high, high + 200], [1e-3, 1, 1, 1e-6]).astype(np.float32)
    spectra = shares.spectra_of(mixture) * line
    powers = np.column_stack([shares.powers_of(shares.spectra_of(each) * line) for each in sources])
    is_speaking = powers[:, VOICE] > _SPEAKING * powers[:, VOICE].max()
    is_near = np.convolve(is_speaking, np.ones(2 * _NEAR + 1), "same")[:, None] > 0
    own = np.column_stack([is_near * powers / (powers.sum(axis=1, keepdims=True) + 1e-20), ~is_near])
    whole = shares.powers_of(spectra)[:, None]
    return Example(shares.inputs_of(spectra), own * whole / (whole.max() + 1e-20))


def criterion(powers: np.ndarray, log_shares: np.ndarray, _: np.ndarray) -> tuple[float, np.ndarray]:
    """Given the true (frames, stretches, sources) powers, this is a `Criterion`, summed over the stretches.

    It adds the frames' cross-entropy, in which loud ones count for more, to the squared errors of the `_RATIOS`' logs.
    """
    found, whole = np.exp(np.maximum(log_shares, -30)), powers.sum(axis=2, keepdims=True)
    true, weights = powers / (whole + 1e-30), whole**0.25 / (whole**0.25).sum(axis=0)
    loss, errors = -np.vdot(weights * true, log_shares), weights * (found - true)

    sums, true_sums = (whole * found).sum(axis=0) + 1e-6, powers.sum(axis=0) + 1e-6
    ratios, true_ratios = (each @ _RATIOS / each[:, [VOICE]] for each in (sums, true_sums))
    misses = np.log((ratios + _NEGLIGIBLE) / (true_ratios + _NEGLIGIBLE)) * powers[..., [VOICE]].any(axis=0)
    by_ratio = _POOLED_WEIGHT * misses / (ratios + _NEGLIGIBLE) / sums[:, [VOICE]]
    by_sum = by_ratio @ _RATIOS.T
    by_sum[:, VOICE] = -(by_ratio * ratios).sum(axis=1)
    errors += whole * found * (by_sum - (found * by_sum).sum(axis=2, keepdims=True))
    return float(loss + _POOLED_WEIGHT * np.square(misses).sum() / 2), errors


def learn_meter(material: Material, mixtures: int, epochs: int) -> Weights:
    """Return the weights that so many passes over so many mixtures give."""
    rng = np.random.default_rng(0)
    size = example(material, rng).inputs.shape[1]
    inputs = np.zeros((mixtures, _FRAMES, size), np.float16)
    powers = np.zeros((mixtures, _FRAMES, len(SOURCES)), np.float32)
    for number in range(mixtures):
        drawn = example(material, rng)
        inputs[number, : len(drawn.inputs)], powers[number, : len(drawn.powers)] = drawn
    priors = np.log(powers.sum(axis=(0, 1)) / powers.sum())
    weights = initial_weights(size, _WIDTH, _HIDDEN, len(shares.DILATIONS), priors, rng)
    order = np.concatenate([rng.permutation(mixtures) for _ in range(epochs)])
    optimiser, batches = Optimiser.starting_at(weights), np.array_split(order, len(order) // _BATCH)
    for number, batch in enumerate(batches, 1):
        heard, true = shares.padded(inputs[batch].swapaxes(0, 1).astype(np.float32)), powers[batch].swapaxes(0, 1)
        _, found = gradients(weights, shares.DILATIONS, heard, true[..., VOICE], partial(criterion, true))
        optimiser.step(number, found, _RATE * min(number / 30, 1 - (number - 1) / len(batches)), _DECAY, 1)
    return weights
