"""All that search and alignment ask of an acoustic model: a score for each HMM state at each frame."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from smallvoice.model.tiles import Gaussians


class StateScorer(Protocol):
    """Gaussian mixtures are one such scorer, and a network whose outputs are the tied states is another."""

    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        """A new float32 array of shape (frames, pdfs), in nats, for all pdfs or for the listed ones in that order.

        `features` has the shape (frames, dimensions). A term that is the same for all pdfs of a frame changes no path.
        """
        ...


class TileScorer(Protocol):
    """A scorer that a kernel can ask for one pdf over a few frames, when it finds that it needs them."""

    def for_tiles(self, features: np.ndarray) -> tuple[Gaussians, np.ndarray]:
        """Its parameters and the features, as `smallvoice.model.tiles` takes them."""
        ...


class Given:
    """For scores that are at hand: they are passed as the features."""

    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        return features.copy() if pdfs is None else features[:, pdfs]


class WeightedSum(NamedTuple):
    """A log-linear combination of scorers."""

    terms: Sequence[tuple[float, StateScorer]]

    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        scored = ((weight, each.log_likelihoods(features, pdfs)) for weight, each in self.terms)
        total, *others = (np.multiply(own, weight, out=own) if weight != 1 else own for weight, own in scored)
        for scores in others:
            total += scores
        return total
