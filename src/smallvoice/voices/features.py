"""What the model of voices hears: a fine filterbank and the pitch, in steps of 30 ms."""

import numpy as np

from smallvoice.frontend.cepstra import spectrogram
from smallvoice.frontend.filterbank import filterbank
from smallvoice.frontend.pitch import track_pitch
from smallvoice.frontend.settings import Adjustment, FrontEnd

RATE = 16000
FRAMES, STEP_SECONDS = 3, 0.03  # a step has so many frames of 10 ms
STEP = round(RATE * STEP_SECONDS)  # samples
FILTERS = 48
WIDTH = FILTERS + 2  # of a frame, with its voicing and its pitch
NEPERS = 4.0  # of power, in one unit of a filter's output

# The band ends where that of a voice ends which training has made deeper, lest an empty band give it away.
_FRONT_END = FrontEnd(kind="fbank", window_ms=32, filters=FILTERS, low_hz=100, high_hz=6300, power=True, energy="none")
_FLOOR, _MIDDLE = 1e-6, 2e-3  # shares of the loud frames' power
_PIECE = 100 * STEP  # The tracker calls sound unvoiced that is far below its loudest, so it is given 3 s at a time.
_USUAL_HZ = 230.0


def step_features(samples: np.ndarray) -> np.ndarray:
    """Return (steps, FRAMES, WIDTH) for each whole step of samples at `RATE`.

    They do not depend on the recording's level. No mean is taken out, since that of a single voice is what tells it.
    """
    samples = np.asarray(samples[: len(samples) // STEP * STEP], np.float32)
    if not len(samples):
        return np.zeros((0, FRAMES, WIDTH), np.float32)
    overhang, bank = _FRONT_END.window - _FRONT_END.shift, filterbank(_FRONT_END, Adjustment())
    padded, starts = np.pad(samples, overhang // 2), range(0, len(samples), _PIECE)
    power = np.vstack([spectrogram(padded[n : n + _PIECE + overhang], _FRONT_END).bins @ bank for n in starts])
    pitch = np.concatenate([track_pitch(samples[n : n + _PIECE], RATE) for n in starts])
    loud = np.percentile(power.mean(axis=1), 98) + 1.0
    levels = np.log((power / loud + _FLOOR) / _MIDDLE) / NEPERS
    octaves = np.log2(np.where(pitch > 0, pitch, _USUAL_HZ) / _USUAL_HZ)
    return np.column_stack([levels, pitch > 0, 2 * octaves]).astype(np.float32).reshape(-1, FRAMES, WIDTH)
