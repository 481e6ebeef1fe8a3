"""What follows the static features: normalisation, and deltas."""

from collections.abc import Sequence

import numpy as np

from smallvoice.frontend.settings import FrontEnd
from smallvoice.kernels import kernel


def normalise(statics: Sequence[np.ndarray], frontend: FrontEnd, basis: Sequence[np.ndarray] = ()) -> list[np.ndarray]:
    """One speaker's utterances less their mean, taken over each utterance or over all of them.

    With a `basis`, the speaker's mean is taken over those utterances alone.
    """
    if frontend.normalise == "none":
        return list(statics)
    if frontend.normalise == "speaker":
        return _standardise(statics, basis or statics, frontend.variance)
    return [_standardise([features], [features], frontend.variance)[0] for features in statics]


def _standardise(statics: Sequence[np.ndarray], basis: Sequence[np.ndarray], variance: bool) -> list[np.ndarray]:
    frames = np.concatenate(basis)
    if not len(frames):
        return list(statics)
    mean = frames.mean(axis=0, dtype=np.float64).astype(np.float32)
    if not variance:
        return [features - mean for features in statics]
    deviation = np.maximum(frames.std(axis=0, dtype=np.float64), 1e-3).astype(np.float32)
    return [(features - mean) / deviation for features in statics]


@kernel
def _regress(features: np.ndarray, slopes: np.ndarray, window: int) -> None:
    last = len(features) - 1
    scale = 3.0 / (window * (window + 1) * (2 * window + 1))
    for frame in range(len(features)):
        for step in range(1, window + 1):
            later, earlier = features[min(frame + step, last)], features[max(frame - step, 0)]
            weight = np.float32(step * scale)
            for column in range(features.shape[1]):
                slopes[frame, column] += weight * (later[column] - earlier[column])


def add_deltas(statics: np.ndarray, frontend: FrontEnd) -> np.ndarray:
    """Append HTK's regression coefficients, with the first and last frames repeated beyond the ends."""
    orders = [np.ascontiguousarray(statics, dtype=np.float32)]
    for _ in range(frontend.deltas):
        orders.append(np.zeros_like(orders[0]))
        if frontend.delta_window:
            _regress(orders[-2], orders[-1], frontend.delta_window)
        else:
            orders[-1][1:] = np.diff(orders[-2], axis=0)
    return np.hstack(orders)
