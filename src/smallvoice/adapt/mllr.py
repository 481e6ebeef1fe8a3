"""MLLR of the means over a regression tree (Ghai 2011, section 2.5.1.1)."""

import logging

import numpy as np
from pydantic import Field

from smallvoice.adapt.linear import LinearStage, adaptation_data, mask_for
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.model.cmllr import weighted_scatter
from smallvoice.model.gmm import Mixtures
from smallvoice.model.regression_tree import RegressionNode, regression_tree
from smallvoice.model.statistics import Statistics
from smallvoice.model.transform import MeanTransform, apply_affine, extend, identity

log = logging.getLogger(__name__)


class Mllr(LinearStage):
    """Silence keeps its means unless `silence_weight` is set.

    A class with enough frames gets its own transform, with that of the class above as its prior.
    """

    depth: int = Field(3, ge=0, le=8)  # the tree has up to 2^depth leaves
    class_frames: float = Field(1500, ge=1)

    def estimate(self, speaker: Speaker, state: State) -> State:
        data = adaptation_data(speaker, state, self.silence_weight, self.weighted)
        shape = self.choose_shape(speaker, data)
        if data and shape:
            mixtures, free = data.mixtures, mask_for(speaker, state, shape)
            statistics = data.statistics()
            classes, matrices = np.zeros(len(mixtures.means), np.int32), [identity(len(free))]

            def descend(node: RegressionNode, above: np.ndarray) -> None:
                matrix = mean_transform(mixtures, statistics, node.members, free, above, self.prior_frames)
                classes[node.members] = len(matrices)
                matrices.append(matrix)
                for child in node.children:
                    if statistics.occupancy[child.members].sum() >= self.class_frames:
                        descend(child, matrix)

            moved = ~speaker.model.topology.is_silence[mixtures.pdf_of] | (self.silence_weight > 0)
            descend(regression_tree(mixtures, np.flatnonzero(moved), self.depth), matrices[0])
            log.info("%s: %d %s transforms", speaker.id, len(matrices) - 1, shape)
            state = state.with_mean_transform(MeanTransform(classes, np.stack(matrices)))
        return self.note_fallback(speaker, state, data, shape)


def mean_transform(
    mixtures: Mixtures,
    statistics: Statistics,
    members: np.ndarray,
    free: np.ndarray,
    prior: np.ndarray,
    prior_frames: float,
) -> np.ndarray:
    """The transform of the members' means that fits best, by weighted least squares for each row.

    `prior_frames` frames, spread over the members, are taken to lie where the `prior` transform puts them.
    """
    means, precisions = mixtures.means[members], 1 / mixtures.variances[members]
    occupancy = statistics.occupancy[members, None]
    residuals = statistics.sums[members] - occupancy * apply_affine(prior, means)
    imagined = prior_frames * mixtures.weights[members, None] / mixtures.weights[members].sum()
    quadratic = weighted_scatter(extend(means), (occupancy + imagined) * precisions)
    linear = (residuals * precisions).T @ extend(means)
    transform = prior.copy()
    for row, mask in enumerate(free):
        transform[row, mask] += np.linalg.lstsq(quadratic[row][np.ix_(mask, mask)], linear[row, mask])[0]
    return transform
