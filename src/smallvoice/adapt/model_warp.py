"""The stages that warp the model's means, and not the speaker's features, share this code."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note, State
from smallvoice.base.errors import InputError
from smallvoice.frontend.settings import HIGHEST_WARP, LOWEST_WARP, FrontEnd
from smallvoice.model.reference import Reference
from smallvoice.model.transform import MeanTransform, identity


class ModelWarp(Stage):
    """Such a stage warps the frequency axis of the model's means, by a linear map of their cepstra."""

    ESTIMATES: ClassVar = "model"

    def unmet_requirement(self, frontend: FrontEnd, *, projected: bool) -> str | None:
        if projected or not frontend.traits.dct or frontend.variance:
            return "needs mfcc, mfcc1 or cep features with deltas, and neither LDA nor variance normalisation"
        return None

    def starting_state(self, speaker: Speaker, state: State) -> State:
        """Return the state to build on, without earlier transforms or an age group.

        The reference is that of all speakers, so a group's means would be warped twice.
        """
        state = super().starting_state(speaker, state)
        if state.age_group:
            state = replace(state.adjusted(bias=()), age_group=None).noting(Note(speaker.id, "age group dropped"))
        return state


def reference_of(speaker: Speaker) -> Reference:
    if not speaker.model.reference:
        raise InputError("the model has no measures of its training voices; train it again, on voiced speech")
    return speaker.model.reference


def clip_ratio(ratio: np.ndarray | float) -> np.ndarray:
    """Limit a ratio of the speaker's frequencies to the model's, so that its inverse lies in the range of warps."""
    return np.clip(ratio, 1 / HIGHEST_WARP, 1 / LOWEST_WARP)


def note_unvoiced(speaker: Speaker, state: State) -> State:
    return state.noting(Note(speaker.id, "too little voiced speech, model unchanged"))


def warp_transform(
    speaker: Speaker, state: State, matrices: Sequence[np.ndarray], classes: np.ndarray | None = None
) -> MeanTransform:
    """Build the transform of whole mean vectors, from a matrix A of the static features for each class of Gaussians.

        μ ← diag(A, A, ...) μ

    Each order of deltas takes the same A (Cui and Alwan 2006, equations 17, 22 and 23). Silence keeps its means.

    Parameters
    ----------
    matrices : one (statics, statics) for each class
    classes : (Gaussians,), positions in `matrices`; None gives all the first
    """
    model, mixtures = speaker.model, speaker.model.mixtures
    blocks = [np.kron(np.eye(model.frontend.deltas + 1), matrix) for matrix in matrices]
    affine = [np.pad(block, ((0, 0), (0, 1))) for block in blocks]  # with an offset of zero
    silence_class = len(affine)
    if classes is None:
        classes = np.zeros(len(mixtures.weights), np.int32)
    transform = MeanTransform(
        np.where(model.topology.is_silence[mixtures.pdf_of], silence_class, classes).astype(np.int32),
        np.stack([*affine, identity(len(blocks[0]))]),
    )
    if columns := state.shared_columns:
        # The cepstra that were dropped have a part in those that are kept.
        return MeanTransform(shifts=(transform.apply(mixtures).means - mixtures.means)[:, columns].astype(np.float32))
    return transform
