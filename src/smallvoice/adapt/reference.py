"""The measures of a voice that model warps compare, of a new speaker and of the training speakers."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.frontend.formants import track_formants
from smallvoice.frontend.peaks import typical_peaks
from smallvoice.frontend.pitch import track_pitch
from smallvoice.model.reference import Reference
from smallvoice.search.align import Alignment

_LEAST_FRAMES = 10


def median_f3(speaker: Speaker) -> float | None:
    """Over the voiced frames; None if there are hardly any."""
    rate = speaker.model.frontend.sample_rate
    recordings = (recording.samples() for recording in speaker.recordings.values())
    third = np.concatenate([track_formants(x, rate, track_pitch(x, rate))[:, 2] for x in recordings])
    return float(np.nanmedian(third)) if np.sum(third > 0) >= _LEAST_FRAMES else None


def peak_deviations(speaker: Speaker, state: State, alignments: Mapping[str, Alignment]) -> np.ndarray:
    """As `Reference.deviations`, for one speaker."""
    mixtures, features, typical = speaker.mixtures(state), speaker.features(state), typical_peaks(speaker.peaks)
    sums = np.zeros((len(mixtures.weights), 2))
    for key, alignment in alignments.items():
        if typical is not None and state.adjustments[key].duration == 1:
            frames, gaussians, weights = mixtures.gaussian_posteriors(features[key], speaker.speech(alignment))[0]
            values = np.zeros((len(features[key]), 2))
            values[speaker.peaks[key].frames] = np.log(speaker.peaks[key].hz[:, 2:] / typical[2]) * [0, 1] + [1, 0]
            np.add.at(sums, gaussians, weights[:, None] * values[frames])
    return sums


class Profile(NamedTuple):
    fit: float  # the log likelihood of a frame of speech
    f3: float
    peaks: np.ndarray
    deviations: np.ndarray
    mean: np.ndarray


def profile(speaker: Speaker, state: State) -> Profile | None:
    """Of a training speaker, whose transcripts are the state's hypotheses. None without voiced words."""
    features, f3, peaks = speaker.features(state), median_f3(speaker), typical_peaks(speaker.peaks)
    if not (alignments := speaker.alignments(state, features)) or f3 is None or peaks is None:
        return None
    speech = {key: speaker.speech(alignment) for key, alignment in alignments.items()}
    likelihood = sum(speaker.mixtures(state).gaussian_posteriors(features[key], speech[key])[1] for key in speech)
    fit = likelihood / sum(posteriors.weights.sum() for posteriors in speech.values())
    mean = np.concatenate([speaker.statics(key, each) for key, each in state.adjustments.items()]).mean(axis=0)
    # The model learnt the speaker as warped.
    warp = state.typical_adjustment.warp
    return Profile(fit, warp * f3, warp * peaks, peak_deviations(speaker, state, alignments), mean)


def make_reference(profiles: Sequence[Profile]) -> Reference:
    fits, f3, peaks, deviations, means = map(np.array, zip(*profiles, strict=True))
    return Reference(
        np.array(np.median(f3)), peaks[fits.argmax()], peaks.mean(axis=0), deviations.sum(axis=0), means.mean(axis=0)
    )
