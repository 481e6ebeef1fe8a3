"""A binary tree of Gaussians that lie close together, over which transforms are shared."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from smallvoice.model.gmm import Mixtures
from smallvoice.model.topology import Topology

_ROUNDS = 10


@dataclass(frozen=True, eq=False)
class RegressionNode:
    members: np.ndarray  # Gaussians
    children: tuple["RegressionNode", ...] = ()


def regression_tree(mixtures: Mixtures, members: np.ndarray, depth: int) -> RegressionNode:
    """Halve `members` by two-means clustering, starting along their principal axis, `depth` times over."""
    if depth == 0 or len(members) < 2:
        return RegressionNode(members)
    points = mixtures.means[members] / np.sqrt(mixtures.variances[members].mean(axis=0))
    points -= points.mean(axis=0)
    side = points @ np.linalg.eigh(points.T @ points)[1][:, -1] > 0
    for _ in range(_ROUNDS):
        if side.all() or not side.any():
            return RegressionNode(members)
        one, other = points[side].mean(axis=0), points[~side].mean(axis=0)
        side = (points - (one + other) / 2) @ (one - other) > 0
    halves = (members[side], members[~side])
    return RegressionNode(members, tuple(regression_tree(mixtures, half, depth - 1) for half in halves))


@lru_cache(maxsize=4)
def speech_tree(mixtures: Mixtures, topology: Topology, depth: int) -> RegressionNode:
    """The tree of all Gaussians but those of silence. It serves every speaker of a model."""
    return regression_tree(mixtures, np.flatnonzero(~topology.is_silence[mixtures.pdf_of]), depth)
