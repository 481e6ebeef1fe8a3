"""Covariance MLLR turns every covariance Σ into H Σ Hᵀ (Ghai 2011, section 2.5.1.2)."""

import logging

import numpy as np

from smallvoice.adapt.linear import LinearStage, adaptation_data, mask_for
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.model.cmllr import RowStatistics, covariance_statistics, estimate_rows
from smallvoice.model.gmm import Mixtures
from smallvoice.model.transform import MeanTransform

log = logging.getLogger(__name__)


class CovarianceMllr(LinearStage):
    """Estimate one transform H of all covariances, Σ → H Σ Hᵀ (Ghai 2011, equation 2.21).

        N(x; μ, H Σ Hᵀ) = |det A| N(A x; A μ, Σ),    A = H⁻¹    (equation 2.22)

    So A is applied to features and means, and the Gaussians stay diagonal. It maximises the likelihood of the speech
    and of `prior_frames` frames drawn from the model itself. It is held as [A 0]: (dimensions, dimensions + 1).
    """

    def estimate(self, speaker: Speaker, state: State) -> State:
        data = adaptation_data(speaker, state, self.silence_weight, self.weighted)
        shape = self.choose_shape(speaker, data)
        if shape == "bias":  # an offset does nothing to a covariance
            shape = None
        if data and shape:
            statistics = covariance_statistics(data.mixtures, data.features, data.posteriors)
            free = mask_for(speaker, state, shape)
            free[:, -1] = False  # no offset
            transform = estimate_rows(statistics + _prior(data.mixtures, self.prior_frames), free)
            log.info("%s: %s transform, gain %.3f per frame", speaker.id, shape, statistics.gain(transform))
            everywhere = MeanTransform(np.zeros(len(data.mixtures.means), np.int32), transform[None])
            state = state.with_feature_transform(transform).with_mean_transform(everywhere)
        return self.note_fallback(speaker, state, data, shape)


def _prior(mixtures: Mixtures, frames: float) -> RowStatistics:
    """Return the expected `covariance_statistics` of so many frames drawn from the model itself."""
    diagonals = (mixtures.weights[:, None] / mixtures.variances).T @ mixtures.variances
    quadratic = np.stack([np.diag([*row, 0.0]) for row in diagonals])
    return RowStatistics(mixtures.weights.sum(), np.zeros(quadratic.shape[:2]), quadratic).scaled_to(frames)
