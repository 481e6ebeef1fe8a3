"""Initialise a network's weights, and compute the gradient of its loss."""

from collections.abc import Callable, Sequence

import numpy as np

from smallvoice.model.network import Product, Weights, last_hidden, residual_block, rms_normalised

UNLABELLED = -1
# From log posteriors, (steps, stretches, pdfs), and targets to a summed loss, and its gradient for the logits.
# Targets are (steps, stretches), or with a teacher (steps, stretches, labels): the aligned pdf, and then those drawn.
Criterion = Callable[[np.ndarray, np.ndarray], tuple[float, np.ndarray]]


def aligned(targets: np.ndarray) -> np.ndarray:
    """Return the (steps, stretches) pdfs of the alignment."""
    return np.atleast_3d(targets)[..., 0]


def initial_weights(
    inputs: int, width: int, hidden: int, blocks: int, log_priors: np.ndarray, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """Draw the weights of a network whose blocks change little, and whose outputs are near the priors."""

    def matrix(rows: int, columns: int, gain: float) -> np.ndarray:
        return rng.normal(0, gain / np.sqrt(rows), (rows, columns))

    weights = {"entry": matrix(inputs, width, 0.7), "entry_bias": np.zeros(width)}
    for number in range(blocks):
        weights[f"expand{number}"], weights[f"bias{number}"] = matrix(3 * width, hidden, 1), np.zeros(hidden)
        weights[f"shrink{number}"] = matrix(hidden, width, 0.3)
    weights |= {"exit": matrix(width, len(log_priors), 0.1), "exit_bias": log_priors}
    return {name: value.astype(np.float32) for name, value in weights.items()}


def _before_normalising(gradient: np.ndarray, unit: np.ndarray, size: np.ndarray) -> np.ndarray:
    along = np.einsum("ij,ij->i", gradient, unit)[:, None] / unit.shape[1]
    return (gradient - along * unit) / size


def cross_entropy(log_posteriors: np.ndarray, targets: np.ndarray) -> tuple[float, np.ndarray]:
    """This is the `Criterion` that takes each labelled frame by itself. A frame's labels count alike."""
    is_labelled = aligned(targets) != UNLABELLED
    steps, stretches = np.nonzero(is_labelled)
    pdfs = np.atleast_3d(targets)[is_labelled]
    labels, share = (steps[:, None], stretches[:, None], pdfs), 1 / pdfs.shape[1]
    # The floor keeps subnormal numbers, which are slow, out of the matrix products.
    errors = np.maximum(log_posteriors, -30)
    np.exp(errors, out=errors)
    np.subtract.at(errors, labels, errors.dtype.type(share))
    errors[~is_labelled] = 0
    return -share * float(log_posteriors[labels].sum()), errors


def divergence(wanted: np.ndarray, log_posteriors: np.ndarray, _: np.ndarray) -> tuple[float, np.ndarray]:
    """Given a teacher's log posteriors, this is the `Criterion` of the Kullback-Leibler divergence from them."""
    theirs, ours = (np.exp(np.maximum(each, -30)) for each in (wanted, log_posteriors))
    return float(np.vdot(theirs, wanted - log_posteriors)), ours - theirs


def log_softmax(last: np.ndarray, weights: Weights, times: Product = np.matmul) -> np.ndarray:
    """Return the log posteriors, (rows, pdfs), for the rows of the last hidden layer."""
    logits = times(last, weights["exit"]) + weights["exit_bias"]
    logits -= logits.max(axis=1, keepdims=True)
    return logits - np.log(np.exp(logits).sum(axis=1, keepdims=True))


def last_layer_of(weights: Weights, dilations: Sequence[int], inputs: np.ndarray) -> np.ndarray:
    """Return the last hidden layer, (steps · stretches, width), for inputs as `gradients` takes them."""
    gaps = [dilation * inputs.shape[1] for dilation in dilations]
    return last_hidden(inputs.reshape(-1, inputs.shape[2]), weights, gaps)


def log_posteriors_of(weights: Weights, dilations: Sequence[int], inputs: np.ndarray) -> np.ndarray:
    """Return the (steps, stretches, pdfs) that a `Criterion` is given, for such inputs."""
    found = log_softmax(last_layer_of(weights, dilations, inputs), weights)
    return found.reshape(-1, inputs.shape[1], found.shape[1])


def gradients(
    weights: Weights,
    dilations: Sequence[int],
    inputs: np.ndarray,
    targets: np.ndarray,
    criterion: Criterion = cross_entropy,
    times: Product = np.matmul,
) -> tuple[float, dict[str, np.ndarray]]:
    """Return the loss, summed over the labelled frames, and its gradient for each of the weights.

    Parameters
    ----------
    inputs : (steps + 2 Σ dilations, stretches, inputs). A step is `STRIDE` frames, so those between cost nothing.
    targets : as a `Criterion` takes them, pdfs or `UNLABELLED`
    """
    gaps = [dilation * inputs.shape[1] for dilation in dilations]  # in rows, once the first two axes are one
    inputs = inputs.reshape(-1, inputs.shape[2])
    stream, blocks = times(inputs, weights["entry"]) + weights["entry_bias"], []
    for number, gap in enumerate(gaps):
        stream, activations = residual_block(stream, weights, number, gap, times)
        blocks.append(activations)
    last, size = rms_normalised(stream)
    log_posteriors = log_softmax(last, weights, times)
    loss, errors = criterion(log_posteriors.reshape(*targets.shape[:2], -1), targets)

    errors = errors.reshape(log_posteriors.shape)
    found = {"exit": times(last.T, errors), "exit_bias": errors.sum(axis=0)}
    flow = _before_normalising(times(errors, weights["exit"].T), last, size)  # the gradient for the stream
    for number in reversed(range(len(gaps))):
        (unit, size, context, hidden), gap = blocks.pop(), gaps[number]
        to_hidden = times(flow, weights[f"shrink{number}"].T)
        to_hidden *= hidden > 0
        found[f"shrink{number}"], found[f"expand{number}"] = times(hidden.T, flow), times(context.T, to_hidden)
        found[f"bias{number}"] = to_hidden.sum(axis=0)
        to_unit = np.zeros_like(unit)
        for position, part in enumerate(np.hsplit(times(to_hidden, weights[f"expand{number}"].T), 3)):
            to_unit[position * gap :][: len(part)] += part
        through_block = _before_normalising(to_unit, unit, size)
        through_block[gap:-gap] += flow
        flow = through_block
    return loss, found | {"entry": times(inputs.T, flow), "entry_bias": flow.sum(axis=0)}
