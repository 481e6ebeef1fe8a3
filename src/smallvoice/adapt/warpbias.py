"""Estimate each utterance's cepstral bias, alone or with a warp or a model (Potamianos and Narayanan 2003, IV-B)."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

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
    """Estimate a cepstral bias b for each utterance, x → x - b (Potamianos and Narayanan 2003, equations 6 and 7).

    In each static dimension, with p_tm the posterior of Gaussian m at frame t, and v_m its variance,

        b = n / (n + τ) · (Σ_tm p_tm (x_t - μ_m) / v_m) / (Σ_tm p_tm / v_m)

    The paper takes each frame's best Gaussian alone, and has no prior. Here n is the frames of speech, and τ is
    `prior_frames`, which favours no bias. `fit` gives the form that holds after LDA too.
    """

    ESTIMATES: ClassVar = "bias"

    prior_frames: float = Field(50.0, ge=0.01)
    least_frames: float = Field(20, ge=1)  # of speech

    def response(self, speaker: Speaker, state: State) -> np.ndarray:
        """Return the (statics, dimensions) matrix R by which a bias of the statics moves the features. Deltas stay."""
        unit_biases = np.eye(speaker.model.frontend.statics, dtype=np.float32)
        response = np.concatenate([speaker.model.features(bias[None]) for bias in unit_biases])
        return state.transformed_shifts(response)

    def fit(
        self, mixtures: Mixtures, features: np.ndarray, speech: Posteriors, response: np.ndarray
    ) -> tuple[np.ndarray, float]:
        """Return the best bias of the statics, and the log likelihood of the speech once that bias is taken away.

            g = R Σ_tm p_tm (x_t - μ_m) / v_m        H = (1 + τ / n) R diag(Σ_tm p_tm / v_m) Rᵀ        b = H⁻¹ g

        Parameters
        ----------
        features : (frames, dimensions)
        speech : the posteriors of pdfs, without silence
        response : (statics, dimensions), R

        Returns
        -------
        bias : (statics,)
        log_likelihood : in nats
            That without a bias, plus ½ g·b: the gain with the posteriors held, less the prior's cost.
        """
        (frames, gaussians, weights), log_likelihood = mixtures.gaussian_posteriors(features, speech)
        precisions = mixtures.precisions[gaussians]
        residuals = features[frames] - mixtures.means[gaussians]
        gradient = response @ (weights @ (residuals * precisions))
        total_precision = weights @ precisions * (1 + self.prior_frames / weights.sum())
        # The ridge holds the statics that were truncated away at no bias.
        hessian = (response * total_precision) @ response.T + 1e-6 * np.eye(len(response))
        bias = np.linalg.solve(hessian, gradient)
        return bias, log_likelihood + float(gradient @ bias) / 2

    def estimate(self, speaker: Speaker, state: State) -> State:
        state = state.adjusted(bias=())
        mixtures = speaker.mixtures(state)
        features = speaker.features(state)
        response = self.response(speaker, state)
        speech = {key: speaker.speech(alignment) for key, alignment in speaker.alignments(state, features).items()}
        adjustments = dict(state.adjustments)
        for key, old in state.adjustments.items():
            if key in speech and speech[key].weights.sum() >= self.least_frames:
                bias, _ = self.fit(mixtures, features[key], speech[key], response)
                adjustments[key] = replace(old, bias=tuple(bias.round(3).tolist()))
            else:
                state = state.noting(Note(key, "too little speech, no bias"))
        return replace(state, adjustments=adjustments)


class _AlignedString(NamedTuple):
    """This is one of an utterance's N best hypotheses, aligned to its frames."""

    utterance: str
    rank: int
    speech: Posteriors
    fixed_score: float  # the rest of its log likelihood, such as silence and transitions


