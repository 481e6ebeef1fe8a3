"""Initialise a network's weights, and compute the gradient of its loss."""

from collections.abc import Callable, Sequence

import numpy as np

from smallvoice.model.network import Product, Weights, residual_block, rms_normalised

UNLABELLED = -1
# From log posteriors, (steps, stretches, pdfs), and targets to a summed loss, and its gradient for the logits.
Criterion = Callable[[np.ndarray, np.ndarray], tuple[float, np.ndarray]]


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
    """This is the `Criterion` that takes each labelled frame by itself."""
    labelled = np.nonzero(targets != UNLABELLED)
    labels = (*labelled, targets[labelled])
    # The floor keeps subnormal numbers, which are slow, out of the matrix products.
    errors = np.maximum(log_posteriors, -30)
    np.exp(errors, out=errors)
    errors[labels] -= 1
    errors[targets == UNLABELLED] = 0
    return -float(log_posteriors[labels].sum()), errors


def divergence(wanted: np.ndarray, log_posteriors: np.ndarray, _: np.ndarray) -> tuple[float, np.ndarray]:
    """Given a teacher's log posteriors, this is the `Criterion` of the Kullback-Leibler divergence from them."""
    theirs, ours = (np.exp(np.maximum(each, -30)) for each in (wanted, log_posteriors))
    return float(np.vdot(theirs, wanted - log_posteriors)), ours - theirs


def _log_softmax(last: np.ndarray, weights: Weights, times: Product = np.matmul) -> np.ndarray:
    logits = times(last, weights["exit"]) + weights["exit_bias"]
    logits -= logits.max(axis=1, keepdims=True)
    return logits - np.log(np.exp(logits).sum(axis=1, keepdims=True))


def log_posteriors_of(weights: Weights, dilations: Sequence[int], inputs: np.ndarray) -> np.ndarray:
    """Return the (steps, stretches, pdfs) that a `Criterion` is given, for inputs as `gradients` takes them."""
    stretches = inputs.shape[1]
    stream = inputs.reshape(-1, inputs.shape[2]) @ weights["entry"] + weights["entry_bias"]
    for number, dilation in enumerate(dilations):
        stream, _ = residual_block(stream, weights, number, dilation * stretches)
    return _log_softmax(rms_normalised(stream)[0], weights).reshape(len(stream) // stretches, stretches, -1)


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
    targets : (steps, stretches), pdfs or `UNLABELLED`
    """
    gaps = [dilation * inputs.shape[1] for dilation in dilations]  # in rows, once the first two axes are one
    inputs = inputs.reshape(-1, inputs.shape[2])
    stream, blocks = times(inputs, weights["entry"]) + weights["entry_bias"], []
    for number, gap in enumerate(gaps):
        stream, activations = residual_block(stream, weights, number, gap, times)
        blocks.append(activations)
    last, size = rms_normalised(stream)
    log_posteriors = _log_softmax(last, weights, times)
    loss, errors = criterion(log_posteriors.reshape(*targets.shape, -1), targets)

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
