"""Measure what model warps compare in the voices of a new speaker and of the training speakers."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.frontend.formants import track_formants
from smallvoice.frontend.peaks import typical_peaks
from smallvoice.frontend.pitch import track_pitch
from smallvoice.model.reference import Reference
from smallvoice.search.align import StateAlignment

_LEAST_FRAMES = 10
FIRST, THIRD = 0, 2  # positions among the formants, or the formant-like peaks


def median_f3(speaker: Speaker) -> float | None:
    """Return the median F3 of the voiced frames in Hz, or None with hardly any (Claes et al. 1998, section 2.1)."""
    rate = speaker.model.frontend.sample_rate
    recordings = (recording.samples() for recording in speaker.recordings.values())
    f3 = np.concatenate([track_formants(x, rate, track_pitch(x, rate))[:, THIRD] for x in recordings])
    return float(np.nanmedian(f3)) if np.sum(f3 > 0) >= _LEAST_FRAMES else None


def peak_deviations(speaker: Speaker, state: State, alignments: Mapping[str, StateAlignment]) -> np.ndarray:
    """Accumulate for each Gaussian how the third peak of its frames departs from the speaker's typical one.

        n_m = Σ_t p_tm        s_m = Σ_t p_tm log(F3_t / F3)

    over the voiced frames t, where p_tm is the posterior of Gaussian m, F3_t the frame's third peak and F3 the typical
    one. They give the F3 of a class (Wang et al. 2006, section 2.1). An utterance whose duration was changed is left
    out, since its frames no longer match its peaks.

    Returns
    -------
    (Gaussians, 2): n in frames, and s, as in `Reference.deviations`
    """
    mixtures = speaker.mixtures(state)
    features = speaker.features(state)
    typical = typical_peaks(speaker.peaks)
    sums = np.zeros((len(mixtures.weights), 2))
    for key, alignment in alignments.items():
        if typical is not None and state.adjustments[key].duration == 1:
            posteriors, _ = mixtures.gaussian_posteriors(features[key], speaker.speech(alignment))
            peaks = speaker.peaks[key]
            log_ratios = np.log(peaks.hz[:, THIRD] / typical[THIRD])
            by_frame = np.zeros((len(features[key]), 2))
            by_frame[peaks.frames] = np.column_stack([np.ones(len(log_ratios)), log_ratios])
            np.add.at(sums, posteriors.owners, posteriors.weights[:, None] * by_frame[posteriors.frames])
    return sums


class Profile(NamedTuple):
    """This holds the measures of one training speaker's voice."""

    f3: float  # Hz
    peaks: np.ndarray  # (3,), Hz
    deviations: np.ndarray  # (Gaussians, 2), from `peak_deviations`
    mean: np.ndarray  # (statics,), before normalisation


def profile(speaker: Speaker, state: State) -> Profile | None:
    """Measure a training speaker, whose transcripts are the state's hypotheses. Return None without voiced words."""
    f3 = median_f3(speaker)
    peaks = typical_peaks(speaker.peaks)
    alignments = speaker.alignments(state, speaker.features(state))
    if not alignments or f3 is None or peaks is None:
        return None
    mean = np.concatenate([speaker.statics(key, each) for key, each in state.adjustments.items()]).mean(axis=0)
    # The model learnt the speaker as warped.
    warp = state.typical_adjustment.warp
    return Profile(warp * f3, warp * peaks, peak_deviations(speaker, state, alignments), mean)


def make_reference(profiles: Sequence[Profile]) -> Reference:
    """Pool the training speakers' measures into a model's reference.

    Cui and Alwan (2006, section 4) take the peaks of a standard speaker, the one of highest likelihood. Here they are
    the mean over all, since that one voice may lie 5% from it, and would bias every ratio by as much.
    """
    f3, peaks, deviations, means = map(np.array, zip(*profiles, strict=True))
    return Reference(
        f3=np.array(np.median(f3)),
        mean_peaks=peaks.mean(axis=0),
        deviations=deviations.sum(axis=0),
        mean=means.mean(axis=0),
    )
