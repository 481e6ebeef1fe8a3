"""Scores for a rough first search, at a third of the cost: each stands for three frames."""

from typing import NamedTuple

import numpy as np

from smallvoice.model.network import STRIDE, Network
from smallvoice.model.scorer import StateScorer, WeightedSum, weighted_sum


class Thinned(NamedTuple):
    """Of Gaussians, a network, or their weighted sum."""

    scorer: StateScorer

    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        scores = _every_third(self.scorer, features, pdfs)
        return scores.take((np.arange(len(features)) + 1) // STRIDE, axis=0, mode="clip")  # the nearest


def _every_third(scorer: StateScorer, features: np.ndarray, pdfs: np.ndarray | None) -> np.ndarray:
    if isinstance(scorer, WeightedSum):
        return weighted_sum((weight, _every_third(each, features, pdfs)) for weight, each in scorer.terms)
    if isinstance(scorer, Network):
        return scorer.log_likelihoods(features, pdfs, step=STRIDE)
    return scorer.log_likelihoods(features[::STRIDE], pdfs)
