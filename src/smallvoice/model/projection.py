"""Features made by splicing neighbouring frames and projecting them."""

import numpy as np


def splice(statics: np.ndarray, reach: int) -> np.ndarray:
    """Each frame with `reach` frames on each side, the first and last being repeated beyond the ends."""
    frames = np.arange(len(statics))[:, None] + np.arange(-reach, reach + 1)
    return np.take(statics, frames, axis=0, mode="clip").reshape(len(statics), (2 * reach + 1) * statics.shape[1])


def project(statics: np.ndarray, projection: np.ndarray) -> np.ndarray:
    """`projection` has the shape (dimensions, spliced frames · static coefficients), which tells the reach."""
    return splice(statics, projection.shape[1] // statics.shape[1] // 2) @ projection.T.astype(np.float32)
