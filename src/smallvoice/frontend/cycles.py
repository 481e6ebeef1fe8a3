"""Analyse an utterance into cycles of excitation, each with its own vocal tract, by pitch-synchronous LP."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smallvoice.audio.samples import resample
from smallvoice.frontend.glottal import Pulses, fit_pulses
from smallvoice.frontend.inverse_filter import (
    cascade,
    de_emphasise,
    emphasise,
    inverse_filter,
    predictors,
    weighted_predictors,
)
from smallvoice.frontend.pitch import FRAME_SECONDS, mean_of_track, track_pitch
from smallvoice.frontend.pitch_marks import pitch_marks

LOWEST_RATE = 8000  # Hz

_PULSE_RATE = 16000  # Hz; noise in a wider band scatters the pitch marks too far for fitting pulses
_WINDOW_SECONDS = 0.02
_SMOOTHING_HZ = 40.0  # without it, the poles settle on single harmonics of a high voice
_WEIGHTED_SECONDS = 0.025
# Shares of a cycle, from its pitch mark, and the weight of the prediction error at each
_PHASES, _WEIGHTS = (0.02, 0.07, 0.65, 0.75), (0.05, 1.0, 1.0, 0.05)
_NARROWEST_HZ = 35.0  # a sharper formant would ring on, and pass for the pitch of a lowered voice
_TILT_HZ = 300.0  # a smoothing that no harmonic survives


@dataclass(frozen=True)
class Cycles:
    samples: np.ndarray
    sample_rate: int
    pitch: np.ndarray  # the result of `track_pitch`
    mean_pitch: float  # Hz
    marks: np.ndarray  # (cycles + 1,) fractional positions, from 0 to len(samples)
    voiced: np.ndarray  # (cycles,)
    polynomials: np.ndarray  # (cycles, order + 1)
    residual: np.ndarray  # of the pre-emphasised samples, and so with a flat spectrum

    @cached_property
    def pulses(self) -> Pulses:
        """Return the glottal pulses. They are fitted on demand, since a change of pitch or duration needs none."""
        if self.sample_rate <= _PULSE_RATE:
            return fit_pulses(self.samples, self.marks, self.voiced, self.sample_rate)
        narrow = find_cycles(resample(self.samples, self.sample_rate, _PULSE_RATE), _PULSE_RATE)
        if narrow is None:
            return Pulses(np.empty((0, 2)), np.empty(0), np.empty((0, 3)))
        pulses, ratio = narrow.pulses, self.sample_rate / _PULSE_RATE
        return Pulses(pulses.spans * ratio, pulses.periods * ratio, pulses.shapes)


def _order(sample_rate: int) -> int:
    return sample_rate // 1000 + 2


def _plain_predictors(signal: np.ndarray, centres: np.ndarray, sample_rate: int, smoothing_hz: float) -> np.ndarray:
    width = round(_WINDOW_SECONDS * sample_rate)
    return predictors(signal, centres, width=width, order=_order(sample_rate), smoothing=smoothing_hz / sample_rate)


def _envelopes(emphasised: np.ndarray, marks: np.ndarray, voiced: np.ndarray, sample_rate: int) -> np.ndarray:
    """Return the (cycles, order + 1) LP polynomials of the stretches between `marks`.

    Plain LP also tries to predict each excitation from the one before, which draws a high voice's formants to its
    harmonics. So in voiced cycles the error around the main excitation counts for little.
    The broad envelope that this leaves in the residual would be stretched with it, and so joins the filter too.
    """
    order, centres = _order(sample_rate), (marks[:-1] + marks[1:]) / 2
    position = np.interp(np.arange(len(emphasised)), marks, np.arange(len(marks)))
    cycle = position.astype(int)
    weights = np.where(voiced[cycle], np.interp(position - cycle, _PHASES, _WEIGHTS), 1.0)
    width = round(_WEIGHTED_SECONDS * sample_rate)
    tracts = weighted_predictors(emphasised, weights, marks, voiced, width=width, order=order)
    polynomials = np.zeros((len(voiced), order * 4 // 3 + 1))
    polynomials[~voiced, : order + 1] = _plain_predictors(emphasised, centres[~voiced], sample_rate, _SMOOTHING_HZ)
    tracts[~voiced] = polynomials[~voiced, : order + 1]
    tilts = _plain_predictors(inverse_filter(emphasised, tracts, marks), centres[voiced], sample_rate, _TILT_HZ)
    polynomials[voiced] = cascade(
        tracts[voiced], tilts, order=polynomials.shape[1] - 1, narrowest=_NARROWEST_HZ / sample_rate
    )
    return polynomials


def find_cycles(samples: np.ndarray, sample_rate: int) -> Cycles | None:
    """Find pitch marks, an LP filter for each cycle, and the residual (Ghai 2011, section 2.4.1).

    Every modification of an utterance starts from this analysis. `samples` is (samples,) and `sample_rate` is in Hz.
    The result is None if hardly any of the utterance is voiced.
    """
    samples = np.asarray(samples, dtype=np.float32)
    pitch = track_pitch(samples, sample_rate)
    mean_pitch = mean_of_track(pitch)
    if mean_pitch is None:
        return None

    # The marks are found in a residual, so a first one has to come from fixed frames.
    shift = FRAME_SECONDS * sample_rate
    frames = np.append(np.arange(0, len(samples), shift), len(samples))
    emphasised = emphasise(samples, sample_rate)
    plain = _plain_predictors(emphasised, (frames[:-1] + frames[1:]) / 2, sample_rate, _SMOOTHING_HZ)
    rough = inverse_filter(emphasised, plain, frames)
    frame_of_sample = np.minimum(np.rint(np.arange(len(rough)) / shift).astype(int), len(pitch) - 1)
    # A microphone may invert the signal. Upright, the residual has a positive spike where the glottis snaps shut.
    voice = rough[pitch[frame_of_sample] > 0]
    voice -= voice.mean()
    third_moment = np.dot(voice * voice, voice)
    polarity = 1.0 if third_moment > 0 else -1.0
    marks, voiced = pitch_marks(samples, polarity * de_emphasise(rough - rough.mean(), sample_rate), pitch, sample_rate)

    polynomials = _envelopes(emphasised, marks, voiced, sample_rate)
    residual = inverse_filter(emphasised, polynomials, marks)
    return Cycles(samples, sample_rate, pitch, mean_pitch, marks, voiced, polynomials, residual)
