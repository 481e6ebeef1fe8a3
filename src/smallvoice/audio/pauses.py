"""Cut long recordings into pieces at their pauses, and fill the pauses that an editor has silenced."""

import numpy as np

from smallvoice.base.kernels import kernel

LONGEST = 30.0  # seconds
_STEP = 0.01  # seconds
_DEAD = 0.01  # a power far below that of rounding to 16 bits
_PAUSE, _MARGIN, _SMOOTHING = 80, 35, 15  # steps


@kernel
def variances(samples: np.ndarray, starts: np.ndarray, size: int) -> np.ndarray:
    """Return the variance of the `size` samples from each start, or of fewer where the recording ends."""
    found = np.zeros(len(starts), np.float32)
    for number, start in enumerate(starts):
        part, total, squares = samples[start : start + size], 0.0, 0.0
        for place in range(len(part)):
            total += part[place]
        mean = total / max(len(part), 1)
        for place in range(len(part)):
            squares += (part[place] - mean) ** 2
        found[number] = squares / max(len(part), 1)
    return found


def _powers(samples: np.ndarray, size: int) -> np.ndarray:
    """Return the variance of each whole block of `size` samples."""
    return variances(np.ascontiguousarray(samples, np.float32), np.arange(len(samples) // size) * size, size)


def cut_at_pauses(samples: np.ndarray, sample_rate: int) -> list[slice]:
    """Return the stretches of sound between long pauses, with margins, in pieces of at most `LONGEST` seconds.

    A recording that is no longer than that stays whole.
    """
    if len(samples) <= LONGEST * sample_rate:
        return [slice(0, len(samples))]
    size = round(_STEP * sample_rate)
    level = np.log(np.convolve(_powers(samples, size), np.full(_SMOOTHING, 1 / _SMOOTHING), "same") + 1)
    floor = np.percentile(level[level > 0], 5) if level.any() else 0.0  # digital silence says nothing of the room
    loud = np.flatnonzero(level > floor + 0.2 * (np.percentile(level[level >= floor], 99) - floor))
    runs = np.split(loud, np.flatnonzero(np.diff(loud) > _PAUSE) + 1)
    waiting = [(max(run[0] - _MARGIN, 0), min(run[-1] + _MARGIN, len(level))) for run in reversed(runs) if len(run)]
    pieces = []
    while waiting:
        start, end = waiting.pop()
        if (end - start) * _STEP <= LONGEST:
            pieces.append(slice(int(start) * size, int(end) * size))
        else:
            quarter = (end - start) // 4
            quietest = start + quarter + int(level[start + quarter : end - quarter].argmin())
            waiting += [(quietest, end), (start, quietest)]
    return pieces


def with_room_tone(samples: np.ndarray, sample_rate: int) -> np.ndarray:
    """Return the samples with digital silence, which no model has heard, replaced by the quietest real sound."""
    size = round(_STEP * sample_rate)
    steps = samples[: len(samples) // size * size].reshape(-1, size)
    power = _powers(samples, size)
    dead = power < _DEAD
    alive = np.flatnonzero(np.convolve(dead, np.ones(3), "full")[1:-1] == 0) if dead.any() else ()
    if len(alive) < _SMOOTHING:
        return samples
    first = int(np.convolve(power[alive], np.ones(_SMOOTHING), "valid").argmin())
    filled = samples.copy()
    filled[: steps.size].reshape(-1, size)[dead] = steps[np.resize(alive[first : first + _SMOOTHING], dead.sum())]
    return filled
