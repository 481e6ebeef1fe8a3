"""Measure and change the open, return and speed quotients (Ghai 2011, section 2.4.1.2) through the LF model.

The LF pulse (Fant, Liljencrants and Lin 1985) is the derivative of the glottal flow. In shares of a period, the flow
starts at 0, peaks at tp and falls fastest at te, the main excitation. Its return phase lasts ta. Then

    OQ = te + ta,    RQ = ta,    SQ = tp / (te - tp)    Ghai's equations 2.11 to 2.13

A *shape* is these three numbers, in this order.
"""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

_LOWEST = np.array([0.2, 0.003, 1.1])  # an LF pulse cannot open faster than it closes
_HIGHEST = np.array([0.98, 0.2, 8.0])
_LONGEST_RETURN = 0.4  # as a share of the open time
_GRID = (np.linspace(0.2, 0.98, 17), np.linspace(0.003**0.5, 0.2**0.5, 11) ** 2, np.geomspace(1.1, 8, 11))

_STRETCH_SECONDS = 0.1  # of voice, to a pulse
_CYCLES = 4  # in the window that gives the harmonics
_TRACT_HZ = 5000.0
_SOURCE_HZ = 2500.0  # above it, the formants outside the tract's band would pass for a shorter return phase
_MOST_HARMONICS = 100
_SOURCE_HARMONICS = 6  # the fewest, however high the voice
_LOWEST_FORMANT_HZ, _WIDEST_FORMANT_HZ = 200.0, 700.0
_REACH = 0.15  # how far the main excitation may lie from a pitch mark, in periods
_SHARPNESS = 6  # a shape's weight in the estimate falls with this power of its error
_MOST_GAIN = 10.0  # on one harmonic, since a pulse's spectrum may have a dip that the voice lacks


class Quotients(NamedTuple):
    oq: float
    rq: float
    sq: float


@dataclass(frozen=True)
class Pulses:
    """This holds the glottal pulse of each stretch of voice."""

    spans: np.ndarray  # (stretches, 2): start and end, in samples
    periods: np.ndarray  # (stretches,), in samples
    shapes: np.ndarray  # (stretches, 3)

    @property
    def median(self) -> Quotients | None:
        return Quotients(*np.median(self.shapes, axis=0).tolist()) if len(self.shapes) else None


def lf_harmonics(shapes: np.ndarray, count: int) -> np.ndarray:
    """Return the first `count` harmonics of LF pulses as (shapes, count) Fourier coefficients, with time 0 at te.

        E(t) = -exp(a (t - te)) sin(π t / tp) / sin(π te / tp)    for 0 ≤ t ≤ te
        E(t) = -(exp(-ε (t - te)) - q) / (1 - q)                  for te ≤ t ≤ 1

    Here q = exp(-ε (1 - te)) and ε ta = 1 - q, and a makes the flow end where it began. `shapes` is (shapes, 3).
    """
    oq, ta, sq = shapes.T[..., None]
    te = oq - ta
    omega = np.pi * (1 + sq) / (sq * te)
    sine, cosine = np.sin(omega * te), np.cos(omega * te)
    epsilon = 1 / ta
    for _ in range(30):
        epsilon = -np.expm1(-epsilon * (1 - te)) / ta
    q = np.exp(-epsilon * (1 - te))

    def open_integral(rate: np.ndarray) -> np.ndarray:
        return -(rate * sine - omega * cosine + omega * np.exp(-rate * te)) / ((rate**2 + omega**2) * sine)

    return_area = 1 / epsilon - (1 - te) * q / (1 - q)
    growth, step = np.zeros_like(te), 256.0
    while (step := step / 2) > 1e-4:
        growth += np.where(open_integral(growth) > return_area, step, -step)
    s = 2j * np.pi * np.arange(1, count + 1)
    tail = np.exp(-s * (1 - te))
    return open_integral(growth - s) - ((1 - q * tail) / (epsilon + s) - q * (1 - tail) / s) / (1 - q)


