"""Whether a recording holds speech, or is so empty or drowned that it may get no mark."""

import numpy as np

from smallvoice.audio.pauses import variances
from smallvoice.audio.samples import FULL_SCALE
from smallvoice.frontend.pitch import track_pitch
from smallvoice.quality.faults import NOISY, SOUND_OK

SILENT, NO_VOICE = "silent", "noise without a voice"

_STEP, _WINDOW = 0.01, 0.025  # seconds
_FLOOR, _PEAK, _MOST_IN_PEAK = 5, 99, 0.3  # percentiles of the level. The peak is held for so many seconds at most.
_LEAST_RANGE = 20.0  # dB from floor to peak, which speech has at about 10 dB above steady noise
_SHORTEST = 2.0  # seconds. A shorter recording may be all word, and show no floor.
_QUIET = -40.0  # dB under full scale, of the peak
_LEAST_VOICE, _LISTENED = 0.05, 60.0  # seconds of voicing that make a voice, within so many seconds around the peak


def sound_of(samples: np.ndarray, rate: int) -> str:
    """Return `SOUND_OK`, or why a recording may get no mark. Neither the text nor the model has a say."""
    starts = np.arange(0, max(len(samples) - round(_WINDOW * rate), 1), round(_STEP * rate))
    levels = 10 * np.log10(variances(samples, starts, round(_WINDOW * rate)) / FULL_SCALE**2 + 1e-12)
    peak = max(np.percentile(levels, _PEAK), np.sort(levels)[-round(_MOST_IN_PEAK / _STEP) :][0])
    is_flat = len(samples) >= _SHORTEST * rate and peak - np.percentile(levels, _FLOOR) < _LEAST_RANGE
    first = max(starts[levels.argmax()] - round(_LISTENED * rate / 2), 0)
    if is_flat:
        return SILENT if peak < _QUIET else NOISY
    if np.count_nonzero(track_pitch(samples[first : first + round(_LISTENED * rate)], rate)) * _STEP < _LEAST_VOICE:
        return SILENT if peak < _QUIET else NO_VOICE
    return SOUND_OK
