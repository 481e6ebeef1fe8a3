"""What a plug-in's stage may call, and the checks of what it returns."""

import math
from dataclasses import fields
from typing import NamedTuple

import numpy as np

from smallvoice.adapt.linear import adaptation_data
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.base.plugins import fault, name_of
from smallvoice.frontend.effect import Effect
from smallvoice.frontend.settings import HIGHEST_WARP, LOWEST_WARP, Adjustment, FrontEnd

_WIDTHS = ("least_width", "fixed_width", "fixed_below")


class AlignedFrames(NamedTuple):
    """Each row pairs a frame of speech with a Gaussian that it may have come from. Pauses are left out."""

    features: np.ndarray  # (rows, dimensions), under the state's present transforms
    means: np.ndarray  # (rows, dimensions)
    variances: np.ndarray  # (rows, dimensions)
    weights: np.ndarray  # (rows,): posteriors, whose sum is the number of frames of speech


def aligned_frames(speaker: Speaker, state: State) -> AlignedFrames:
    """Align all of a speaker's utterances to their hypotheses. There are no rows if no words were found."""
    if not (data := adaptation_data(speaker, state)):
        empty = speaker.mixtures(state).means[:0]
        return AlignedFrames(empty, empty, empty, np.zeros(0))
    frames, gaussians, weights = data.posteriors
    means, variances = data.mixtures.means[gaussians], data.mixtures.variances[gaussians]
    return AlignedFrames(data.features[frames].astype(np.float64), means, variances, weights.astype(np.float64))


def checked_state(kind: type, speaker: Speaker, before: State, after: object) -> State:
    """Return the state that a plug-in's stage has made, or refuse one that would give wrong numbers."""
    if not isinstance(after, State):
        raise fault(kind, f"returned {type(after).__name__}", "return a State, such as state.adjusted(warp=0.9)")
    if after.adjustments.keys() != before.adjustments.keys() or after.inherited is not before.inherited:
        raise fault(kind, "has lost utterances or the model's adaptation", "derive the state from the one it is given")
    for adjustment in after.adjustments.values():
        if problem := _problem(adjustment, speaker.model.frontend):
            raise fault(kind, *problem)
        for effect in adjustment.effects:
            name_of(type(effect))  # refused now, and not when the work is done and stored
    size = len(after.shared_columns or speaker.model.mixtures.means[0])
    if (transform := after.feature_transform) is not None:
        if np.shape(transform) != (size, size + 1):
            wanted = f"give [A b], of shape {(size, size + 1)}"
            raise fault(kind, f"gave a feature transform of shape {np.shape(transform)}", wanted)
        if not np.isfinite(transform).all():
            raise fault(kind, "gave a transform with NaN or infinity", "leave the state as it is where speech is short")
    if after.mean_transforms is not before.mean_transforms:
        mixtures = speaker.mixtures(after)
        if not (np.isfinite(mixtures.means).all() and (mixtures.variances > 0).all()):
            raise fault(kind, "gave Gaussians with NaN", "leave the state as it is where speech is short")
    return after


def _problem(adjustment: Adjustment, frontend: FrontEnd) -> tuple[str, str] | None:
    """Return the cause and the remedy, if the front end cannot be adjusted in this way."""
    for name in (each.name for each in fields(Adjustment) if each.name not in ("effects", "bias")):
        if (value := getattr(adjustment, name)) is not None and not (
            isinstance(value, int | float) and math.isfinite(value) and value >= 0
        ):
            return f"set {name} to {value!r}", "give a number from 0 up"
    if not all(LOWEST_WARP <= warp <= HIGHEST_WARP for warp in (adjustment.warp, adjustment.high_warp or 1)):
        return "set a warp out of range", f"keep it between {LOWEST_WARP} and {HIGHEST_WARP}"
    if len(adjustment.bias) not in (0, frontend.statics) or not np.isfinite(adjustment.bias).all():
        return "set a bias that cannot be used", f"give a tuple of {frontend.statics} finite numbers"
    if not all(isinstance(each, Effect) for each in adjustment.effects):
        return "set an effect that is none", "give an instance of a subclass of Effect"
    traits = frontend.traits
    followed = {"warp": traits.warps, "filters": traits.dct, "lp_order": traits.lp_order, "high_warp": traits.channels}
    for name, is_followed in (followed | dict.fromkeys(_WIDTHS, traits.channels == "filters")).items():
        if not is_followed and getattr(adjustment, name) != getattr(Adjustment, name):
            return f"set {name}, which this model's front end would ignore", "use it with another model"
    return None