@cache
def _codebook() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the shapes to try, their harmonics, and the harmonics of the few that suffice to find the vocal tract."""
    oq, rq, sq = _GRID
    fine, coarse = (
        np.array([shape for shape in product(*axes) if shape[1] <= _LONGEST_RETURN * shape[0]])
        for axes in ((oq, rq, sq), (oq, rq[1::3], sq[1::2]))
    )
    harmonics = [lf_harmonics(each, _MOST_HARMONICS).astype(np.complex64) for each in (fine, coarse)]
    return fine, harmonics[0], harmonics[1]


def _harmonics(samples: np.ndarray, marks: np.ndarray, count: int) -> np.ndarray:
    """Return the (count,) Fourier coefficients of the cycles between `marks`, under a Hann window."""
    times = np.arange(np.ceil(marks[0]), np.ceil(marks[-1])).astype(int)
    phase = np.interp(times, marks, np.arange(len(marks)))
    waves = np.cumprod(np.tile(np.exp(-2j * np.pi * phase), (count, 1)), axis=0)
    return waves @ (samples[times] * np.sin(np.pi * phase / (len(marks) - 1)) ** 2)


def _parts(spectra: np.ndarray) -> np.ndarray:
    return np.concatenate([spectra.real, spectra.imag])


def _products(pulses: np.ndarray, spectra: np.ndarray) -> np.ndarray:
    """Return the (pulses, spectra) real inner products of the rows of `pulses` with the columns of `spectra`."""
    return _parts(pulses.T).T @ _parts(spectra).astype(np.float32)


def _delays(count: int) -> np.ndarray:
    """Return the (count, delays) factors that delay each harmonic, in steps of a sixth of the highest one's period."""
    steps = round(6 * count * _REACH)
    return np.exp(-2j * np.pi * np.outer(np.arange(1, count + 1), np.linspace(-_REACH, _REACH, 2 * steps + 1)))


def _tract_poles(harmonics: np.ndarray, angles: np.ndarray, order: int) -> np.ndarray:
    """Return the poles of 1 / A, where A, a gain g, a delay d and an LF pulse U minimise

        Σ_k k |A(ω_k) S_k - g U_k exp(-2πi k d)|²

    for the `harmonics` S at the `angles` ω. This is an ARX model on harmonics.
    """
    count = len(harmonics)
    weights = np.sqrt(np.arange(1, count + 1))
    lagged = _parts(np.exp(-1j * np.outer(angles, np.arange(order + 1))) * (harmonics * weights)[:, None])
    # Whatever A can explain is projected out once, which leaves inner products for each pulse and delay.
    basis = np.linalg.qr(np.roll(lagged, -1, axis=1)).Q
    basis = (basis[:count] + 1j * basis[count:]) * weights[:, None]
    pulses, delays = _codebook()[2][:, :count], _delays(count)
    products = _products(pulses, (basis[:, :, None] * delays[:, None].conj()).reshape(count, -1))
    squares = np.square(products).reshape(len(pulses), order + 1, -1)
    unexplained = (np.abs(pulses) ** 2 @ weights**2)[:, None] - squares[:, :-1].sum(axis=1)
    pulse, delay = divmod(int(np.argmax(squares[:, -1] / np.maximum(unexplained, 1e-9))), delays.shape[1])
    source = _parts(pulses[pulse] * delays[:, delay] * weights)
    solution = np.linalg.lstsq(np.column_stack([lagged[:, 1:], source]), -lagged[:, 0])[0]
    poles = np.roots([1, *solution[:-1]]).astype(complex)
    return poles / np.maximum(np.abs(poles), 1) ** 2


def _closest_shape(source: np.ndarray) -> np.ndarray:
    """Return the shape whose harmonics, at their best gain and delay, come closest to `source`."""
    shapes, pulses, _ = _codebook()
    count = len(source)
    weights = np.arange(1, count + 1, dtype=np.float32)
    pulses = pulses[:, :count]
    # Twice as fine as for the tract: a delay that is off would be made up for by the shape.
    products = _products(pulses, (source * weights)[:, None] * _delays(2 * count)[:count].conj())
    explained = np.square(products).max(axis=1) / (np.abs(pulses) ** 2 @ weights) / (np.abs(source) ** 2 @ weights)
    return np.average(shapes, axis=0, weights=np.maximum(1 - explained, 1e-4) ** -_SHARPNESS)


