"""A time-delay neural network (Peddinti, Povey and Khudanpur 2015) scores tied states, as in a hybrid HMM."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smallvoice.base.kernels import fast_exp, kernel
from smallvoice.model.topology import Topology

Weights = Mapping[str, np.ndarray]
Product = Callable[[np.ndarray, np.ndarray], np.ndarray]  # of two matrices
REACH = 1  # frames on each side that are spliced to the input
_TABLES = ("dilations", "log_priors", "mean", "deviation")


class Activations(NamedTuple):
    """This holds the values inside one block that its gradient needs."""

    normalised: np.ndarray
    size: np.ndarray  # the root mean square that was divided out
    context: np.ndarray
    hidden: np.ndarray


def rms_normalised(stream: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each frame divided by its root mean square (Zhang and Sennrich 2019), and that divisor."""
    size = np.sqrt(np.einsum("ij,ij->i", stream, stream)[:, None] / stream.shape[1] + np.float32(1e-5))
    return stream / size, size


def residual_block(
    stream: np.ndarray, weights: Weights, number: int, gap: int, times: Product = np.matmul
) -> tuple[np.ndarray, Activations]:
    """Apply one block, which leads from (rows, width) to (rows - 2 gap, width).

        h[t] ← h[t] + max([n[t - gap], n[t], n[t + gap]] E + b, 0) S,    n = h / rms(h)

    E, b and S are the weights `expand`, `bias` and `shrink` of that number.
    """
    unit, size = rms_normalised(stream)
    context = np.hstack([unit[: -2 * gap], unit[gap:-gap], unit[2 * gap :]])
    hidden = times(context, weights[f"expand{number}"])
    hidden += weights[f"bias{number}"]
    np.maximum(hidden, 0, out=hidden)
    return stream[gap:-gap] + times(hidden, weights[f"shrink{number}"]), Activations(unit, size, context, hidden)


def last_hidden(inputs: np.ndarray, weights: Weights, gaps: Iterable[int]) -> np.ndarray:
    """Return the last hidden layer, which lacks Σ gaps rows at each end."""
    stream = inputs @ weights["entry"] + weights["entry_bias"]
    for number, gap in enumerate(gaps):
        stream, _ = residual_block(stream, weights, number, gap)
    return rms_normalised(stream)[0]


@kernel
def _normalise(logits: np.ndarray, bias: np.ndarray, is_speech: np.ndarray, garbage: int) -> None:
    """Replace the logits by the log softmax of their sum with the bias."""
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
    """A network scores pdfs from spliced features, or from the frames of a frozen, pretrained encoder."""

    weights: Weights  # float32
    dilations: np.ndarray  # (blocks,), in rows of the inputs
    log_priors: np.ndarray  # (pdfs,): each pdf's share of the training frames. That of garbage is all speech's.
    topology: Topology
    mean: np.ndarray | None = None  # (inputs,), over the training frames, if the inputs are standardised
    deviation: np.ndarray | None = None

    @property
    def context(self) -> int:
        """Return the number of rows at each end of the inputs that serve only as context."""
        return int(self.dilations.sum())

    def hidden(self, inputs: np.ndarray) -> np.ndarray:
        """Return the last hidden layer, for all rows of the inputs but the context."""
        if self.mean is not None:
            inputs = (inputs - self.mean) / self.deviation
        return last_hidden(inputs, self.weights, self.dilations)

    def log_likelihoods(self, hidden: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        """Return log P(pdf | inputs) - log P(pdf) for each row of the last hidden layer. Garbage is any speech."""
        scores, is_speech = hidden @ self.weights["exit"], (~self.topology.is_silence).astype(np.float32)
        _normalise(scores, self.weights["exit_bias"], is_speech, self.topology.garbage_pdf)
        scores -= self.log_priors.astype(np.float32)
        return scores if pdfs is None else scores[:, pdfs]


def network_arrays(network: Network, name: str) -> dict[str, np.ndarray]:
    """Return the network's arrays in a model file. Half precision changes no score by much, and halves the file."""
    weights = {f"{name}.{key}": value.astype(np.float16) for key, value in network.weights.items()}
    return weights | {f"{name}_{key}": table for key in _TABLES if (table := getattr(network, key)) is not None}


def network_from(arrays: Mapping[str, np.ndarray], name: str, topology: Topology) -> Network | None:
    """Return the network that a model file holds under this name, if it has one."""
    if f"{name}_dilations" not in arrays:
        return None
    prefix = f"{name}."
    weights = {key.removeprefix(prefix): arrays[key].astype(np.float32) for key in arrays if key.startswith(prefix)}
    tables = {key: arrays[f"{name}_{key}"] for key in _TABLES if f"{name}_{key}" in arrays}
    return Network(weights, topology=topology, **tables)
