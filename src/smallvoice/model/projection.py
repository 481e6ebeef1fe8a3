"""Make features by splicing neighbouring frames and projecting them."""

import numpy as np


def splice(statics: np.ndarray, reach: int) -> np.ndarray:
    """Join each frame to `reach` frames on each side. The first and last are repeated beyond the ends."""
    frames = np.arange(len(statics))[:, None] + np.arange(-reach, reach + 1)
    return np.take(statics, frames, axis=0, mode="clip").reshape(len(statics), (2 * reach + 1) * statics.shape[1])


def project(statics: np.ndarray, projection: np.ndarray) -> np.ndarray:
    """Splice each frame with its neighbours and project it: y_t = P [x_(t-r), ..., x_(t+r)].

    Parameters
    ----------
    statics : (frames, statics)
    projection : (dimensions, (2 r + 1) · statics), P, whose shape gives the reach r

    Returns
    -------
    (frames, dimensions)
    """
    spliced_frames = projection.shape[1] // statics.shape[1]
    return splice(statics, reach=spliced_frames // 2) @ projection.T.astype(np.float32)
