"""A small network that scores tied states from the frames of a frozen, pretrained encoder."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smallvoice.model.network import Weights, log_posteriors_of, normalised, residual_block
from smallvoice.model.topology import Topology

FRAME_SECONDS = 0.02  # of Whisper, wav2vec 2.0 and HuBERT alike
ENCODER_WEIGHT, FEATURES_WEIGHT = 1.0, 0.2  # of this network's scores, and of those that the model had before
_BLOCK = 2048  # frames that are worked on at once
_PREFIX = "encoder_network."  # of the weights' names in a file
_TABLES = ("mean", "deviation", "dilations", "log_priors")


@dataclass(frozen=True, eq=False)
class EncoderNetwork:
    weights: Weights  # float32, named as those of `Network`
    mean: np.ndarray  # (the encoder's width,), over the training frames
    deviation: np.ndarray
    dilations: np.ndarray  # (blocks,), in the encoder's frames
    log_priors: np.ndarray  # (pdfs,), as in `Network`
    topology: Topology

    def hear(self, encoded: np.ndarray) -> "Hidden":
        """For an encoder's (frames, width) output."""
        margin, parts = int(self.dilations.sum()), []
        for first in range(0, len(encoded), _BLOCK):
            rows = np.arange(first - margin, min(first + _BLOCK, len(encoded)) + margin)
            inputs = (encoded.take(rows, axis=0, mode="clip") - self.mean) / self.deviation
            stream = inputs @ self.weights["entry"] + self.weights["entry_bias"]
            for number, dilation in enumerate(self.dilations):
                stream, _ = residual_block(stream, self.weights, number, dilation)
            parts.append(normalised(stream)[0].astype(np.float16))
        return Hidden(self, np.concatenate(parts))


class Hidden(NamedTuple):
    """The network's last hidden layer over a recording. It takes a twentieth of the room of the scores."""

    network: EncoderNetwork
    frames: np.ndarray  # (the encoder's frames, width)

    def log_likelihoods_at(self, seconds: np.ndarray) -> np.ndarray:
        """Scaled likelihoods as (times, pdfs), interpolated between the frames. The times must not fall."""
        network = self.network
        if not len(seconds):
            return np.zeros((0, len(network.log_priors)), np.float32)
        places = np.clip(seconds / FRAME_SECONDS, 0, len(self.frames) - 1)
        first = int(places[0])
        needed = self.frames[first : int(places[-1]) + 2].astype(np.float32)
        scores = log_posteriors_of(needed, network.weights, network.topology) - network.log_priors
        earlier, share = places.astype(np.int64) - first, (places % 1).astype(np.float32)[:, None]
        return (1 - share) * scores[earlier] + share * scores[np.minimum(earlier + 1, len(scores) - 1)]


class OverUtterance(NamedTuple):
    """A `StateScorer` for the features of one whole utterance, of which it reads only the number."""

    hidden: Hidden
    first: float  # the second in the middle of the first frame
    step: float  # seconds between frames

    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        scores = self.hidden.log_likelihoods_at(self.first + self.step * np.arange(len(features)))
        return scores if pdfs is None else scores[:, pdfs]


def encoder_network_arrays(network: EncoderNetwork) -> dict[str, np.ndarray]:
    weights = {_PREFIX + name: value.astype(np.float16) for name, value in network.weights.items()}
    return weights | {f"encoder_network_{name}": getattr(network, name) for name in _TABLES}


def encoder_network_from(arrays: Mapping[str, np.ndarray], topology: Topology) -> EncoderNetwork | None:
    if "encoder_network_mean" not in arrays:
        return None
    weights = {
        name.removeprefix(_PREFIX): arrays[name].astype(np.float32) for name in arrays if name.startswith(_PREFIX)
    }
    return EncoderNetwork(weights, **{name: arrays[f"encoder_network_{name}"] for name in _TABLES}, topology=topology)
