"""The measures of a recording's sound, the faults that they show, and what to do about each."""

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass

from smallvoice.base.errors import abridged

SOUND_OK = "ok"
NOISY, OTHER_VOICES, ECHOING, CLIPPED, NARROW = "noisy", "other voices", "echo", "clipped", "narrow band"
ADVICE = {
    NOISY: "record in a quieter place, with the microphone nearer to the child",
    OTHER_VOICES: "record where nobody else is talking, with the microphone nearer to the child",
    ECHOING: "bring the microphone within half a metre of the child, or choose a room with soft furnishings",
    CLIPPED: "turn the recording level down, or move the microphone a little away",
    NARROW: "record on the device itself, at 16 kHz or more, and not through a call or a wireless headset",
}

# dB by which the voice must exceed noise and other voices together; other voices alone; and its echo
_CLEAR, _ALONE, _DRY = 18.0, 21.0, 8.0
_UNSURE = 4.0  # dB by which those limits are lower for one second of speech. That falls with the root of the seconds.
_ALSO = 3.0  # dB. Of noise and other voices, the fainter is named too if it comes so near.
_MOST_CLIPPED = 0.001  # a smaller share is a stray peak
_LEAST_BAND = 5000.0  # Hz


@dataclass(frozen=True)
class Sound:
    """This holds the measures of a recording's sound. The first three are None if it has too little speech."""

    noise_db: float | None = None  # by which the voice exceeds the noise while it speaks
    voices_db: float | None = None  # by which it exceeds other voices that talk at the same time
    echo_db: float | None = None  # by which it exceeds its own echo, from 50 ms on
    clipped: float = 0.0  # the share of the samples
    band_hz: float | None = None  # where the spectrum ends, if that is below 7 kHz
    speech_seconds: float = 0.0

    @property
    def clear_db(self) -> float | None:
        """Return the dB by which the voice exceeds noise and other voices together."""
        if self.noise_db is None or self.voices_db is None:
            return None
        return -10 * math.log10(10 ** (-self.noise_db / 10) + 10 ** (-self.voices_db / 10))

    @property
    def faults(self) -> tuple[str, ...]:
        """Return the names of what is wrong with the sound."""
        found = {CLIPPED: self.clipped >= _MOST_CLIPPED, NARROW: (self.band_hz or math.inf) < _LEAST_BAND}
        if self.noise_db is not None and self.voices_db is not None and self.echo_db is not None:
            margin = _UNSURE / math.sqrt(self.speech_seconds)
            is_masked = (self.clear_db or 0) < _CLEAR - margin or self.voices_db < _ALONE - margin
            found[NOISY] = is_masked and self.noise_db < self.voices_db + _ALSO
            found[OTHER_VOICES] = is_masked and self.voices_db < self.noise_db + _ALSO
            found[ECHOING] = self.echo_db < _DRY - margin
        return tuple(name for name in ADVICE if found.get(name))

    @property
    def verdict(self) -> str:
        """Return `ok`, or the faults with semicolons between them."""
        return "; ".join(self.faults) or SOUND_OK


def advice_for(verdict: str) -> list[str]:
    """Return what to do about each fault that a verdict names."""
    return [ADVICE[name] for name in verdict.split("; ") if name in ADVICE]


def warn_of_sound(verdicts: Mapping[str, str]) -> None:
    """Log a warning for each fault, with the recordings that have it and with advice."""
    for name, advice in ADVICE.items():
        if keys := [key for key, verdict in verdicts.items() if name in verdict.split("; ")]:
            logging.getLogger(__name__).warning("%s: poor sound (%s); %s", abridged(keys, 3), name, advice)
