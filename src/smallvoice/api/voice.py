"""Features, pitch, the quality of sound and changes of voice, which need no model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from smallvoice.api.arguments import public
from smallvoice.api.recordings import mono
from smallvoice.audio.samples import FULL_SCALE, resample
from smallvoice.base.settings import parse_settings
from smallvoice.frontend import psts
from smallvoice.frontend.cycles import find_cycles
from smallvoice.frontend.extractor import with_loaded_kind
from smallvoice.frontend.pitch import track_pitch
from smallvoice.frontend.settings import FrontEnd, Warp
from smallvoice.jobs.features import default_rate, speaker_features
from smallvoice.quality.faults import Sound
from smallvoice.quality.measure import measure


@public
def features(
    samples: ArrayLike, sample_rate: int, *, warp: float = 1.0, settings: Mapping[str, Any] | None = None
) -> NDArray[np.float32]:
    """Return (frames, dimensions): by default 39 MFCCs every 10 ms, less their mean.

    `settings` has the keys of a recipe's front end.
    """
    given = {"sample_rate": default_rate(sample_rate), **with_loaded_kind(settings or {})}
    frontend = parse_settings(FrontEnd, given, "settings")
    waveform = resample(mono(samples), sample_rate, frontend.sample_rate)
    return next(speaker_features([waveform], frontend, parse_settings(Warp, warp, "warp")))


@public
def pitch(samples: ArrayLike, sample_rate: int) -> NDArray[np.float64]:
    """Return F0 in Hz at 0, 10, 20... ms, and 0 where the sound is unvoiced."""
    return track_pitch(mono(samples), sample_rate)


@public
def measure_sound(samples: ArrayLike, sample_rate: int) -> Sound:
    """Return the measures of noise, other voices, echo, clipping and bandwidth, and the faults that they show."""
    return measure(mono(samples), sample_rate)


@public
def modify(
    samples: ArrayLike,
    sample_rate: int,
    *,
    pitch: float | None = None,
    duration: float = 1.0,
    oq: float = 1.0,
    rq: float = 1.0,
    sq: float = 1.0,
) -> NDArray[np.float32]:
    """Return mono floats with a new mean pitch in Hz, and factors on the rest. Unvoiced sound comes back unchanged."""
    change, waveform = psts.Change(pitch, duration, oq, rq, sq), mono(samples)
    cycles = find_cycles(waveform, sample_rate)
    return (psts.modify(cycles, change) if cycles else waveform) / np.float32(FULL_SCALE)
