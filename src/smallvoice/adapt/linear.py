"""What the stages that estimate affine transforms share: their evidence, and the fallback to simpler shapes."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note, State
from smallvoice.model.gmm import Mixtures
from smallvoice.model.posteriors import Posteriors, join_posteriors
from smallvoice.model.statistics import Statistics
from smallvoice.model.transform import SHAPES, Shape, free_elements
from smallvoice.search.timing import confidences
from smallvoice.settings import Settings


class LeastFrames(Settings):
    """The frames of speech that each shape of transform needs. A frame is 10 ms."""

    full: float = Field(1000, ge=1)
    block: float = Field(300, ge=1)
    diagonal: float = Field(100, ge=1)
    bias: float = Field(20, ge=1)


@dataclass(frozen=True, eq=False)
class AdaptationData:
    """All of a speaker's aligned frames, end to end."""

    mixtures: Mixtures
    features: np.ndarray
    posteriors: Posteriors  # of Gaussians
    speech_frames: float
    varied: bool  # whether the frames differ enough to fix more than an offset

    def statistics(self) -> Statistics:
        statistics = Statistics.zeros(*self.mixtures.means.shape)
        statistics.accumulate(self.features, self.posteriors)
        return statistics


def adaptation_data(
    speaker: Speaker, state: State, silence_weight: float = 0.0, weighted: bool = False
) -> AdaptationData | None:
    """None if no words were found. If `weighted`, each frame counts as much as its word's confidence."""
    mixtures, features = speaker.mixtures(state), speaker.features(state)
    alignments = speaker.alignments(state, features)
    if not alignments:
        return None
    aligned = [features[key] for key in alignments]
    frames = np.concatenate(aligned)
    joined = join_posteriors([alignment.posteriors for alignment in alignments.values()], aligned)
    silent = speaker.model.topology.is_silence[joined.owners]
    speech_frames = float(joined.weights[~silent].sum())
    joined.weights[silent] *= silence_weight
    if weighted:
        graphs = speaker.graphs(state)
        joined.weights[:] *= np.concatenate(
            [
                np.append(confidences(state.hypotheses[key]), 1)[graphs[key].labels[alignment.nodes, -1]]
                for key, alignment in alignments.items()
            ]
        )
    posteriors, _ = mixtures.gaussian_posteriors(frames, joined.select(joined.weights > 0))
    spoken = frames[np.unique(joined.frames[~silent])]
    varied = len(spoken) > 1 and np.linalg.matrix_rank(spoken - spoken[0], tol=1e-2) > frames.shape[1] // 2
    return AdaptationData(mixtures, frames, posteriors, speech_frames, bool(varied))


class LinearStage(Stage):
    shape: Shape = "block"
    least_frames: LeastFrames = LeastFrames()
    prior_frames: float = Field(100.0, ge=0.01)  # the weight of a prior that favours no change
    silence_weight: float = Field(0.0, ge=0, le=1)
    weighted: bool = False  # by the confidence of each word

    def wanted_shape(self, speaker: Speaker) -> Shape:
        """Projected features have no blocks of statics and deltas, so their one block is the whole."""
        return "full" if self.shape == "block" and speaker.model.projection is not None else self.shape

    def choose_shape(self, speaker: Speaker, data: AdaptationData | None) -> Shape | None:
        """The richest shape, up to the one asked for, that the evidence supports."""
        if not data:
            return None
        shapes = SHAPES[SHAPES.index(self.wanted_shape(speaker) if data.varied else "bias") :]
        shapes = tuple(shape for shape in shapes if shape != "block" or speaker.model.projection is None)
        return next((s for s in shapes if data.speech_frames >= getattr(self.least_frames, s)), None)

    def note_fallback(self, speaker: Speaker, state: State, data: AdaptationData | None, shape: Shape | None) -> State:
        if shape == self.wanted_shape(speaker):
            return state
        detail = f"{data.speech_frames if data else 0:.0f} frames of speech"
        if data and not data.varied:
            detail += ", too much alike"
        return state.noting(Note(speaker.id, f"fell back to {shape or 'identity'}", detail))


def mask_for(speaker: Speaker, state: State, shape: Shape) -> np.ndarray:
    """The free elements. The blocks are the statics and each order of deltas."""
    blocks = speaker.model.frontend.deltas + 1 if shape == "block" else 1
    free = free_elements(shape, speaker.model.mixtures.means.shape[1], blocks)
    return free[np.ix_(columns, [*columns, -1])] if (columns := state.shared_columns) else free
