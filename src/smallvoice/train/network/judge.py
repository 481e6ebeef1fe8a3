"""Measure a network on a sample of speech, and fit the spread of its scores there."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy  # its modules load on first use

from smallvoice.base.parallel import parallel_map
from smallvoice.model.network import Network, Weights
from smallvoice.train.network.backpropagation import (
    UNLABELLED,
    Criterion,
    aligned,
    cross_entropy,
    last_layer_of,
    log_softmax,
)
from smallvoice.train.network.stretches import Batches

_PARTS, _STRETCHES = 4, 48  # of the sample; in each part
_HOTTEST = 4.0


class Judge:
    """This measures weights of the parent's shape on a fixed sample of the speech."""

    def __init__(self, parent: Network, speech: Batches, workers: int) -> None:
        self._parent, self._workers, rng = parent, workers, np.random.default_rng(0)
        drawn = [speech.batch(_STRETCHES, parent.context, 0, rng) for _ in range(_PARTS)]
        self._inputs, self._targets = zip(*drawn, strict=True)

    def _last_layers(self, weights: Weights) -> list[np.ndarray]:
        dilations = self._parent.dilations.tolist()
        return list(parallel_map(lambda each: last_layer_of(weights, dilations, each), self._inputs, self._workers))

    def _loss(self, last_layers: Sequence[np.ndarray], weights: Weights, criterion: Criterion) -> float:
        def summed(part: int) -> float:
            targets = self._targets[part]
            return criterion(log_softmax(last_layers[part], weights).reshape(*targets.shape[:2], -1), targets)[0]

        frames = sum(np.count_nonzero(aligned(targets) != UNLABELLED) for targets in self._targets)
        return float(sum(parallel_map(summed, range(_PARTS), self._workers)) / max(frames, 1))

    def loss(self, weights: Weights, criterion: Criterion) -> float:
        return self._loss(self._last_layers(weights), weights, criterion)

    def temperature(self, weights: Weights, log_priors: np.ndarray) -> float:
        """Return the divisor of the log likelihoods that gives the least cross-entropy (Guo et al. 2017)."""
        network, last_layers = replace(self._parent, weights=weights, log_priors=log_priors), self._last_layers(weights)

        def loss(temperature: float) -> float:
            return self._loss(last_layers, tempered(network, temperature).weights, cross_entropy)

        return round(float(scipy.optimize.minimize_scalar(loss, bounds=(1, _HOTTEST), options={"xatol": 0.02}).x), 2)


def tempered(network: Network, temperature: float) -> Network:
    """Return the network with its log likelihoods divided by the temperature, up to a constant for each frame."""
    weights, garbage = network.weights, network.topology.garbage_pdf
    bias = network.log_priors + (weights["exit_bias"] - network.log_priors) / temperature
    bias[garbage] = weights["exit_bias"][garbage]  # its prior is that of all speech, and its logit must stay low
    changed = {"exit": weights["exit"] / np.float32(temperature), "exit_bias": bias.astype(np.float32)}
    return replace(network, weights={**weights, **changed})
