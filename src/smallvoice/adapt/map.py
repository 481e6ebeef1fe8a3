"""Adapt the means by maximum a posteriori estimation (Gauvain and Lee 1994)."""

import numpy as np
from pydantic import Field

from smallvoice.adapt.linear import adaptation_data
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note, State
from smallvoice.model.transform import MeanTransform


class Map(Stage):
    """Move each mean to its maximum a posteriori estimate (Gauvain and Lee 1994).

        μ_m ← (τ μ_m + Σ_t p_tm x_t) / (τ + Σ_t p_tm)

    where p_tm is the posterior of Gaussian m at frame t, and τ is `prior_frames`. Only the Gaussians that were
    observed move, so the stage belongs after a transform that moves them all.
    """

    prior_frames: float = Field(20.0, gt=0)  # the weight of each old mean

    def estimate(self, speaker: Speaker, state: State) -> State:
        if not (data := adaptation_data(speaker, state)):
            return state.noting(Note(speaker.id, "fell back to identity", "0 frames of speech"))
        shifts = data.statistics().map_shifts(data.mixtures.means, self.prior_frames)
        return state.with_mean_transform(MeanTransform(shifts=shifts.astype(np.float32)))
