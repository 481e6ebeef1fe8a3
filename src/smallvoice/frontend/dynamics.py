"""What follows the static features: normalisation, and deltas."""

from collections.abc import Sequence

import numpy as np

from smallvoice.frontend.settings import FrontEnd
from smallvoice.kernels import kernel


def normalise(statics: Sequence[np.ndarray], frontend: FrontEnd, basis: Sequence[np.ndarray] = ()) -> list[np.ndarray]:
    """Cepstral mean (and variance) normalisation, CMVN, of one speaker's utterances, each (frames, statics).

        c[t] → (c[t] - mean) / deviation

    The deviation is 1 unless the front end normalises the variance. Both are taken over each utterance or over all
    of them. With a `basis`, the speaker's are taken over those utterances alone.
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
    """The statics with their deltas appended: from (frames, statics) to (frames, statics · (1 + deltas)).

        Δc[t] = Σ_k k (c[t+k] - c[t-k]) / (2 Σ_k k²),    k = 1 … delta_window

    This is HTK's regression; Ghai 2011, equation A.6, has another denominator. The first and last frames are repeated
    beyond the ends. A window of 0 gives c[t] - c[t-1] (Cui and Alwan 2006, equation 18). Each further order is the
    delta of the one before.
    """
    orders = [np.ascontiguousarray(statics, dtype=np.float32)]
    for _ in range(frontend.deltas):
        previous = orders[-1]
        deltas = np.zeros_like(previous)
        if frontend.delta_window:
            _regress(previous, deltas, frontend.delta_window)
        else:
            deltas[1:] = np.diff(previous, axis=0)
        orders.append(deltas)
    return np.hstack(orders)
