"""Data augmentation: warped and time-stretched copies of the training speech, each counted as another speaker."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from smallvoice.frontend.joining import stretched
from smallvoice.frontend.settings import HIGHEST_WARP, LOWEST_WARP, Adjustment
from smallvoice.settings import Settings


class Augmentation(Settings):
    warp: float = Field(1.0, ge=0.7, le=1.4)  # a factor on the speaker's own; above 1 is towards a child
    duration: float = Field(1.0, ge=0.5, le=2)  # above 1 is slower

    def adjusted(self, adjustment: Adjustment) -> Adjustment:
        return replace(adjustment, warp=min(max(adjustment.warp * self.warp, LOWEST_WARP), HIGHEST_WARP))

    def time_stretched(self, statics: np.ndarray) -> np.ndarray:
        return stretched(statics, round(len(statics) * self.duration))
