"""Label frames by a better model's posteriors, which a smaller network then learns (Li et al. 2014).

The teacher hears only the clean speech. An altered copy gets the same labels, so the network learns to hear through it.
"""

from typing import NamedTuple

import numpy as np

from smallvoice.io.archive import Archive
from smallvoice.model.network import Network
from smallvoice.model.network_scorers import EncoderScorer, hidden_layer
from smallvoice.model.time_axis import TimeAxis

DRAWS = 28  # labels of each frame. They stand for its posteriors in a fortieth of the room.
_BLOCK = 1024  # frames


class Teacher(NamedTuple):
    network: Network  # over an encoder
    encoded: Archive  # that encoder's output for the training speech

    def labels(self, utterance: str, times: TimeAxis, rng: np.random.Generator) -> np.ndarray:
        """Return (frames, DRAWS) pdfs for the frames at those times."""
        scorer = EncoderScorer(self.network, hidden_layer(self.network, self.encoded[utterance]), times)
        parts = [np.zeros((0, DRAWS), np.uint16)]
        for first in range(0, times.frames, _BLOCK):
            scores = scorer.log_likelihoods(slice(first, first + _BLOCK)) + scorer.log_priors.astype(np.float32)
            posteriors = np.exp(np.maximum(scores, -30))
            posteriors[:, self.network.topology.garbage_pdf] = 0  # it stands for the sum of all speech
            parts.append(drawn_evenly(posteriors, rng))
        return np.concatenate(parts)


def drawn_evenly(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Draw `DRAWS` columns of each row by systematic sampling: each comes as often as its share says, to within one."""
    sums, rows = np.cumsum(weights, axis=1, dtype=float), np.arange(len(weights))[:, None]
    points = (rng.random(rows.shape) + np.arange(DRAWS)) / DRAWS
    found = np.searchsorted((rows + sums / sums[:, -1:]).ravel(), rows + points, side="right")
    return (found - rows * weights.shape[1]).clip(0, weights.shape[1] - 1).astype(np.uint16)
