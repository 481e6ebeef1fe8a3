"""A time-delay neural network (Peddinti, Povey and Khudanpur 2015) that scores tied states, as in a hybrid HMM."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smallvoice.model.projection import splice
from smallvoice.model.topology import Topology

Weights = Mapping[str, np.ndarray]
STRIDE = 3  # frames between those that a block joins, at a dilation of 1
REACH = 1  # frames on each side that are spliced to the input
_BLOCK = 2048  # frames that are scored at once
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


def log_softmax(logits: np.ndarray) -> np.ndarray:
    shifted = logits - logits.max(axis=1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True))


def log_posteriors_of(last: np.ndarray, weights: Weights, topology: Topology) -> np.ndarray:
    """From the last hidden layer. Garbage stands for any speech."""
    result = log_softmax(last @ weights["exit"] + weights["exit_bias"])
    is_speech = (~topology.is_silence).astype(np.float32)
    result[:, topology.garbage_pdf] = np.log(np.exp(np.maximum(result, -60)) @ is_speech)
    return result


@dataclass(frozen=True, eq=False)
class Network:
    weights: Weights  # float32
    dilations: np.ndarray  # (blocks,)
    log_priors: np.ndarray  # (pdfs,): each pdf's share of the training frames. That of garbage is all speech's.
    topology: Topology

    def log_posteriors(self, inputs: np.ndarray) -> np.ndarray:
        """For spliced frames, but for those at each end that serve as context."""
        stream = inputs @ self.weights["entry"] + self.weights["entry_bias"]
        for number, dilation in enumerate(self.dilations):
            stream, _ = residual_block(stream, self.weights, number, STRIDE * dilation)
        return log_posteriors_of(normalised(stream)[0], self.weights, self.topology)

    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        """Scaled likelihoods, log P(pdf | frames) - log P(pdf), as a `StateScorer` (Bourlard and Morgan 1994)."""
        columns = slice(None) if pdfs is None else pdfs
        log_priors = self.log_priors[columns]
        result = np.empty((len(features), len(log_priors)), np.float32)
        inputs, margin = splice(features.astype(np.float32), REACH), STRIDE * int(self.dilations.sum())
        for first in range(0, len(features), _BLOCK):
            last = min(first + _BLOCK, len(features))
            padded = inputs.take(np.arange(first - margin, last + margin), axis=0, mode="clip")
            result[first:last] = self.log_posteriors(padded)[:, columns] - log_priors
        return result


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
