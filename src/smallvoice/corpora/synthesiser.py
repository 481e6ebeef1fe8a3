"""Synthesise connected digits with a small source-filter model.

The filter is a function of frequency over the speaker's formant scale, so that scale is known exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smallvoice.corpora.digit_sounds import DIGITS, Sound, pause

SAMPLE_RATE = 16000
_HOP, _SIZE = 128, 512  # samples between changes of the filter; the FFT that applies it
_HZ = np.fft.rfftfreq(_SIZE, 1 / SAMPLE_RATE).astype(np.float32)


@dataclass(frozen=True)
class Voice:
    pitch: float  # the mean F0, in Hz
    scale: float  # formant frequencies over a man's
    rate: float  # above 1 is faster
    open_quotient: float
    breathiness: float
    variability: float  # the relative spread of formants from word to word
    accent: tuple[float, float, float]  # lasting factors on F1, F2 and F3


def draw_voice(age: float, gender: str, rng: np.random.Generator) -> Voice:
    """Draw a random voice for a speaker of this age and sex.

    Children start high and converge on the adult values of their sex. Boys' voices break at about 13.
    """
    male = gender == "m"
    if age >= 18:
        pitch, scale = (115.0, 1.0) if male else (205.0, 1.14)
    else:
        pitch = np.interp(age, [6, 12, 14], [320, 245, 165 if male else 230])
        scale = np.interp(age, [6, 12, 14], [1.42, 1.25, 1.14 if male else 1.2])
    youth = float(np.interp(age, [6, 18], [1, 0]))
    first, second, third = rng.normal(1, [0.03, 0.02, 0.01])
    return Voice(
        pitch=float(pitch * rng.lognormal(0, 0.09)),
        scale=float(scale * rng.lognormal(0, 0.03)),
        rate=(1 - 0.2 * youth) * rng.lognormal(0, 0.1),
        open_quotient=rng.uniform(0.45, 0.65) if male and age >= 14 else rng.uniform(0.55, 0.8),
        breathiness=rng.uniform(0.02, 0.08) + 0.04 * youth,
        variability=0.05 + 0.02 * youth,
        accent=(first, second, third),
    )


def _sounds(words: Sequence[str], voice: Voice, rng: np.random.Generator) -> list[Sound]:
    sounds = [pause(rng.uniform(0.15, 0.35))]
    for word in words:
        tempo, effort = rng.lognormal(0, 0.12) / voice.rate, rng.lognormal(0, 0.25)
        for sound in DIGITS[word]:
            first, second, third = np.multiply(sound.formants, voice.accent) * rng.lognormal(0, voice.variability, 3)
            sounds.append(
                sound._replace(
                    seconds=sound.seconds * tempo * rng.lognormal(0, 0.15),
                    formants=(first, second, third),
                    voicing=sound.voicing * effort,
                    friction=sound.friction * rng.lognormal(0, 0.4),
                )
            )
        if rng.random() < 0.3:
            sounds.append(pause(rng.uniform(0.03, 0.25)))
    return [*sounds, pause(rng.uniform(0.15, 0.35))]


def _tracks(sounds: Sequence[Sound]) -> np.ndarray:
    """Return every parameter at every hop. Formants glide through most of a sound; the sources switch faster."""
    ends = np.cumsum([sound.seconds for sound in sounds])
    lengths = np.diff(ends, prepend=0)
    times = np.arange(0, ends[-1], _HOP / SAMPLE_RATE)
    tracks = []
    for row, targets in enumerate(np.array([(*sound.formants, *sound[2:]) for sound in sounds]).T):
        glide = np.minimum(0.45 * lengths, 0.05 if row < 3 else 0.012)
        knots = np.column_stack([ends - lengths + glide, ends - glide]).ravel()
        tracks.append(np.interp(times, knots, np.repeat(targets, 2)))
    return np.array(tracks, np.float32)[:, :, None]


def _glottis(length: int, voice: Voice, rng: np.random.Generator) -> np.ndarray:
    """Return the derivative of a cubic flow pulse, on a falling and wandering F0 contour."""
    wander = np.interp(
        np.arange(length), np.arange(0, length + 2400, 2400), rng.normal(0, 0.04, -(-length // 2400) + 1)
    )
    pitch = voice.pitch * np.exp(rng.normal(0, 0.03) + np.linspace(0.08, -0.08, length) + wander)
    cycles = np.cumsum(pitch) / SAMPLE_RATE
    opening = cycles % 1 / voice.open_quotient
    flow = np.where(opening < 1, opening**2 * (1 - opening), 0.0)
    flow *= rng.lognormal(0, 0.05, int(cycles[-1]) + 1)[cycles.astype(int)]
    pulses = np.diff(flow, prepend=0)
    return pulses / pulses.std()


def _resonance(hz: np.ndarray, centre: np.ndarray | float, bandwidth: np.ndarray | float) -> np.ndarray:
    return centre**2 / (centre**2 - hz**2 + 1j * bandwidth * hz)


def _filtered(source: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Return the spectra of overlapping Hann pieces of `source`, each through its own row of `response`."""
    import scipy.fft  # late, since a run with nothing to do loads this module too

    pieces = np.lib.stride_tricks.sliding_window_view(source.astype(np.float32), 2 * _HOP)[::_HOP]
    return scipy.fft.rfft(pieces * np.hanning(2 * _HOP + 1)[:-1].astype(np.float32), _SIZE) * response


def synthesise(words: Sequence[str], voice: Voice, rng: np.random.Generator, *, snr_db: float) -> np.ndarray:
    """Return the spoken digits in coloured noise, as samples at `SAMPLE_RATE` on the scale of 16-bit integers."""
    import scipy.fft

    *formants, voicing, aspiration, friction, friction_hz, nasality = _tracks(_sounds(words, voice, rng))
    length = (len(voicing) + 1) * _HOP
    hz = _HZ / voice.scale
    # A tube has resonances without end. Without the higher ones, the spectrum would fall far too steeply.
    tract = np.prod([_resonance(hz, centre, 0.07 * centre) for centre in range(3500, 60000, 1000)], axis=0)
    for centre in formants:
        tract = tract * _resonance(hz, centre, (50 + 0.035 * centre) * (1 + nasality))
    tract /= 1 + nasality * hz / 500
    hiss = hz / friction_hz * _resonance(hz, friction_hz, 0.4 * friction_hz)

    breath, noise, room = rng.standard_normal((3, length))
    spectra = _filtered(_glottis(length, voice, rng), voicing * tract)
    spectra += _filtered(breath, (aspiration + voice.breathiness * voicing) * tract)
    spectra += _filtered(noise, friction * hiss)
    level = np.sqrt(np.mean(np.abs(spectra) ** 2))
    background = _filtered(room, (1 + _HZ / rng.uniform(100, 1000)) ** -rng.uniform(0.5, 1.2))
    spectra += background * level / np.sqrt(np.mean(np.abs(background) ** 2)) * 10 ** (-snr_db / 20)

    pieces = scipy.fft.irfft(spectra).reshape(len(spectra), -1, _HOP)
    samples = np.zeros((len(pieces) + pieces.shape[1], _HOP))
    for offset in range(pieces.shape[1]):
        samples[offset : offset + len(pieces)] += pieces[:, offset]
    samples = samples[1 : len(pieces)].ravel()
    return samples * rng.uniform(6000, 24000) / np.abs(samples).max()
