"""Change a voice by pitch-synchronous time scaling of the LP residual (Cabral and Oliveira 2005; Ghai 2011, 2.4.1).

Every cycle of the output is a cycle of the input's residual, resampled to the new period and sent through that
cycle's own filter. Cycles are repeated or dropped to give the duration.
"""

from dataclasses import dataclass, replace

import numpy as np

from smallvoice.base.errors import raise_problems
from smallvoice.base.kernels import bare_kernel, kernel
from smallvoice.frontend.cycles import Cycles, find_cycles
from smallvoice.frontend.glottal import Quotients, reshape_pulses
from smallvoice.frontend.inverse_filter import all_pole_filter, de_emphasise

PITCHES, _FACTORS = (60, 550), (0.25, 2)
_RANGES = {
    "pitch": PITCHES,
    "duration": (0.25, 4),
    "oq": _FACTORS,
    "rq": _FACTORS,
    "sq": _FACTORS,
    "via_pitch": PITCHES,
}

_LOBES, _STEPS = 6, 512  # of the interpolating sinc, on each side; table entries in a lobe
_OFFSETS = np.arange((_LOBES + 1) * _STEPS) / _STEPS
_SINC = np.sinc(_OFFSETS) * np.cos(np.pi / 2 * np.minimum(_OFFSETS / _LOBES, 1)) ** 2
_TRUSTED_BAND = 0.8  # the share of a stretched residual's band that lies below the roll-off of recorder and sinc
_LEVEL_SECONDS = 0.01
_LEVEL_WINDOW = np.hanning(9)  # in steps of _LEVEL_SECONDS; it spans two of the longest periods


@dataclass(frozen=True)
class Change:
    """This gives a new mean pitch in Hz, and factors on the duration and the open, return and speed quotients."""

    pitch: float | None = None
    duration: float = 1.0
    oq: float = 1.0
    rq: float = 1.0
    sq: float = 1.0
    via_pitch: float | None = None  # Hz: the voice is first taken to this pitch, and analysed anew

    def __post_init__(self) -> None:
        raise_problems(
            [
                f"{name} {value:g} is out of range; choose from {low} to {high}{' Hz' if 'pitch' in name else ''}"
                for name, (low, high) in _RANGES.items()
                if (value := getattr(self, name)) is not None and not low <= value <= high
            ]
        )


