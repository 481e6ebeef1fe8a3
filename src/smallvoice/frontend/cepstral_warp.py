"""A warp of the frequency axis as a map of cepstra (Cui and Alwan 2006, section 2.2; Claes et al. 1998, section 3).

These maps take a model's cepstra to a speaker's, so their ratio is the inverse of the filterbank's warp.
"""

from collections.abc import Sequence

import numpy as np

from smallvoice.frontend.filterbank import filter_edges, filterbank
from smallvoice.frontend.mfcc import cepstral_matrix
from smallvoice.frontend.settings import Adjustment, FrontEnd

Frequencies = Sequence[float] | np.ndarray


def source_frequencies(hz: np.ndarray, model_peaks: Frequencies, speaker_peaks: Frequencies) -> np.ndarray:
    """Where in the model's spectrum each of the speaker's frequencies comes from: the inverse of Cui's equation 47."""
    model, speaker = np.array([0, *model_peaks]), np.array([0, *speaker_peaks])
    beyond = model[-1] + (hz - speaker[-1]) * (model[-1] - model[-2]) / (speaker[-1] - speaker[-2])
    return np.where(hz < speaker[-1], np.interp(hz, speaker, model), beyond)


def _over_statics(matrix: np.ndarray, frontend: FrontEnd) -> np.ndarray:
    """The matrix with a row and a column that leave a log energy as it is."""
    whole = np.eye(frontend.statics)
    whole[: len(matrix), : len(matrix)] = matrix
    return whole


def peak_matrix(frontend: FrontEnd, model_peaks: Frequencies, speaker_peaks: Frequencies) -> np.ndarray:
    """The matrix that moves the peaks of static features, with liftering undone and redone.

    Each channel stands for its centre frequency. The paper reads the nearest channel, which with 26 filters would
    miss any warp under 5%. Here the cosine series is read between the channels.
    """
    centres, transform = filter_edges(frontend)[1], cepstral_matrix(frontend, frontend.filters).astype(np.float64)
    channels = np.interp(source_frequencies(centres, model_peaks, speaker_peaks), centres, np.arange(len(centres)))
    orders = [*range(1, frontend.cepstra + 1), 0][: transform.shape[1]]
    plain, moved = (np.cos(np.pi * np.outer(at + 0.5, orders) / len(at)) for at in (np.arange(len(centres)), channels))
    return _over_statics(transform.T @ moved @ np.linalg.inv(transform.T @ plain), frontend)


def channel_matrix(frontend: FrontEnd, ratio: float) -> np.ndarray:
    """Claes's T = F W A: each channel's energy is put at its centre, moved by `ratio`, and filtered again.

    A channel that no centre reaches, at an end of the band, takes the energy of the nearest.
    """
    centres = filter_edges(frontend)[1]
    moved = np.array([np.interp(ratio * centres, centres, row, left=0, right=0) for row in np.eye(len(centres))])
    for channel in np.flatnonzero(moved.sum(axis=1) < 1e-3):
        moved[channel, np.abs(ratio * centres - centres[channel]).argmin()] = 1
    # Moved lines crowd together or apart, which the real spectrum does not. And wider filters gather more energy.
    areas = filterbank(frontend, Adjustment()).sum(axis=0, dtype=np.float64)
    return areas[:, None] * moved / moved.sum(axis=1, keepdims=True) / areas


def claes_exact(statics: np.ndarray, frontend: FrontEnd, ratio: float) -> np.ndarray:
    """C log(T exp(C⁻¹ c)) for each row of static features, from which no mean has been taken."""
    transform = cepstral_matrix(frontend, frontend.filters).astype(np.float64)
    count, result = transform.shape[1], statics.astype(np.float64)
    energies = np.exp(result[:, :count] @ np.linalg.pinv(transform))
    result[:, :count] = np.log(energies @ channel_matrix(frontend, ratio).T) @ transform
    return result


def claes_linear(frontend: FrontEnd, ratio: float) -> np.ndarray:
    """The affine transform `[B, C log t]` that `claes_exact` comes to around a flat spectrum."""
    transform = cepstral_matrix(frontend, frontend.filters).astype(np.float64)
    moved = channel_matrix(frontend, ratio)
    sums = moved.sum(axis=1)
    matrix = _over_statics(transform.T @ (moved / sums[:, None]) @ np.linalg.pinv(transform.T), frontend)
    return np.column_stack([matrix, np.pad(np.log(sums) @ transform, (0, len(matrix) - transform.shape[1]))])
