"""Pass clean training speech through synthetic rooms, noise and telephone lines."""

from collections.abc import Sequence

import numpy as np
import scipy  # its modules load on first use, which most runs and trainings never come to

_BED_SECONDS = 12  # of noise, which is then repeated
_TELEPHONE_HZ = (300.0, 3400.0)


def _unit(samples: np.ndarray) -> np.ndarray:
    return (samples / (np.sqrt(np.mean(np.square(samples))) + 1e-9)).astype(np.float32)


def _coloured(length: int, rate: int, rng: np.random.Generator, tilt: float) -> np.ndarray:
    """Return noise of unit power whose spectrum falls by `tilt` dB an octave, with random hills of some 5 dB."""
    hz = scipy.fft.rfftfreq(length, 1 / rate)
    octaves = np.log2(1 + hz / 100)
    decibels = np.interp(octaves, np.linspace(0, octaves[-1], 8), rng.normal(0, 5, 8)) - tilt * octaves
    return _unit(scipy.fft.irfft(scipy.fft.rfft(rng.standard_normal(length)) * 10 ** (decibels / 20), length))


def room_response(seconds: float, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Draw an impulse response of unit energy that falls by 60 dB in `seconds`: direct sound, then decaying noise.

    The direct sound is from 0 to 12 dB stronger than the rest, as at 0.5 to 2 m in a classroom. It is not delayed.
    """
    length = max(round(seconds * rate), 2)
    response = _coloured(length, rate, rng, rng.uniform(0, 2)) * 10 ** (-3 * np.arange(length) / length)
    response[0] = np.linalg.norm(response) * 10 ** (rng.uniform(0, 12) / 20)
    return response / np.linalg.norm(response)


def background(speech: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Draw steady noise of unit power, with knocks and rustles in it, and one time in three with babble.

    The babble is the speech itself, backwards and at several speeds.
    """
    length = _BED_SECONDS * rate
    noise = _coloured(length, rate, rng, rng.uniform(0, 6))
    if rng.random() < 1 / 3:
        places = (rng.integers(len(speech)) - rng.uniform(0.8, 1.3) * np.arange(length) for _ in range(6))
        babble = sum(np.interp(each % len(speech), np.arange(len(speech)), speech) for each in places)
        noise = 0.3 * noise + _unit(np.asarray(babble))
    for _ in range(rng.integers(8)):
        size = round(rng.uniform(0.03, 0.5) * rate)
        time = np.linspace(0, 1, size)
        envelope = np.exp(-6 * time) if rng.random() < 0.6 else np.sin(np.pi * time) ** 2
        burst = _coloured(size, rate, rng, rng.uniform(-2, 8)) * envelope * 10 ** (rng.uniform(5, 22) / 20)
        noise[rng.integers(length - size) :][:size] += burst
    return _unit(noise)


def with_noise(
    utterances: Sequence[np.ndarray], snr_db: float, rate: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """Add one background to all the utterances, with a power that lies `snr_db` below theirs."""
    speech = np.concatenate(utterances)
    if not len(speech):
        return list(utterances)
    noise = background(speech[: _BED_SECONDS * rate], rate, rng) * speech.std() * np.float32(10 ** (-snr_db / 20))
    return [each + np.resize(np.roll(noise, rng.integers(len(noise))), len(each)) for each in utterances]


def telephone_band(utterances: Sequence[np.ndarray], rate: int, rng: np.random.Generator) -> list[np.ndarray]:
    """Filter all the utterances to one band, between that of a telephone line and that of a recording at 8 kHz."""
    low, high = rng.uniform(50, _TELEPHONE_HZ[0]), rng.uniform(_TELEPHONE_HZ[1], 3800)

    def passed(samples: np.ndarray) -> np.ndarray:
        size = scipy.fft.next_fast_len(max(len(samples), 2), real=True)
        gains = np.interp(scipy.fft.rfftfreq(size, 1 / rate), [low / 2, low, high, high + 200], [0, 1, 1, 0])
        return scipy.fft.irfft(scipy.fft.rfft(samples, size) * gains.astype(np.float32), size)[: len(samples)]

    return [passed(samples) for samples in utterances]
