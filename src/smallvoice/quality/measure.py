"""Measure a recording's sound, a few seconds at a time."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from smallvoice.audio.samples import resample
from smallvoice.quality.band import upper_edge
from smallvoice.quality.clipping import clipped_samples
from smallvoice.quality.faults import Sound
from smallvoice.quality.shares import (
    ECHO,
    HOP,
    HZ,
    NOISE,
    OTHERS,
    RATE,
    SOURCES,
    STRETCH,
    VOICE,
    WINDOW,
    load_weights,
    powers_of,
    shares_of,
    spectra_of,
)

_LEAST_SPEECH = 1.0  # seconds, from which noise, other voices and echo are measured
_SPEAKING = 10**-2.5  # of the loudest frame's power, from which a frame that is mostly the voice's counts as speech
_BEST = 30.0  # dB. Higher ratios cannot be told apart.
_ENOUGH_BAND = 0.8  # of a model's. A telephone line has so much of a recording at 8 kHz.
_VOWEL_HZ = 3000.0  # the spectrum of a single word may end below this by itself
WIDE_RATE = 14000  # Hz. A lower sample rate is itself the end of the band.


def measure(samples: np.ndarray, rate: int, top_hz: float = math.inf) -> Sound:
    """Return the measures of (samples,) on the scale of 16-bit integers, for a model that listens up to `top_hz`."""
    sound = measure_pieces([samples], rate)
    return replace(sound, band_hz=None) if (sound.band_hz or 0) >= _ENOUGH_BAND * top_hz else sound


def measure_pieces(pieces: Iterable[np.ndarray], rate: int) -> Sound:
    """Return the measures of a recording that is given in pieces.

    Each ratio is one of energies over the whole recording, so faint sounds in a long silence count for little.
    """
    energies, spectrum, clipped, length = np.zeros(len(SOURCES)), np.zeros(len(HZ)), 0, 0
    speech: list[tuple[float, int]] = []  # each stretch's peak, and its frames of speech
    for stretch in (each for piece in pieces for each in _stretches(piece, rate)):
        clipped, length = clipped + clipped_samples(stretch), length + len(stretch)
        if len(samples := resample(stretch, rate, RATE)) >= WINDOW and np.ptp(stretch):
            spectra = spectra_of(samples)
            powers, shares = powers_of(spectra), shares_of(spectra, load_weights())
            energies += powers @ shares
            spectrum += spectra.sum(axis=0)
            own = powers * (shares[:, VOICE] + shares[:, ECHO] > 0.5)
            speech.append((own.max(), int(np.sum(own > _SPEAKING * own.max()))))
    loudest = max((peak for peak, _ in speech), default=0.0)
    seconds = round(float(sum(frames for peak, frames in speech if peak > _SPEAKING * loudest)) * HOP / RATE, 2)
    is_short = seconds < _LEAST_SPEECH
    noise, voices, echo = (None if is_short else _ratio(energies, each) for each in (NOISE, OTHERS, ECHO))
    edges = [upper_edge(spectrum, _VOWEL_HZ * is_short), rate / 2 if rate < WIDE_RATE else None]
    band = min((round(each, -2) for each in edges if each), default=None)
    return Sound(noise, voices, echo, round(clipped / max(length, 1), 4), band, seconds)


def _stretches(samples: np.ndarray, rate: int) -> Iterator[np.ndarray]:
    """Yield the samples in equal parts that the network can take."""
    if len(samples):
        yield from np.array_split(samples.astype(np.float32, copy=False), -(-len(samples) * RATE // (STRETCH * rate)))


def _ratio(energies: np.ndarray, source: int) -> float:
    return round(min(float(10 * np.log10(energies[VOICE] / (energies[source] + 1e-12))), _BEST), 1)
