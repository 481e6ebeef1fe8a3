"""Describe an utterance's voice in a few numbers."""

from typing import NamedTuple

import numpy as np

from smallvoice.frontend.cycles import find_cycles
from smallvoice.frontend.formants import track_formants
from smallvoice.frontend.pitch import FEWEST_VOICED


class Measures(NamedTuple):
    """These are medians over the voiced frames or cycles, in Hz for frequencies, or None where there are too few."""

    f0: float | None
    f1: float | None
    f2: float | None
    f3: float | None
    duration: float  # of the whole recording, in seconds
    oq: float | None
    rq: float | None
    sq: float | None


def _median(values: np.ndarray) -> float | None:
    """Return the median of the values that were measured, or None if there are hardly any."""
    known = values[values > 0]
    return float(np.median(known)) if len(known) >= FEWEST_VOICED else None


def measure_voice(samples: np.ndarray, sample_rate: int) -> Measures:
    """Return the median F0, formants and glottal quotients of (samples,) at `sample_rate` Hz, and their duration."""
    duration = len(samples) / sample_rate
    cycles = find_cycles(samples, sample_rate)
    if cycles is None:
        return Measures(None, None, None, None, duration, None, None, None)
    f1, f2, f3 = map(_median, track_formants(samples, sample_rate, cycles.pitch).T)
    oq, rq, sq = cycles.pulses.median or (None, None, None)
    return Measures(_median(cycles.pitch), f1, f2, f3, duration, oq, rq, sq)
