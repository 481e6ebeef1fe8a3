"""Pitch-synchronous LP analysis: an utterance as cycles of excitation, each with its own vocal tract."""

from dataclasses import dataclass

import numpy as np

from smallvoice.frontend.glottal import find_instants
from smallvoice.frontend.inverse_filter import de_emphasise, emphasise, inverse_filter, predictors
from smallvoice.frontend.pitch import FRAME_SECONDS, mean_of_track, track_pitch
from smallvoice.frontend.pitch_marks import pitch_marks

LOWEST_RATE = 8000  # Hz

_WINDOW_SECONDS = 0.02
_SMOOTHING_HZ = 40.0  # without it, the poles settle on single harmonics of a high voice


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
    instants: np.ndarray  # (cycles, 5), as in `glottal`


def _separate(samples: np.ndarray, edges: np.ndarray, sample_rate: int) -> tuple[np.ndarray, np.ndarray]:
    """The polynomial of each stretch between `edges`, and the residual."""
    emphasised = emphasise(samples, sample_rate)
    polynomials = predictors(
        emphasised,
        (edges[:-1] + edges[1:]) / 2,
        width=round(_WINDOW_SECONDS * sample_rate),
        order=sample_rate // 1000 + 2,
        smoothing=_SMOOTHING_HZ / sample_rate,
    )
    return polynomials, inverse_filter(emphasised, polynomials, edges)


def find_cycles(samples: np.ndarray, sample_rate: int) -> Cycles | None:
    """Pitch marks, an LP filter for each cycle, the residual and the glottal instants (Ghai 2011, section 2.4.1).

    Every modification of an utterance starts from this analysis. `samples` is (samples,) and `sample_rate` is in Hz.
    The LP order is the rate in kHz plus 2, over 20 ms. None if hardly any of the utterance is voiced.
    """
    samples = np.asarray(samples, dtype=np.float32)
    pitch = track_pitch(samples, sample_rate)
    mean_pitch = mean_of_track(pitch)
    if mean_pitch is None:
        return None

    # The marks are found in a residual, so a first one has to come from fixed frames.
    shift = FRAME_SECONDS * sample_rate
    frames = np.append(np.arange(0, len(samples), shift), len(samples))
    _, rough = _separate(samples, frames, sample_rate)
    frame_of_sample = np.minimum(np.rint(np.arange(len(rough)) / shift).astype(int), len(pitch) - 1)
    # A microphone may invert the signal. Upright, the residual has a positive spike where the glottis snaps shut.
    voice = rough[pitch[frame_of_sample] > 0]
    voice -= voice.mean()
    third_moment = np.dot(voice * voice, voice)
    polarity = 1.0 if third_moment > 0 else -1.0
    marks, voiced = pitch_marks(samples, polarity * de_emphasise(rough - rough.mean(), sample_rate), pitch, sample_rate)

    polynomials, residual = _separate(samples, marks, sample_rate)
    instants = find_instants(polarity * de_emphasise(residual, sample_rate), marks, voiced)
    return Cycles(samples, sample_rate, pitch, mean_pitch, marks, voiced, polynomials, residual, instants)
