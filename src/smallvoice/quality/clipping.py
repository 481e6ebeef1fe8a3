"""Find clipping at any level, since a clipped recording may later have been scaled, resampled or compressed."""

import numpy as np

from smallvoice.audio.samples import clipped_share

_BINS, _TOP = 50, 12  # of the histogram of amplitudes up to the peak; and the highest of them, where a ceiling may lie
_PILED = 3.0  # times as many samples lie at a ceiling as just below it. A steady tone has 2.4 times as many.
_FEWEST = 20  # samples at a ceiling


def clipped_samples(samples: np.ndarray) -> int:
    """Return how many samples of a short stretch lie at full scale, or else are piled up at a lower ceiling."""
    return max(round(clipped_share(samples) * len(samples)), _at_ceiling(samples) + _at_ceiling(-samples))


def _at_ceiling(samples: np.ndarray) -> int:
    peak = samples.max()
    high = samples[samples > peak / 2]
    if len(np.unique(high)) < _BINS / 2:  # the coarse steps of a faint or an 8-bit recording pile up by themselves
        return 0
    counts = np.histogram(high, _BINS, (0, peak))[0]
    first = _BINS - _TOP + int(counts[-_TOP:].argmax()) - 1
    piled, below = counts[first : first + 3].sum(), counts[first - 3 : first].sum()
    return int(counts[first:].sum()) if piled >= max(_PILED * below, _FEWEST) else 0
