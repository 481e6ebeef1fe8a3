"""Find where a telephone line, a low sample rate or a codec has cut the spectrum off."""

import numpy as np

from smallvoice.quality.shares import HZ

_LOWEST, _HIGHEST = 1500.0, 7000.0  # Hz, between which an edge is looked for
_SLOPE, _SHELF = 10, 16  # bins over which the spectrum may fall; and those below them, whose level it falls from
_FALL, _EMPTY = 20.0, 45.0  # dB by which all above an edge lies under that level, and under the spectrum's peak


def upper_edge(spectrum: np.ndarray, least_hz: float) -> float | None:
    """Return the Hz above which a mean power spectrum is empty, or None if it has no such edge from `least_hz` up."""
    levels = 10 * np.log10(spectrum + 1e-12)
    above = np.maximum.accumulate(np.convolve(levels, np.ones(5) / 5, "valid")[::-1])[::-1]
    bins = np.flatnonzero((HZ >= _LOWEST) & (HZ <= _HIGHEST))
    shelves = np.array([np.median(levels[each - _SHELF : each]) for each in bins])
    falls = np.where(above[bins + _SLOPE] <= levels.max() - _EMPTY, shelves - above[bins + _SLOPE], 0)
    if falls.max() < _FALL:
        return None
    edge = float(HZ[np.flatnonzero(levels >= shelves[falls.argmax()] - _FALL / 2)[-1]])
    return edge if edge >= least_hz else None
