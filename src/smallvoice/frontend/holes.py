"""Holes that a lossy codec leaves in the spectrum, filled to a level below the recording's own background."""

import numpy as np

_BANDS = 16  # of equal width, up to half the sample rate
_REFERENCE = slice(4, 8)  # these bands give the level of the background: 2 to 4 kHz at 16 kHz
_FIRST_FILLED = 6
_QUIET = 10  # the percentile of frames that stands for the background


def fill_holes(bins: np.ndarray, floor: float) -> None:
    """Raise, in place, each high band of each frame whose mean lies below `floor` times the background.

        X[t, k] += max(floor · background - mean of X[t] over the band of k, 0)

    MP3 and its kin leave out the high bands of quiet frames. The logarithm turns that into a large change of every
    cepstrum, which no model has met. A band with ordinary noise in it lies above the floor, and stays as it is.
    `bins` has the shape (frames, FFT bins), and `floor` is on their scale: a ratio of magnitudes, or of powers.
    """
    if not len(bins) or bins.shape[1] < _BANDS:
        return
    bands = np.array_split(bins, _BANDS, axis=1)  # views
    background = np.percentile(np.hstack(bands[_REFERENCE]).mean(axis=1), _QUIET)
    for band in bands[_FIRST_FILLED:]:
        band += np.maximum(np.float32(floor * background) - band.mean(axis=1, keepdims=True), 0)
