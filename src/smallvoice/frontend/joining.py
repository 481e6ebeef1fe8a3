"""Join an encoder's frames to the cepstral ones."""

import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.encoder import encode
from smallvoice.frontend.settings import Adjustment, FrontEnd


def stretched(frames: np.ndarray, count: int) -> np.ndarray:
    """Interpolate linearly between the frames, so that `count` of them cover the same time."""
    if count == len(frames):
        return frames
    positions = np.linspace(0, len(frames) - 1, count)
    earlier = positions.astype(np.int64)
    share = (positions - earlier).astype(np.float32)[:, None]
    return (1 - share) * frames[earlier] + share * frames[np.minimum(earlier + 1, len(frames) - 1)]


def reduced(encoded: np.ndarray, reduction: np.ndarray) -> np.ndarray:
    """Project an encoder's (frames, width) output by the (dimensions, width) matrix that training learnt."""
    if encoded.shape[1] != reduction.shape[1]:
        widths = f"gives {encoded.shape[1]} values for a frame, and the model learnt from {reduction.shape[1]}"
        raise InputError(f"the encoder {widths}; restore the encoder that it was trained with")
    return encoded @ reduction.T


def joined(cepstra: np.ndarray, encoded: np.ndarray) -> np.ndarray:
    return np.hstack([cepstra, stretched(encoded, len(cepstra))])


def whole_statics(samples: np.ndarray, frontend: FrontEnd, adjustment: Adjustment) -> np.ndarray:
    """Return a front end's statics without a model: with all of an encoder's values, as their projection is learnt."""
    cepstra = static_features(spectrogram(samples, frontend), frontend, adjustment)
    return joined(cepstra, encode(samples, frontend)) if frontend.encoder else cepstra
