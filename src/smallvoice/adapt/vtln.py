"""Normalise the length of the vocal tract by a search over a grid of warps (Ghai 2011, section 2.4.2)."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note, State
from smallvoice.base.parallel import spread_over
from smallvoice.frontend.settings import FrontEnd, Warp
from smallvoice.model.posteriors import Posteriors

_COARSE = 3  # a search tries every third warp first, and the guess takes every third frame
_LEAST_POSTERIOR = 0.2
_Likelihoods = tuple[dict[str, list[float]], dict[str, float]]


class Vtln(Stage):
    """Choose the warp under which the hypotheses are most likely, for the speaker or for each utterance.

        warp = argmax_a log P(X^a | λ, W) + n J^a

    X^a are the features at the warp a, λ is the model, W the hypothesis, n its frames of speech, and J^a the
    `log_jacobian` of all the speaker's features. Without J this is Ghai 2011, equation 2.15, and Potamianos and
    Narayanan 2003, equation 2. A warp below 1 compresses the speaker's spectrum, as a child needs.

    All warps are scored on one alignment, without silence. A fixed alignment favours the warp at which it was made.
    So it is made at a first guess that needs no transcript: the warp that best fits the garbage model, which has
    learnt all speech. A speaker's warp is sought at every third step of the grid, and then around the best.
    """

    ESTIMATES: ClassVar = "analysis"

    per: Literal["speaker", "utterance"] = "speaker"
    lowest: Warp = 0.70
    highest: Warp = 1.20
    step: float = Field(0.02, ge=0.005)
    least_frames: float = Field(20, ge=1)  # of speech; an utterance with fewer takes its speaker's warp
    decode_at_guess: bool = False  # get the hypotheses at the first guess too, and not from the stage before

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.lowest > self.highest:
            raise ValueError("lowest lies above highest; swap them")
        return self

    @property
    def grid(self) -> list[float]:
        return np.arange(self.lowest, self.highest + 1e-6, self.step).round(4).tolist()

    def unmet_requirement(self, frontend: FrontEnd, *, projected: bool) -> str | None:
        return None if frontend.traits.warps else "needs a front end that follows a warp"

    def prepare(self, speaker: Speaker, state: State) -> State:
        return self.at_guess(speaker, state) if self.decode_at_guess else state

    def at_guess(self, speaker: Speaker, state: State) -> State:
        """Return the state at the warp that needs no words, or the state itself if there is no sound."""
        if not any(len(speaker.usable_statics(*each)) for each in state.adjustments.items()):
            return state
        with _searching(speaker, state, self.grid[::_COARSE]):
            return state.warped(dict.fromkeys(state.adjustments, self._guess(speaker, state)))

    def _guess(self, speaker: Speaker, state: State) -> float:
        scores = spread_over(partial(_garbage_score, speaker, state), self.grid[::_COARSE])
        return max(scores, key=scores.__getitem__)

    def estimate(self, speaker: Speaker, state: State) -> State:
        guess = state.typical_adjustment.warp if self.decode_at_guess and state.adjustments else None  # of `prepare`
        scores, frames = self._search(speaker, state, guess, everywhere=self.per == "utterance")
        if sum(frames.values()) < self.least_frames:
            return state.noting(Note(speaker.id, "too little speech, warp unchanged"))

        shared = self.grid[np.argmax(np.sum(list(scores.values()), axis=0))]
        warps = dict.fromkeys(state.adjustments, shared)
        chosen = {speaker.id: shared}
        notes = []
        if self.per == "utterance":
            chosen = {key: self.grid[np.argmax(scores[key])] for key in scores if frames[key] >= self.least_frames}
            notes = [Note(key, "fell back to the speaker's warp") for key in warps if key not in chosen]
            warps |= chosen
        if len(self.grid) > 1:
            edges = (self.grid[0], self.grid[-1])
            notes += [Note(key, "warp on the edge of the grid", f"{w:g}") for key, w in chosen.items() if w in edges]
        return state.warped(warps).noting(*notes)

    def likelihoods(self, speaker: Speaker, state: State) -> _Likelihoods:
        """Return the log likelihood of each utterance's speech at each warp, with the Jacobian.

        Returns
        -------
        scores : by utterance, one for each warp of `grid`, in nats
        frames : by utterance, the frames of speech that were scored

        Both leave out the utterances that could not be aligned.
        """
        return self._search(speaker, state, None, everywhere=True)

    def _search(self, speaker: Speaker, state: State, guess: float | None, *, everywhere: bool) -> _Likelihoods:
        """Return what `likelihoods` does, from an alignment at the warp `guess`, which is estimated if it is None.

        Unless `everywhere`, the steps between the coarse warps are scored only around the best. The others get -inf.
        """
        if not any(
            state.words(key) and len(speaker.usable_statics(key, each)) for key, each in state.adjustments.items()
        ):
            return {}, {}
        grid, coarse, mixtures = self.grid, self.grid[::_COARSE], speaker.mixtures(state)

        def at(warp: float) -> list[float]:
            features = _features(speaker, state, warp)
            jacobian = log_jacobian(np.concatenate(list(features.values())))
            return [mixtures.gaussian_posteriors(features[k], speech[k])[1] + frames[k] * jacobian for k in speech]

        with _searching(speaker, state, coarse):
            alignments = speaker.alignments(state, _features(speaker, state, guess or self._guess(speaker, state)))
            speech = {key: confident(speaker.speech(alignment)) for key, alignment in alignments.items()}
            frames = {key: float(posteriors.weights.sum()) for key, posteriors in speech.items()}
            by_warp = spread_over(at, coarse)
        best = grid.index(max(coarse, key=lambda warp: sum(by_warp[warp])))
        if fine := [w for n, w in enumerate(grid) if n % _COARSE and (everywhere or abs(n - best) < _COARSE)]:
            with _searching(speaker, state, fine):
                by_warp |= spread_over(at, fine)
        table = np.array([by_warp.get(warp, [-np.inf] * len(speech)) for warp in grid])
        return dict(zip(speech, table.T.tolist(), strict=True)), frames


def confident(posteriors: Posteriors) -> Posteriors:
    """Return the posteriors without the small ones, which cost a search as much as the large."""
    return posteriors.select(posteriors.weights > _LEAST_POSTERIOR)


def _searching(speaker: Speaker, state: State, warps: Sequence[float]) -> AbstractContextManager[None]:
    return speaker.searching([state.warped(dict.fromkeys(state.adjustments, warp)) for warp in warps])


def _features(speaker: Speaker, state: State, warp: float) -> dict[str, np.ndarray]:
    return speaker.features(state.warped(dict.fromkeys(state.adjustments, warp)))


def log_jacobian(features: np.ndarray) -> float:
    """Return the log Jacobian of whatever change made these features, in nats per frame, up to a constant.

        J = ½ log det(cov(X) + 0.0001 I),    for X of shape (frames, dimensions)

    A linear map A adds log|det A| to J, the term that Ghai 2011, equation 2.29, has for CMLLR. Without it, a warp
    could win merely by shrinking the features.
    """
    frames = features.astype(np.float64)
    mean = np.ones(len(frames)) @ frames / len(frames)
    covariance = frames.T @ frames / len(frames) - np.outer(mean, mean)
    return 0.5 * float(np.linalg.slogdet(covariance + 1e-4 * np.eye(len(covariance))).logabsdet)


def _garbage_score(speaker: Speaker, state: State, warp: float) -> float:
    """Return the log likelihood per frame at this warp, with the Jacobian, taking each as silence or any speech."""
    topology = speaker.model.topology
    pdfs = np.append(np.flatnonzero(topology.is_silence), topology.garbage_pdf)
    frames = np.concatenate(list(_features(speaker, state, warp).values()))
    scores = speaker.mixtures(state).log_likelihoods(frames[::_COARSE], pdfs)
    return float(scores.max(axis=1).mean()) + log_jacobian(frames)
