"""All that search and alignment ask of an acoustic model: a score for each HMM state at each frame."""

from typing import Protocol

import numpy as np


class StateScorer(Protocol):
    """Gaussian mixtures are one such scorer. A network whose outputs are the tied states would be another."""

    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        """A new float32 array of shape (frames, pdfs), in nats, for all pdfs or for the listed ones in that order.

        `features` has the shape (frames, dimensions). A term that is the same for all pdfs of a frame changes no path.
        """
        ...
