"""Peak alignment: a matrix from formant-like peaks, then biases and variances over a tree (Cui and Alwan 2006)."""

import logging
from collections.abc import Callable, Iterable
from typing import Literal, Self

import numpy as np
from pydantic import Field

from smallvoice.adapt.linear import adaptation_data
from smallvoice.adapt.model_warp import ModelWarp, clip_ratio, note_unvoiced, reference_of, warp_transform
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import Note, State
from smallvoice.frontend.cepstral_warp import peak_matrix
from smallvoice.frontend.peaks import typical_peaks
from smallvoice.model.gmm import Mixtures
from smallvoice.model.regression_tree import RegressionNode, speech_tree
from smallvoice.model.statistics import Statistics
from smallvoice.model.transform import MeanTransform

log = logging.getLogger(__name__)


class PeakAlignment(ModelWarp):
    """The matrix needs no transcript, so the hypotheses for the rest come from a model that has it already."""

    align: Literal["f3", "f1_f3", "group_f3"] = "f3"
    group_f3: float | None = Field(None, ge=1500, le=5000)  # Hz; None: measured over all speakers of the set
    bias: bool = True
    variance: bool = True
    depth: int = Field(4, ge=0, le=8)  # the tree has up to 2^depth leaves
    class_frames: float = Field(50, ge=1)
    prior_frames: float = Field(200.0, ge=0)  # how strongly a class keeps to the one above it

    def for_group(self, group: Callable[[], Iterable[Speaker]]) -> Self:
        if self.align == "group_f3" and not self.group_f3:
            found = [peaks[2] for speaker in group() if (peaks := typical_peaks(speaker.peaks)) is not None]
            return self.model_copy(update={"group_f3": float(np.mean(found)) if found else None})
        return self

    def peak_pairs(self, speaker: Speaker, state: State) -> tuple[np.ndarray, np.ndarray] | None:
        """The model's peaks that are aligned, and the speaker's. None without voiced speech."""
        reference, own = reference_of(speaker), typical_peaks(speaker.peaks)
        if self.align == "group_f3" and self.group_f3:
            model, own = reference.mean_peaks[2:], np.array([self.group_f3])
        elif own is None:
            return None
        else:
            chosen = [0, 2] if self.align == "f1_f3" else [2]
            model, own = reference.peaks[chosen], own[chosen]
        return model, model * clip_ratio(state.typical_adjustment.warp * own / model)

    def prepare(self, speaker: Speaker, state: State) -> State:
        if not (pairs := self.peak_pairs(speaker, state)):
            return note_unvoiced(speaker, state)
        log.info("%s: ratio of third peaks %.3f", speaker.id, pairs[1][-1] / pairs[0][-1])
        return state.with_mean_transform(warp_transform(speaker, state, [peak_matrix(speaker.model.frontend, *pairs)]))

    def estimate(self, speaker: Speaker, state: State) -> State:
        data = adaptation_data(speaker, state)
        if not data or data.speech_frames < self.class_frames:
            return state.noting(Note(speaker.id, "too little speech, no bias or variance"))
        tree = speech_tree(speaker.model.mixtures, speaker.model.topology, self.depth)
        return state.with_mean_transform(self.tied_transform(data.mixtures, data.statistics(), tree))

    def tied_transform(self, mixtures: Mixtures, statistics: Statistics, tree: RegressionNode) -> MeanTransform:
        """Equations 42 and 46. Each Gaussian takes those of the smallest class around it that has enough frames."""
        occupancy, precisions = statistics.occupancy[:, None], 1 / mixtures.variances
        residuals = statistics.sums - occupancy * mixtures.means
        squares = statistics.squares - 2 * mixtures.means * statistics.sums + occupancy * mixtures.means**2
        shifts, scales = np.zeros_like(precisions, np.float32), np.ones_like(precisions, np.float32)

        def descend(node: RegressionNode, bias: np.ndarray, scale: np.ndarray) -> None:
            seen = node.members[occupancy[node.members, 0] > 0]
            if (frames := occupancy[seen].sum()) < self.class_frames:
                return
            counts, weights, trust = occupancy[seen], precisions[seen], frames / (frames + self.prior_frames)
            if self.bias:
                bias = bias + trust * ((residuals[seen] * weights).sum(0) / (counts * weights).sum(0) - bias)
            if self.variance:
                spread = (squares[seen] - 2 * bias * residuals[seen] + counts * bias**2) * weights
                scale = scale + trust * (np.maximum(spread.sum(axis=0) / frames, 0.25) - scale)
            shifts[node.members], scales[node.members] = bias, scale
            for child in node.children:
                descend(child, bias, scale)

        descend(tree, np.zeros(shifts.shape[1]), np.ones(shifts.shape[1]))
        return MeanTransform(shifts=shifts, scales=scales)
