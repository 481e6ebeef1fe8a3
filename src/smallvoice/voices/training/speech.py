"""Clean utterances, from which conversations are spliced, and the same with other melodies."""

from typing import NamedTuple

import numpy as np

from smallvoice.audio.pauses import variances
from smallvoice.audio.samples import resample
from smallvoice.frontend.cycles import Cycles
from smallvoice.frontend.pitch import FRAME_SECONDS, track_pitch
from smallvoice.frontend.psts import PITCHES, Change, modify
from smallvoice.voices.features import RATE

FRAME = round(RATE * FRAME_SECONDS)  # samples
_BELOW_LOUD, _ABOVE_QUIET = 28.0, 8.0  # dB, between which speech ends
_NEAR_VOICE, _MARGIN = 12, 5  # frames
_FADE = np.linspace(0, 1, FRAME, dtype=np.float32)
_WANDER_SECONDS = 0.35  # between two turning points of a melody
_HIGHEST_MEAN = 400.0  # Hz


class Speech(NamedTuple):
    samples: np.ndarray  # whole frames at `RATE`
    is_speech: np.ndarray  # (frames,)

    def scaled(self, factor: float) -> "Speech":
        """Return it as from a vocal tract that is so many times as short. Pitch and tempo rise alike."""
        return self._retimed(resample(self.samples.astype(np.float32), round(RATE * factor), RATE))

    def with_melody(self, cycles: Cycles, pitch: float, duration: float, rng: np.random.Generator) -> "Speech":
        """Return it with factors on its mean pitch and its duration, and with a livelier melody. The formants stay.

        `cycles` are those of its samples.
        """
        seconds = cycles.marks[:-1] / RATE
        turning = np.arange(0, seconds[-1] + 2 * _WANDER_SECONDS, _WANDER_SECONDS)
        octaves = np.interp(seconds, turning, rng.normal(0, rng.uniform(0.05, 0.25), len(turning)))
        mean = float(np.clip(pitch * cycles.mean_pitch, PITCHES[0], _HIGHEST_MEAN))
        return self._retimed(modify(cycles, Change(mean, duration), 2**octaves))

    def _retimed(self, samples: np.ndarray) -> "Speech":
        frames = len(samples) // FRAME
        return Speech(samples[: frames * FRAME], self.is_speech[np.arange(frames) * len(self.is_speech) // frames])

    def part(self, seconds: float, rng: np.random.Generator) -> "Speech":
        """Draw a part of about that length, or all if it is no longer. It is cut where the sound is weak."""
        wanted, levels = round(seconds / FRAME_SECONDS), _levels(self.samples)
        first, end = 0, len(levels)
        if wanted + 2 * _NEAR_VOICE < end:
            near = int(np.clip(rng.choice(np.flatnonzero(self.is_speech)) - wanted // 2, 0, end - wanted - _NEAR_VOICE))
            first = near + int(levels[near : near + _NEAR_VOICE].argmin())
            end = near + wanted + int(levels[near + wanted : near + wanted + _NEAR_VOICE].argmin())
        samples = self.samples[first * FRAME : end * FRAME].astype(np.float32)
        samples[:FRAME] *= _FADE
        samples[-FRAME:] *= _FADE[::-1]
        return Speech(samples, self.is_speech[first:end])


def _levels(samples: np.ndarray) -> np.ndarray:
    """Return the power around each frame, in dB."""
    starts = np.maximum(np.arange(len(samples) // FRAME) - 1, 0) * FRAME
    return 10 * np.log10(variances(np.ascontiguousarray(samples, np.float32), starts, 3 * FRAME) + 1e-3)


def speech_in(samples: np.ndarray) -> Speech | None:
    """Return a clean utterance without the silence at its ends, or None if it has hardly any speech.

    Speech is what is loud and lies near a voiced frame, which leaves out clicks and most breaths.
    """
    pitch = track_pitch(samples, RATE)
    if np.count_nonzero(pitch) <= 2 * _NEAR_VOICE:
        return None
    levels = _levels(samples)[: len(pitch)]
    quiet, loud = np.percentile(levels, [5, 98])
    is_loud = levels > min(max(loud - _BELOW_LOUD, quiet + _ABOVE_QUIET), loud - _ABOVE_QUIET)
    is_speech = is_loud & (np.convolve(pitch[: len(levels)] > 0, np.ones(2 * _NEAR_VOICE + 1), "same") > 0)
    if len(spoken := np.flatnonzero(is_speech)) <= 2 * _NEAR_VOICE:
        return None
    first, end = max(spoken[0] - _MARGIN, 0), min(spoken[-1] + _MARGIN, len(levels))
    return Speech(samples[first * FRAME : end * FRAME], is_speech[first:end])