def _fit_shape(samples: np.ndarray, marks: np.ndarray, sample_rate: int) -> np.ndarray | None:
    """Return the shape of the cycles between `marks`, or None if they are silent or have too few harmonics."""
    pitch = sample_rate * (len(marks) - 1) / (marks[-1] - marks[0])
    band = min(_TRACT_HZ, sample_rate / 2)
    count, order = min(int(band / pitch), _MOST_HARMONICS), 2 * round(band / 1000) + 2
    if 2 * count < order + 8:
        return None
    harmonics = _harmonics(samples, marks, count)
    if not harmonics.any():
        return None
    harmonics /= np.abs(harmonics).max()
    angles = np.pi * pitch / band * np.arange(1, count + 1)
    poles = _tract_poles(harmonics, angles, order)
    # A pole that is no formant has taken the source's tilt, which is the return phase's to explain.
    narrow = np.abs(poles) > np.exp(-np.pi * _WIDEST_FORMANT_HZ / (2 * band))
    formants = poles[narrow & (poles.imag != 0) & (np.abs(np.angle(poles)) > np.pi * _LOWEST_FORMANT_HZ / band)]
    source = harmonics * np.prod(1 - np.outer(np.exp(-1j * angles), formants), axis=1)
    return _closest_shape(source[: max(int(_SOURCE_HZ / pitch), _SOURCE_HARMONICS)])


def fit_pulses(samples: np.ndarray, marks: np.ndarray, voiced: np.ndarray, sample_rate: int) -> Pulses:
    """Fit an LF pulse to about every 100 ms of voice, from the amplitudes and phases of four cycles' harmonics.

    A pulse and an all-pole vocal tract are fitted together. The tract's formants are then divided out, and a finer
    grid of pulses is matched to what is left. Either polarity is allowed.

    Parameters
    ----------
    samples : (samples,), at `sample_rate` Hz
    marks : (cycles + 1,), in samples, near the main excitations
    voiced : (cycles,), boolean
    """
    rows = []
    for start, end in np.flatnonzero(np.diff(voiced, prepend=False, append=False)).reshape(-1, 2):
        wanted = max(round((marks[end] - marks[start]) / (_STRETCH_SECONDS * sample_rate)), 1)
        for first, last in pairwise(np.linspace(start, end, min(wanted, (end - start) // _CYCLES) + 1).astype(int)):
            middle = (first + last - _CYCLES) // 2
            if (shape := _fit_shape(samples, marks[middle : middle + _CYCLES + 1], sample_rate)) is not None:
                rows.append([marks[first], marks[last], (marks[last] - marks[first]) / (last - first), *shape])
    table = np.array(rows).reshape(-1, 6)
    return Pulses(spans=table[:, :2], periods=table[:, 2], shapes=table[:, 3:])


def scale_shapes(shapes: np.ndarray, factors: Quotients) -> np.ndarray:
    """Multiply (shapes, 3) quotients by `factors`, as far as an LF pulse has room.

    As in the thesis, a change of OQ scales the return phase with the rest of the open time.
    """
    scaled = np.clip(shapes * factors, _LOWEST, _HIGHEST)
    returning = shapes[:, 1] * factors.rq * scaled[:, 0] / shapes[:, 0]
    scaled[:, 1] = np.clip(returning, _LOWEST[1], _LONGEST_RETURN * scaled[:, 0])
    return scaled


def reshape_pulses(signal: np.ndarray, pulses: Pulses, factors: Quotients) -> np.ndarray:
    """Return the (samples,) `signal`, speech or its residual, with its pulses' quotients multiplied by `factors`.

    Harmonic k of each stretch is multiplied by U'_k / U_k, where U is its LF pulse and U' the scaled one. That equals
    scaling the pulse's phases in time, and needs no signal that is free of the vocal tract. The filters are two
    periods long, and fade in and out over one.
    """
    output = signal.copy()
    if not len(pulses.shapes):
        return output
    both = np.concatenate([pulses.shapes, scale_shapes(pulses.shapes, factors)])
    old, new = np.split(lf_harmonics(both, int(pulses.periods.max() / 2)), 2)
    ratios = new / old
    ratios /= np.maximum(np.abs(ratios) / _MOST_GAIN, 1)
    for (start, end), period, ratio in zip(pulses.spans, pulses.periods, ratios, strict=True):
        reach = int(period)
        lags = np.arange(-reach, reach + 1) / period
        waves = np.cumprod(np.tile(np.exp(2j * np.pi * lags), (reach // 2, 1)), axis=0)
        taps = 2 / period * ((ratio[: reach // 2] - 1) @ waves).real * np.cos(np.pi / 2 * lags) ** 2
        times = np.arange(max(int(start) - 2 * reach, 0), min(int(end) + 2 * reach, len(signal)))
        fade = np.clip(np.minimum(times - start, end - times) / period + 0.5, 0, 1)
        output[times] += fade * np.convolve(signal[times], taps)[reach:-reach]
    return output