@kernel
def _schedule(
    marks: np.ndarray, voiced: np.ndarray, stretches: np.ndarray, duration: float, length: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the synthesis marks, and the analysis cycle that fills each stretch between two of them."""
    edges, sources = [0.0], [0]
    cycle = 0
    while edges[-1] < length:
        while True:
            period = (marks[cycle + 1] - marks[cycle]) * (stretches[cycle] if voiced[cycle] else 1.0)
            if cycle == len(voiced) - 1 or (edges[-1] + period / 2) / duration < marks[cycle + 1]:
                break
            cycle += 1
        edges.append(edges[-1] + max(period, 1.0))
        sources.append(cycle)
    return np.array(edges), np.array(sources[1:])


@bare_kernel
def _interpolate(signal: np.ndarray, position: float, step: float) -> float:
    """Return `signal` at `position`, less the frequencies that would alias when it is read `step` samples apart."""
    band = 1 / max(step, 1.0)
    reach = _LOBES / band
    total = 0.0
    for index in range(max(int(position - reach) + 1, 0), min(int(position + reach) + 1, len(signal))):
        total += signal[index] * _SINC[int(abs(index - position) * band * _STEPS + 0.5)]
    return total * band


@bare_kernel
def _read_cycle(residual: np.ndarray, marks: np.ndarray, cycle: int, share: float, length: float) -> float:
    """Return the excitation at `share` of a cycle that is scaled to `length` samples."""
    period = marks[cycle + 1] - marks[cycle]
    return _interpolate(residual, marks[cycle] + share * period, period / length)


@kernel
def _voiced_excitation(
    residual: np.ndarray, marks: np.ndarray, voiced: np.ndarray, edges: np.ndarray, sources: np.ndarray, pulse: float
) -> np.ndarray:
    """Lay out the voiced cycles, each scaled to the share `pulse` of its new period, whose middle is left empty."""
    output = np.zeros(int(np.ceil(edges[-1])))
    for slot, cycle in enumerate(sources):
        if not voiced[cycle]:
            continue
        # After a jump, the cycle that would have come next fades into the chosen one (Ghai's equation 2.4).
        follower = sources[slot - 1] + 1 if slot else cycle
        fades = follower != cycle and follower < len(voiced) and voiced[follower] and voiced[follower - 1]
        period = edges[slot + 1] - edges[slot]
        for index in range(int(np.ceil(edges[slot])), int(np.ceil(edges[slot + 1]))):
            progress = (index - edges[slot]) / period
            if min(progress, 1 - progress) > pulse / 2:
                continue
            share = progress / pulse if progress < 0.5 else 1 - (1 - progress) / pulse
            value = _read_cycle(residual, marks, cycle, share, period * pulse)
            if fades:
                fading = _read_cycle(residual, marks, follower, share, period * pulse)
                value += (fading - value) * np.cos(np.pi / 2 * progress) ** 2
            output[index] = value
    return output


def _unvoiced_excitation(cycles: Cycles, edges: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """Copy the unvoiced pieces to their new places.

    A repeat is rotated by a random amount, or repeats would buzz at 200 Hz.
    """
    starts = np.ceil(cycles.marks[sources]).astype(int)
    counts = np.diff(np.ceil(edges)).astype(int)
    repeated = np.diff(sources, prepend=-1) == 0
    turns = np.where(repeated, np.random.default_rng(0).integers(counts + 1), 0)
    slots = np.repeat(np.arange(len(sources)), counts)
    offsets = np.arange(len(slots)) - np.ceil(edges).astype(int)[slots]
    copied = cycles.residual.take(starts[slots] + (offsets + turns[slots]) % counts[slots], mode="clip")
    return np.where(cycles.voiced[sources][slots], 0.0, copied)


def _high_pass(signal: np.ndarray, cutoff: float) -> np.ndarray:
    """Return the signal less its windowed-sinc low band. `cutoff` is a share of the Nyquist frequency."""
    taps = np.arange(-32, 33)
    low = np.sinc(cutoff * taps) * np.hanning(len(taps))
    return signal - np.convolve(signal, low / low.sum())[32:-32]


def _levels(samples: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Return the smoothed RMS of the stretches between `edges`."""
    energy = np.concatenate([[0.0], np.cumsum(np.square(samples, dtype=np.float64))])
    power = np.diff(energy[np.rint(edges).astype(int)]) / np.diff(edges)
    half = len(_LEVEL_WINDOW) // 2
    return np.sqrt(np.convolve(power, _LEVEL_WINDOW)[half:-half] + 1e-6)


def _match_level(output: np.ndarray, cycles: Cycles) -> np.ndarray:
    """Scale the output from moment to moment, so that it has the input's RMS.

    Moved harmonics meet the formants differently, which would change the loudness from sound to sound.
    """
    count = max(round(len(output) / (_LEVEL_SECONDS * cycles.sample_rate)), 1)
    before, after = (np.linspace(0, len(signal), count + 1) for signal in (cycles.samples, output))
    gains = _levels(cycles.samples, before) / _levels(output, after)
    return output * np.interp(np.arange(len(output)), (after[:-1] + after[1:]) / 2, gains)


def _by_detour(cycles: Cycles, change: Change) -> np.ndarray:
    """Modify the voice in two passes, by way of `via_pitch`.

    The second pass undoes the first one's factor on the pitch, whatever mean the tracker finds in between.
    """
    assert change.via_pitch
    halfway = modify(cycles, Change(change.via_pitch))
    if (again := find_cycles(halfway, cycles.sample_rate)) is None:
        return modify(cycles, replace(change, via_pitch=None))
    pitch = again.mean_pitch * (change.pitch or cycles.mean_pitch) / change.via_pitch
    return modify(again, replace(change, pitch=float(np.clip(pitch, *PITCHES)), via_pitch=None))


def modify(cycles: Cycles, change: Change, melody: np.ndarray | None = None) -> np.ndarray:
    """Return the utterance with another pitch, duration or glottal quotients, by PSTS (Ghai 2011, section 2.4.1).

    Each voiced cycle of the residual is resampled to its period times `mean_pitch / change.pitch`. Then

        y_j(n) = h(n) z_l(n) + (1 - h(n)) z_r(n),    h(n) = cos²(π n / 2P)    equation 2.4

    is cycle j of the excitation. P is its period, z_r the cycle that is chosen for it, and z_l the one that follows the
    previous choice in the input. The cycles are laid end to end (equation 2.5) and sent through their all-pole filters.
    Resampling is by a windowed sinc, where the thesis oversamples four times. The quotients are changed first,
    by `reshape_pulses`. `melody`, (cycles,), holds a further factor on each cycle's pitch, for a change in one pass.

    Returns
    -------
    (round(samples · duration),) float32, as loud as the input. The peaks may be higher, and pass full scale.
    """
    if change.via_pitch:
        return _by_detour(cycles, change)
    stretch = cycles.mean_pitch / change.pitch if change.pitch else 1.0
    length = round(len(cycles.samples) * change.duration)
    stretches = np.full(len(cycles.voiced), stretch) if melody is None else stretch / melody
    edges, sources = _schedule(cycles.marks, cycles.voiced, stretches, change.duration, length)
    residual, factors = cycles.residual, Quotients(change.oq, change.rq, change.sq)
    if factors != (1, 1, 1):
        residual = reshape_pulses(residual, cycles.pulses, factors)
    plan = (residual, cycles.marks, cycles.voiced, edges, sources)

    # The square roots keep the power per hertz, so that the bands join without a step.
    excitation = _voiced_excitation(*plan, 1.0) / np.sqrt(stretch)
    if stretch > 1:
        # Stretching empties the top of the spectrum. Pulses that keep their old length still reach it.
        short_pulses = _voiced_excitation(*plan, 1 / stretch) * np.sqrt(stretch)
        excitation += _high_pass(short_pulses - excitation, _TRUSTED_BAND / stretch)
    excitation += _unvoiced_excitation(cycles, edges, sources)

    output = de_emphasise(all_pole_filter(excitation[:length], cycles.polynomials[sources], edges), cycles.sample_rate)
    return _match_level(output, cycles).astype(np.float32)
