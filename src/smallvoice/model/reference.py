"""What a model knows of the voices that it learnt from. The stages that warp the model compare a speaker with this."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Reference:
    f3: np.ndarray  # (): the median over speakers of each one's median third formant, in Hz
    peaks: np.ndarray  # (3,): the formant-like peaks of the standard speaker, whom the model fits best
    mean_peaks: np.ndarray  # (3,): their mean over the speakers
    # (Gaussians, 2): voiced frames, and their summed log ratio of the third peak to its speaker's typical one
    deviations: np.ndarray
    mean: np.ndarray  # (statics,): of the static features, as normalisation takes it away
