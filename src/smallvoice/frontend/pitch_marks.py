"""Mark the instant of the main excitation in every glottal cycle, and every 5 ms where there is no voice."""

import numpy as np

from smallvoice.base.kernels import kernel
from smallvoice.frontend.pitch import FRAME_SECONDS

_UNVOICED_SECONDS = 0.005
_LEEWAY = 0.2  # how far a cycle's length may be from the tracked period, as a share of it
_STIFFNESS = 40.0  # the cost of that share, squared, against peaks in units of the local RMS
_STEADYING = np.hanning(9)[1:-1] / np.hanning(9).sum()  # over cycles


@kernel
def _chain(strength: np.ndarray, periods: np.ndarray) -> np.ndarray:
    """Return the positions, about a period apart, whose strengths have the highest sum."""
    totals = strength.copy()
    origins = np.empty(len(strength), np.int64)
    for index in range(len(strength)):
        period = periods[index]
        best, origin = 0.0 if index < period else -np.inf, -1
        stiffness = _STIFFNESS / period**2
        for gap in range(int(period * (1 - _LEEWAY)), min(int(period * (1 + _LEEWAY)) + 1, index) + 1):
            total = totals[index - gap] - stiffness * (gap - period) ** 2
            if total > best:
                best, origin = total, index - gap
        totals[index] += best
        origins[index] = origin
    tail = max(len(strength) - int(periods[-1]), 0)
    chain = [tail + np.argmax(totals[tail:])]
    while origins[chain[-1]] >= 0:
        chain.append(origins[chain[-1]])
    return np.array(chain[::-1])


@kernel
def _matching_gaps(samples: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """Return the lag near each gap between marks at which the waveform repeats best, to a fraction of a sample."""
    gaps = (marks[1:] - marks[:-1]).astype(np.float64)
    for cycle in range(len(gaps)):
        gap = marks[cycle + 1] - marks[cycle]
        start, reach = marks[cycle] - gap // 4, gap // 8 + 1
        if start < 0 or start + 2 * gap + reach > len(samples):
            continue
        first, match = samples[start : start + gap], np.zeros(2 * reach + 1)
        for slot in range(len(match)):
            second = samples[start + gap - reach + slot :]
            product, energy = 0.0, 1e-9
            for index in range(gap):
                product += first[index] * second[index]
                energy += second[index] * second[index]
            match[slot] = product / np.sqrt(energy)
        best = np.argmax(match)
        if 0 < best < 2 * reach:
            before, peak, after = match[best - 1], match[best], match[best + 1]
            gaps[cycle] += best - reach + 0.5 * (before - after) / (before - 2 * peak + after)
    return gaps


def _steadied(samples: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """Move the marks to fractional positions that follow the waveform from cycle to cycle, and the peaks overall.

    Peaks scatter, which would be heard as jitter, and matched waveforms drift. Each corrects the other.
    """
    matched = np.concatenate([[0.0], np.cumsum(_matching_gaps(samples, marks))])
    drift = np.pad(marks - matched, len(_STEADYING) // 2, mode="edge")
    return np.clip(matched + np.convolve(drift, _STEADYING, mode="valid"), marks[0], marks[-1])


def _voiced_marks(flow_derivative: np.ndarray, pitch: np.ndarray, shift: float, start: int, end: int) -> np.ndarray:
    """Return the marks, in samples, of the voiced stretch from `start` to `end`. A frame has `shift` samples."""
    periods = np.interp(np.arange(end - start) / shift - 0.5, np.arange(len(pitch)), shift / FRAME_SECONDS / pitch)
    piece = flow_derivative[start:end]
    energy = np.concatenate([[0.0], np.cumsum(piece**2)])
    positions = np.arange(len(piece))
    low = np.clip(positions - periods, 0, len(piece)).astype(int)
    high = np.clip(positions + periods, 0, len(piece)).astype(int)
    local_rms = np.sqrt((energy[high] - energy[low]) / (high - low) + 1e-9)
    return start + _chain(-piece / local_rms, periods)


def pitch_marks(
    samples: np.ndarray, flow_derivative: np.ndarray, pitch: np.ndarray, sample_rate: int
) -> tuple[np.ndarray, np.ndarray]:
    """Find the pitch marks of an utterance, on the negative peaks of `flow_derivative`.

    In each voiced stretch, dynamic programming finds the marks m that maximise

        Σ_i s(m[i]) - 40 ((m[i] - m[i-1]) / P - 1)²

    s is minus the derivative over its local RMS, and P the tracked period. Unvoiced stretches get a mark about every
    5 ms (Ghai 2011, section 2.4.1).

    Parameters
    ----------
    samples, flow_derivative : (samples,)
    pitch : (frames,) in Hz, the result of `track_pitch`

    Returns
    -------
    marks : (cycles + 1,), fractional positions from 0 to `len(samples)`
    voiced : (cycles,), whether each stretch between two marks is a glottal cycle
    """
    shift = sample_rate * FRAME_SECONDS
    marks, voiced = [0.0], []

    def fill_until(position: float) -> None:
        count = max(round((position - marks[-1]) / (_UNVOICED_SECONDS * sample_rate)), 1)
        marks.extend(np.linspace(marks[-1], position, count + 1)[1:])
        voiced.extend([False] * count)

    # Voicing turns on and off by turns, so the changes pair up into each stretch's first frame and one past its last.
    changes = np.flatnonzero(np.diff(pitch > 0, prepend=False, append=False))
    for first, last in changes.reshape(-1, 2):
        start, end = round((first - 0.5) * shift), round((last - 0.5) * shift)
        run = _voiced_marks(flow_derivative, pitch[first:last], shift, max(start, 1), end)
        if len(run) > 1:
            run = _steadied(samples, run)
            fill_until(run[0])
            marks.extend(run[1:])
            voiced.extend([True] * (len(run) - 1))
    fill_until(len(samples))
    return np.array(marks), np.array(voiced)
