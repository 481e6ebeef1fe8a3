"""A cepstral bias for each utterance, alone or jointly with a warp or a model (Potamianos and Narayanan 2003, IV-B)."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note, State
from smallvoice.adapt.vtln import Vtln, confident, log_jacobian
from smallvoice.frontend.settings import HIGHEST_WARP, LOWEST_WARP, FrontEnd
from smallvoice.model.gmm import Mixtures
from smallvoice.model.posteriors import Posteriors

log = logging.getLogger(__name__)
_STEPS = np.linspace(-0.08, 0.08, 9)  # from the speaker's warp to an utterance's


class Bias(Stage):
    """Equation 7, with every Gaussian weighted by its posterior, and with a prior that favours no bias."""

    ESTIMATES: ClassVar = "bias"

    prior_frames: float = Field(50.0, ge=0.01)
    least_frames: float = Field(20, ge=1)  # of speech

    def response(self, speaker: Speaker, state: State) -> np.ndarray:
        """How the features move with a bias of the statics, as (statics, dimensions). Deltas do not."""
        units = np.eye(speaker.model.frontend.statics, dtype=np.float32)
        moved = np.concatenate([speaker.model.features(unit[None]) for unit in units])
        return moved[:, state.shared_columns or slice(None)]

    def fit(
        self, mixtures: Mixtures, features: np.ndarray, speech: Posteriors, response: np.ndarray
    ) -> tuple[np.ndarray, float]:
        """The bias of the statics, and the log likelihood of the speech once that bias is taken away."""
        (frames, gaussians, weights), likelihood = mixtures.gaussian_posteriors(features, speech)
        precisions = mixtures.precisions[gaussians]
        pull = response @ (weights @ ((features[frames] - mixtures.means[gaussians]) * precisions))
        stiffness = weights @ precisions * (1 + self.prior_frames / weights.sum())
        bias = np.linalg.solve((response * stiffness) @ response.T + 1e-6 * np.eye(len(response)), pull)
        return bias, likelihood + float(pull @ bias) / 2

    def estimate(self, speaker: Speaker, state: State) -> State:
        state = state.adjusted(bias=())
        mixtures, features, response = speaker.mixtures(state), speaker.features(state), self.response(speaker, state)
        adjustments, alignments = dict(state.adjustments), speaker.alignments(state, features)
        for key, old in state.adjustments.items():
            if key in alignments and (speech := speaker.speech(alignments[key])).weights.sum() >= self.least_frames:
                bias = self.fit(mixtures, features[key], speech, response)[0]
                adjustments[key] = replace(old, bias=tuple(bias.round(3).tolist()))
            else:
                state = state.noting(Note(key, "too little speech, no bias"))
        return replace(state, adjustments=adjustments)


class WarpBias(Bias):
    """Equation 4: each of the best strings is tried at each warp, with the bias that suits that pair.

    The warps lie around the speaker's own, which `vtln` finds first, and at which the strings are aligned.
    """

    strings: int = Field(3, ge=1, le=50)

    def candidates(self, warp: float) -> list[dict[str, Any]]:
        return [{"warp": near} for near in _within_range(warp + _STEPS)]

    def estimate(self, speaker: Speaker, state: State) -> State:
        return super().estimate(speaker, self.search(speaker, Vtln().estimate(speaker, state.adjusted(bias=())))[0])

    def search(self, speaker: Speaker, state: State) -> tuple[State, dict[str, float]]:
        """The state with each utterance's best warp and string, and their log likelihoods."""
        mixtures, response = speaker.mixtures(state), self.response(speaker, state)
        features = speaker.features(state)
        strings = []  # the utterance, the rank, its speech, and what the rest of its likelihood comes to
        for rank in range(self.strings):
            ranked = replace(state, hypotheses={key: found[rank:] for key, found in state.hypotheses.items()})
            for key, alignment in speaker.alignments(ranked, features).items():
                if (speech := confident(speaker.speech(alignment))).weights.sum() >= self.least_frames:
                    rest = alignment.log_likelihood - mixtures.gaussian_posteriors(features[key], speech)[1]
                    strings.append((key, rank, speech, rest))
        if not strings:
            return state, {}
        start = _jacobian(features)
        adjustments, hypotheses = dict(state.adjustments), dict(state.hypotheses)
        best: dict[str, float] = {}
        for change in self.candidates(state.typical_adjustment.warp):
            trial = state.adjusted(**change)
            jacobian = _jacobian(features := speaker.features(trial)) - start
            for key, rank, speech, rest in strings:
                score = rest + self.fit(mixtures, features[key], speech, response)[1] + speech.weights.sum() * jacobian
                score += len(features[key]) * start
                if key not in best or score > best[key]:
                    best[key], adjustments[key] = score, trial.adjustments[key]
                    hypotheses[key] = state.hypotheses[key][rank:]
        return replace(state, adjustments=adjustments, hypotheses=hypotheses), best


class BiWarp(WarpBias):
    """Equation 8: the warp runs from one factor at 0 Hz to another at the top of the band (section V-D)."""

    strings: int = Field(1, ge=1, le=50)
    most_apart: float = Field(0.06, ge=0, le=0.1)

    def unmet_requirement(self, frontend: FrontEnd, *, projected: bool) -> str | None:
        return f"needs another front end than {frontend.kind}" if not frontend.analysis.CHANNELS else None

    def candidates(self, warp: float) -> list[dict[str, Any]]:
        lows, gaps = _within_range(warp + _STEPS[1:-1]), np.linspace(-self.most_apart, self.most_apart, 5)
        return [{"warp": low, "high_warp": high} for low in lows for high in _within_range(low + gaps)]


class Select(WarpBias):
    """Equation 5: the search is made under the Gaussians of each age group, and the speaker takes the best."""

    NEEDS_AGE_GROUPS: ClassVar = True

    strings: int = Field(1, ge=1, le=50)

    def estimate(self, speaker: Speaker, state: State) -> State:
        trials = {}
        for group in speaker.model.age_groups:
            start = replace(state.adjusted(bias=()), age_group=group)
            trials[group] = self.search(speaker, Vtln().estimate(speaker, start))
        if not (common := set.intersection(*(set(scores) for _, scores in trials.values()))):
            return state.noting(Note(speaker.id, "too little speech, no age group"))
        group = max(trials, key=lambda name: sum(trials[name][1][key] for key in sorted(common)))
        log.info("%s: age group %s", speaker.id, group)
        return Bias.estimate(self, speaker, trials[group][0])


def _within_range(warps: Sequence[float] | np.ndarray) -> list[float]:
    return np.unique(np.clip(warps, LOWEST_WARP, HIGHEST_WARP).round(4)).tolist()


def _jacobian(features: Mapping[str, np.ndarray]) -> float:
    return log_jacobian(np.concatenate(list(features.values())))
