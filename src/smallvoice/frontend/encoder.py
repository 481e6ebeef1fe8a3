"""Take a hidden layer of a pretrained speech encoder as features."""

import math
import threading
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from smallvoice.audio.samples import FULL_SCALE, resample
from smallvoice.base import progress
from smallvoice.base.parallel import spread
from smallvoice.frontend.settings import FrontEnd
from smallvoice.pretrained.wav2vec import Wav2VecEncoder
from smallvoice.pretrained.weights import Weights, find_weights
from smallvoice.pretrained.whisper import WhisperEncoder, levelled

_CONTEXT = 2.0  # seconds that a piece of long audio has more on each side
_GAP = 0.2  # seconds between clips that are heard together
_LOADING = threading.Lock()
Encoder = Wav2VecEncoder | WhisperEncoder


def weights_of(frontend: FrontEnd) -> Weights:
    assert frontend.encoder
    return find_weights(frontend.encoder, frontend.encoder_revision, frontend.encoder_sha256)


@lru_cache(maxsize=2)
def _loaded(name: str, revision: str | None, sha256: str | None, layer: int, precision: str) -> Encoder:
    weights = find_weights(name, revision, sha256)
    return WhisperEncoder(weights, layer) if weights.is_whisper else Wav2VecEncoder(weights, layer, precision)


def load_encoder(frontend: FrontEnd) -> Encoder:
    with _LOADING:
        weights = frontend.encoder, frontend.encoder_revision, frontend.encoder_sha256
        return _loaded(*weights, frontend.layer, frontend.precision)


def encode(samples: np.ndarray, frontend: FrontEnd, dtype: type = np.float32) -> np.ndarray:
    """Return the encoder's own (frames, width) for samples at the front end's rate. Digital silence gives zeros.

    Attention costs the square of the length, so long audio goes in overlapping pieces.
    """
    encoder = load_encoder(frontend)
    if (samples == samples[:1]).all():  # constant, or empty
        return np.zeros((1, encoder.width), dtype)
    samples, hop = resample(samples, frontend.sample_rate, encoder.rate), encoder.hop
    kept, context = (round(seconds * encoder.rate / hop) for seconds in (encoder.piece_seconds, _CONTEXT))
    span = max(len(samples) // hop - context, 1)
    if isinstance(encoder, WhisperEncoder):  # it does worse on short pieces, so the last is no shorter than the others
        kept = math.ceil(span / math.ceil(span / kept))
    firsts = range(0, span, kept)

    def part(first: int) -> np.ndarray:
        start, end = max(first - context, 0), first + kept + context + 1
        frames = encoder.piece(samples[start * hop : end * hop])[first - start :]
        progress.advance(progress.ENCODING, min(len(frames), kept) * hop / encoder.rate)
        return (frames if first == firsts[-1] else frames[:kept]).astype(dtype)

    return np.concatenate(spread(part, firsts))


def encode_together(clips: Sequence[np.ndarray], frontend: FrontEnd, dtype: type = np.float32) -> list[np.ndarray]:
    """Encode a speaker's clips in a row, which tells the encoder more of the voice, and return each one's frames."""
    encoder, rate = load_encoder(frontend), frontend.sample_rate
    found = [np.zeros((1, encoder.width), dtype)] * len(clips)
    sounding = [number for number, samples in enumerate(clips) if (samples != samples[:1]).any()]
    if sounding:
        gap = round(_GAP * encoder.rate)
        parts = [np.pad(levelled(resample(clips[number], rate, encoder.rate)), (0, gap)) for number in sounding]
        edges = np.cumsum([len(each) for each in parts[:-1]], dtype=int) // encoder.hop
        row = np.concatenate(parts)
        del parts
        row *= FULL_SCALE
        frames = encode(row, frontend.model_copy(update={"sample_rate": encoder.rate}), dtype)
        for number, own in zip(sounding, np.split(frames, edges), strict=True):
            found[number] = own
    return found