class WarpBias(Bias):
    """Choose each utterance's warp a and bias b jointly (Potamianos and Narayanan 2003, equation 4).

        (a, b) = argmax over a, b and W of  log P(X^a - b | λ, W) + n J^a

    Each of the best `strings` hypotheses W is tried at each warp, with the bias that suits that pair. λ is the model,
    and n J^a is the Jacobian of `Vtln`, which the paper lacks. The warps lie around the speaker's own, which `vtln`
    finds first, and at which the strings are aligned. The bias is then estimated anew at the chosen warp.
    """

    strings: int = Field(3, ge=1, le=50)

    def unmet_requirement(self, frontend: FrontEnd, *, projected: bool) -> str | None:
        return Vtln().unmet_requirement(frontend, projected=projected)

    def candidates(self, warp: float) -> list[dict[str, Any]]:
        return [{"warp": near} for near in _within_range(warp + _STEPS)]

    def estimate(self, speaker: Speaker, state: State) -> State:
        state = Vtln().estimate(speaker, state.adjusted(bias=()))
        state, _ = self.search(speaker, state)
        return super().estimate(speaker, state)

    def search(self, speaker: Speaker, state: State) -> tuple[State, dict[str, float]]:
        """Return the state with each utterance's best warp and string, and their log likelihoods by utterance."""
        mixtures = speaker.mixtures(state)
        response = self.response(speaker, state)
        features = speaker.features(state)
        strings = []
        for rank in range(self.strings):
            ranked = replace(state, hypotheses={key: nbest[rank:] for key, nbest in state.hypotheses.items()})
            for key, alignment in speaker.alignments(ranked, features).items():
                speech = confident(speaker.speech(alignment))
                if speech.weights.sum() >= self.least_frames:
                    _, speech_score = mixtures.gaussian_posteriors(features[key], speech)
                    strings.append(_AlignedString(key, rank, speech, alignment.log_likelihood - speech_score))
        if not strings:
            return state, {}
        start_jacobian = _jacobian(features)
        adjustments, hypotheses = dict(state.adjustments), dict(state.hypotheses)
        best_scores: dict[str, float] = {}
        for change in self.candidates(state.typical_adjustment.warp):
            trial = state.adjusted(**change)
            features = speaker.features(trial)
            jacobian_change = _jacobian(features) - start_jacobian
            for key, rank, speech, fixed_score in strings:
                _, speech_score = self.fit(mixtures, features[key], speech, response)
                # Only speech is scored at the trial's warp. The other frames keep the Jacobian of the start.
                score = fixed_score + speech_score + speech.weights.sum() * jacobian_change
                score += len(features[key]) * start_jacobian
                if key not in best_scores or score > best_scores[key]:
                    best_scores[key] = score
                    adjustments[key] = trial.adjustments[key]
                    hypotheses[key] = state.hypotheses[key][rank:]
        return replace(state, adjustments=adjustments, hypotheses=hypotheses), best_scores


class BiWarp(WarpBias):
    """Choose a low and a high warp for each utterance, with its bias (Potamianos and Narayanan 2003, section V-D).

        warp(f) = (1 - f / f_max) low + (f / f_max) high        (equation 8)

    The factor runs from `low` at 0 Hz to `high` at the top of the band, f_max. The two are at most `most_apart` apart,
    and are searched as in `WarpBias`.
    """

    strings: int = Field(1, ge=1, le=50)
    most_apart: float = Field(0.06, ge=0, le=0.1)

    def unmet_requirement(self, frontend: FrontEnd, *, projected: bool) -> str | None:
        return f"needs another front end than {frontend.kind}" if not frontend.traits.channels else None

    def candidates(self, warp: float) -> list[dict[str, Any]]:
        lows = _within_range(warp + _STEPS[1:-1])
        gaps = np.linspace(-self.most_apart, self.most_apart, 5)
        return [{"warp": low, "high_warp": high} for low in lows for high in _within_range(low + gaps)]


class Select(WarpBias):
    """Choose an age group's model jointly with warps and biases (Potamianos and Narayanan 2003, equation 5).

        group = argmax_g Σ_u max over a and b of  log P(X_u^a - b | λ_g, W_u)

    The inner search is that of `WarpBias`, under the Gaussians λ_g of each group. The paper chooses for each utterance.
    Here the speaker takes one group, by the sum over the utterances u that every group could score.
    """

    NEEDS_AGE_GROUPS: ClassVar = True

    strings: int = Field(1, ge=1, le=50)

    def estimate(self, speaker: Speaker, state: State) -> State:
        states, scores = {}, {}
        groups: list[str | None] = list(speaker.model.age_groups)
        if state.inherited and state.inherits_transforms:  # they hold only for the means that they were fitted to
            groups = [state.inherited.age_group]
        for group in groups:
            start = replace(state.adjusted(bias=()), age_group=group)
            states[group], scores[group] = self.search(speaker, Vtln().estimate(speaker, start))
        scored_by_all = sorted(set.intersection(*map(set, scores.values())))
        if not scored_by_all:
            return state.noting(Note(speaker.id, "too little speech, no age group"))
        totals = {group: sum(scores[group][key] for key in scored_by_all) for group in scores}
        best = max(totals, key=lambda group: totals[group])
        log.info("%s: age group %s", speaker.id, best)
        return Bias.estimate(self, speaker, states[best])


def _within_range(warps: Sequence[float] | np.ndarray) -> list[float]:
    return np.unique(np.clip(warps, LOWEST_WARP, HIGHEST_WARP).round(4)).tolist()


def _jacobian(features: Mapping[str, np.ndarray]) -> float:
    return log_jacobian(np.concatenate(list(features.values())))
