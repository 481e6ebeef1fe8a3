"""Augment the training speech with altered copies, each of which counts as another speaker."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from smallvoice.base.settings import Settings
from smallvoice.corpora.surroundings import filtered
from smallvoice.frontend.joining import stretched
from smallvoice.frontend.settings import HIGHEST_WARP, LOWEST_WARP, Adjustment
from smallvoice.train.data import degradation


def _check_range(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError("the first number lies above the second; swap them")
    return ends


Seconds = Annotated[float, Field(gt=0, le=3)]
Decibels = Annotated[float, Field(ge=-10, le=60)]


class Augmentation(Settings):
    warp: float = Field(1.0, ge=0.7, le=1.4)  # a factor on the speaker's own; above 1 is towards a child
    duration: float = Field(1.0, ge=0.5, le=2)  # above 1 is slower
    # A factor on F0, for a pretrained model. The records of the others, which have none, leave it out.
    pitch: float = Field(1.0, ge=0.5, le=2, exclude_if=lambda factor: factor == 1)
    # What follows is drawn anew for each minute or so of a speaker, which then counts as a speaker of its own.
    warp_spread: float = Field(0.0, ge=0, le=0.2)  # the standard deviation of the warp's logarithm
    reverberation: Annotated[tuple[Seconds, Seconds], AfterValidator(_check_range)] | None = None  # a range of RT60
    snr_db: Annotated[tuple[Decibels, Decibels], AfterValidator(_check_range)] | None = None  # a range, for noise
    telephone: float = Field(0.0, ge=0, le=1)  # the probability of losing all but the telephone band
    share: float = Field(1.0, gt=0, le=1)  # the probability of being copied at all

    @property
    def changes_samples(self) -> bool:
        return bool(self.reverberation or self.snr_db or self.telephone)

    @property
    def is_random(self) -> bool:
        return self.changes_samples or self.warp_spread > 0 or self.share < 1

    def with_drawn_warp(self, rng: np.random.Generator) -> "Augmentation":
        return self.model_copy(update={"warp": round(self.warp * float(np.exp(rng.normal(0, self.warp_spread))), 2)})

    def degraded(self, utterances: Sequence[np.ndarray], rate: int, rng: np.random.Generator) -> Sequence[np.ndarray]:
        """Pass the utterances through one room, one background and one line. They keep their lengths and times."""
        if self.reverberation:
            response = degradation.room_response(rng.uniform(*self.reverberation), rate, rng)
            utterances = [filtered(samples, response) for samples in utterances]
        if self.snr_db:
            utterances = degradation.with_noise(utterances, rng.uniform(*self.snr_db), rate, rng)
        if rng.random() < self.telephone:
            utterances = degradation.telephone_band(utterances, rate, rng)
        return utterances

    def adjusted(self, adjustment: Adjustment) -> Adjustment:
        return replace(adjustment, warp=min(max(adjustment.warp * self.warp, LOWEST_WARP), HIGHEST_WARP))

    def time_stretched(self, statics: np.ndarray) -> np.ndarray:
        return stretched(statics, round(len(statics) * self.duration))
