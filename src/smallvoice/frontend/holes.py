"""Fill the holes that a lossy codec leaves in the spectrum, to a level below the recording's own background."""

from functools import cache

import numpy as np

_BANDS = 16  # of equal width, up to half the sample rate
_REFERENCE = slice(4, 8)  # these bands give the level of the background: 2 to 4 kHz at 16 kHz
_FIRST_FILLED = 6
_QUIET, _LOUD = 10, 90  # the percentiles of frames that stand for the background, and for speech
_EMPTY = 0.05  # a band with less than this share of the speech's magnitude holds only what leaks from the others


def fill_holes(bins: np.ndarray, floor: float, *, power: bool) -> None:
    """Raise, in place, each high band of each frame whose mean lies below `floor` times the background.

        X[t, k] += max(floor · background - mean of X[t] over the band of k, 0)

    MP3 and its kin leave out the high bands of quiet frames. The logarithm turns that into a large change of every
    cepstrum, which no model has met. A band with ordinary noise in it lies above the floor, and stays as it is. So does
    one that is empty even in speech, as in a telephone recording, where filling it makes more errors.
    `bins` has the shape (frames, FFT bins), and holds magnitudes, or with `power` their squares. `floor` is a ratio of
    magnitudes.
    """
    if not len(bins) or bins.shape[1] < _BANDS:
        return
    members = _members(bins.shape[1])
    sums, sizes, exponent = bins @ members.T, members.sum(axis=1), 2 if power else 1
    background, speech = np.percentile(sums[:, _REFERENCE].sum(axis=1) / sizes[_REFERENCE].sum(), [_QUIET, _LOUD])
    means = (sums / sizes)[:, _FIRST_FILLED:]
    has_sound = np.percentile(means, _LOUD, axis=0) > _EMPTY**exponent * speech
    bins += np.maximum(np.float32(floor**exponent * background) - means, 0) * has_sound @ members[_FIRST_FILLED:]


@cache
def _members(bins: int) -> np.ndarray:
    """Return a (bands, bins) matrix that is 1 where the bin lies in the band."""
    return np.array([np.isin(np.arange(bins), own) for own in np.array_split(np.arange(bins), _BANDS)], np.float32)
