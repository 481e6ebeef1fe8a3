"""A time-delay neural network (Peddinti, Povey and Khudanpur 2015) that scores tied states, as in a hybrid HMM."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smallvoice.base.kernels import fast_exp, kernel
from smallvoice.model.projection import splice
from smallvoice.model.thinned import STRIDE, interpolated, scored_frames
from smallvoice.model.topology import Topology

Weights = Mapping[str, np.ndarray]
REACH = 1  # frames on each side that are spliced to the input
_BLOCK = 1024  # frames that are scored at once
_PREFIX = "network."  # of the weights' names in a file


class Activations(NamedTuple):
    """What one block computed, which its gradient needs."""

    normalised: np.ndarray
    size: np.ndarray  # the root mean square that was divided out
    context: np.ndarray
    hidden: np.ndarray


def normalised(stream: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each frame over its root mean square (Zhang and Sennrich 2019), and that."""
    size = np.sqrt(np.einsum("ij,ij->i", stream, stream)[:, None] / stream.shape[1] + np.float32(1e-5))
    return stream / size, size


def residual_block(stream: np.ndarray, weights: Weights, number: int, gap: int) -> tuple[np.ndarray, Activations]:
    """One block, from (rows, width) to (rows - 2 gap, width).

        h[t] ← h[t] + max([n[t - gap], n[t], n[t + gap]] E + b, 0) S,    n = h / rms(h)

    E, b and S are the weights `expand`, `bias` and `shrink` of that number.
    """
    unit, size = normalised(stream)
    context = np.hstack([unit[: -2 * gap], unit[gap:-gap], unit[2 * gap :]])
    hidden = context @ weights[f"expand{number}"]
    hidden += weights[f"bias{number}"]
    np.maximum(hidden, 0, out=hidden)
    return stream[gap:-gap] + hidden @ weights[f"shrink{number}"], Activations(unit, size, context, hidden)


def log_posteriors_of(last: np.ndarray, weights: Weights, topology: Topology) -> np.ndarray:
    """From the last hidden layer. Garbage stands for any speech."""
    logits = last @ weights["exit"]
    _normalise(logits, weights["exit_bias"], (~topology.is_silence).astype(np.float32), topology.garbage_pdf)
    return logits


@kernel
def _normalise(logits: np.ndarray, bias: np.ndarray, is_speech: np.ndarray, garbage: int) -> None:
    """The log softmax of the logits with their bias, in place."""
    for frame in range(len(logits)):
        row, peak = logits[frame], np.float32(-np.inf)
        for pdf in range(len(row)):
            row[pdf] += bias[pdf]
        for pdf in range(len(row)):
            peak = row[pdf] if row[pdf] > peak else peak
        total = speech = np.float32(0)
        for pdf in range(len(row)):
            share = fast_exp(row[pdf] - peak)
            total, speech = total + share, speech + share * is_speech[pdf]
        shift = peak + np.log(total)
        for pdf in range(len(row)):
            row[pdf] -= shift
        row[garbage] = np.log(speech / total)


@dataclass(frozen=True, eq=False)
class Network:
    weights: Weights  # float32
    dilations: np.ndarray  # (blocks,), in steps of `STRIDE` frames
    log_priors: np.ndarray  # (pdfs,): each pdf's share of the training frames. That of garbage is all speech's.
    topology: Topology

    def log_posteriors(self, inputs: np.ndarray) -> np.ndarray:
        """For spliced frames that lie `STRIDE` apart, but for those at each end that serve as context."""
        stream = inputs @ self.weights["entry"] + self.weights["entry_bias"]
        for number, dilation in enumerate(self.dilations):
            stream, _ = residual_block(stream, self.weights, number, dilation)
        return log_posteriors_of(normalised(stream)[0], self.weights, self.topology)

    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        """Scaled likelihoods, log P(pdf | frames) - log P(pdf), as a `StateScorer` (Bourlard and Morgan 1994).

        The network runs on every third frame, as it does in training, and the scores between are interpolated.
        """
        columns = slice(None) if pdfs is None else pdfs
        log_priors = self.log_priors[columns].astype(np.float32)
        inputs, margin = splice(features.astype(np.float32), REACH), int(self.dilations.sum())
        scores = np.empty((len(scored_frames(len(features))), len(log_priors)), np.float32)
        for first in range(0, len(scores), _BLOCK):
            last = min(first + _BLOCK, len(scores))
            padded = inputs.take(STRIDE * np.arange(first - margin, last + margin), axis=0, mode="clip")
            np.subtract(self.log_posteriors(padded)[:, columns], log_priors, out=scores[first:last])
        return interpolated(scores, len(features))


def network_arrays(network: Network) -> dict[str, np.ndarray]:
    """For a model file. Half precision changes no score by much, and halves the file."""
    weights = {_PREFIX + name: value.astype(np.float16) for name, value in network.weights.items()}
    return weights | {"network_dilations": network.dilations, "network_log_priors": network.log_priors}


def network_from(arrays: Mapping[str, np.ndarray], topology: Topology) -> Network | None:
    if "network_dilations" not in arrays:
        return None
    weights = {
        name.removeprefix(_PREFIX): arrays[name].astype(np.float32) for name in arrays if name.startswith(_PREFIX)
    }
    return Network(weights, arrays["network_dilations"], arrays["network_log_priors"], topology)
