"""Vowels of known formants and glottal quotients, and a judge of F1 that uses no linear prediction."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.signal import lfilter, resample_poly

RATE = 16000
SECONDS = 0.3
GLIDE = 0.06  # the pitch falls from this share above its mean to as much below


def lf_pulse(oq, rq, sq, points=2048):
    """One period of the flow's derivative (Fant, Liljencrants and Lin 1985), with Ghai's quotients."""
    te, t = oq - rq, np.arange(points) / points
    tp = te * sq / (1 + sq)
    epsilon = brentq(lambda e: e * rq - 1 + np.exp(-e * (1 - te)), 1e-2, 2 / rq)
    returning = -(np.exp(-epsilon * np.maximum(t - te, 0)) - np.exp(-epsilon * (1 - te))) / (epsilon * rq)

    def pulse(alpha):
        opened = -np.exp(alpha * (np.minimum(t, te) - te)) * np.sin(np.pi * t / tp) / np.sin(np.pi * te / tp)
        return np.where(t < te, opened, returning)

    return pulse(brentq(lambda alpha: pulse(alpha).sum(), -30, 200))


def pole(hz, bandwidth):
    return np.exp((-np.pi * bandwidth + 2j * np.pi * hz) / RATE)


def log_gain(poles, hz):
    delay = np.exp(-2j * np.pi * hz / RATE)
    return -np.log(np.abs((1 - poles * delay) * (1 - np.conj(poles) * delay)))


@dataclass(frozen=True)
class Vowel:
    pitch: float
    formants: tuple[float, float, float]
    shape: tuple[float, float, float] = (0.65, 0.04, 2.5)
    spacing: float = 1250  # of the higher formants; 1000 for a man

    @property
    def poles(self):
        higher = np.arange(max(3.5 * self.spacing, self.formants[2] + 500), 7700, self.spacing)
        hz = np.concatenate([self.formants, higher])
        return pole(hz, 50 + 0.04 * hz)

    def samples(self):
        """With a little aspiration, and noise 60 dB down."""
        rng, length, pulse = np.random.default_rng(0), round(SECONDS * RATE), lf_pulse(*self.shape)
        phase = np.cumsum(self.pitch * np.linspace(1 + GLIDE, 1 - GLIDE, 4 * length)) / (4 * RATE)
        source = resample_poly(np.interp(phase % 1, np.arange(len(pulse)) / len(pulse), pulse), 1, 4)
        source += rng.normal(0, 0.003, length)
        sound = lfilter([1], np.poly([*self.poles, *self.poles.conj()]).real, source)
        return (3000 * sound / sound.std() + rng.normal(0, 3, length)).astype(np.float32)

    def f1_ratio(self, samples, pitch):
        """F1 of this vowel changed to a mean `pitch`, over the planted F1. It lies between 0.75 and 1.25.

        The other formants are divided out of the harmonics' levels. One resonance and a smooth source fit the rest.
        """
        f1, ratios = self.formants[0], np.linspace(0.75, 1.25, 101)
        candidates, errors = pole(f1 * ratios[:, None, None], np.geomspace(30, 400, 12)[:, None]), 0
        for share in (0.2, 0.35, 0.5, 0.65, 0.8):
            f0 = pitch * (1 + GLIDE * (1 - 2 * share))
            width = int(4 * RATE / f0)
            spectrum = np.abs(
                np.fft.rfft(samples[int(share * len(samples)) - width // 2 :][:width] * np.hanning(width), RATE)
            )
            hz = f0 * np.arange(180 // f0 + 1, max(2.2 * f1 / f0, 7))
            levels = np.log([spectrum[int(each - 0.2 * f0) : int(each + 0.2 * f0)].max() for each in hz])
            rest = levels - log_gain(self.poles[1:, None], hz).sum(axis=0) - log_gain(candidates, hz)
            smooth = np.linalg.qr(np.vander(np.log(hz), 3)).Q
            errors += np.square(rest - rest @ smooth @ smooth.T).sum(axis=2)
        return ratios[errors.min(axis=1).argmin()]


# Near the means of Peterson and Barney (1952) and Hillenbrand et al. (1995)
MEN = [(730, 1090, 2440), (530, 1840, 2480), (340, 2300, 3000), (450, 1030, 2380)]
CHILDREN = [(1000, 1690, 2950), (750, 2270, 3310), (450, 3080, 3700), (570, 1490, 3070)]


def drawn_vowels(count, *, child, seed=0):
    """From pressed to breathy."""
    rng = np.random.default_rng(seed)
    pitches, formants, spacing = ((220, 300), CHILDREN, 1250) if child else ((100, 140), MEN, 1000)
    return [
        Vowel(
            rng.uniform(*pitches),
            formants[n % len(formants)],
            tuple(rng.uniform((0.4, 0.015, 1.5), (0.9, 0.09, 4))),
            spacing * rng.uniform(0.93, 1.07),
        )
        for n in range(count)
    ]


def h1_h2(samples, pitch):
    """The first harmonic over the second, in dB. `pitch` has a value for every 10 ms, and 0 where unvoiced."""
    voiced, offsets = np.flatnonzero(pitch), np.arange(RATE // 25)
    frames = np.pad(samples, len(offsets) // 2)[voiced[:, None] * (RATE // 100) + offsets] * np.hanning(len(offsets))
    first, second = (
        np.abs(np.sum(frames * np.exp(2j * np.pi * n * pitch[voiced, None] * offsets / RATE), axis=1)) for n in (1, 2)
    )
    return np.median(20 * np.log10(first / second))
