"""Measure a network on held-out speech, and fit the spread of its scores there."""

from dataclasses import replace

import numpy as np
import scipy  # its modules load on first use

from smallvoice.base.parallel import parallel_map
from smallvoice.model.network import Network, Weights
from smallvoice.train.network.backpropagation import UNLABELLED, Criterion, cross_entropy, log_posteriors_of
from smallvoice.train.network.descent import PARTS
from smallvoice.train.network.stretches import Batches

_STRETCHES = 192
_HOTTEST = 4.0


class Judge:
    """This measures weights on a fixed sample of the held-out speech."""

    def __init__(self, parent: Network, speech: Batches, workers: int) -> None:
        self._parent, self._workers, rng = parent, workers, np.random.default_rng(0)
        self._batches = [speech.batch(_STRETCHES // PARTS, parent.context, 0, rng) for _ in range(PARTS)]

    def loss(self, weights: Weights, criterion: Criterion) -> float:
        def summed(batch: tuple[np.ndarray, np.ndarray]) -> float:
            inputs, targets = batch
            return criterion(log_posteriors_of(weights, self._parent.dilations.tolist(), inputs), targets)[0]

        frames = sum(np.count_nonzero(targets != UNLABELLED) for _, targets in self._batches)
        return float(sum(parallel_map(summed, self._batches, self._workers)) / max(frames, 1))

    def temperature(self, weights: Weights, log_priors: np.ndarray) -> float:
        """Return the divisor of the log likelihoods that gives the least cross-entropy (Guo et al. 2017)."""
        network = replace(self._parent, weights=weights, log_priors=log_priors)

        def loss(temperature: float) -> float:
            return self.loss(tempered(network, temperature).weights, cross_entropy)

        return round(float(scipy.optimize.minimize_scalar(loss, bounds=(1, _HOTTEST), options={"xatol": 0.02}).x), 2)


def tempered(network: Network, temperature: float) -> Network:
    """Return the network with its log likelihoods divided by the temperature, up to a constant for each frame."""
    weights, garbage = network.weights, network.topology.garbage_pdf
    bias = network.log_priors + (weights["exit_bias"] - network.log_priors) / temperature
    bias[garbage] = weights["exit_bias"][garbage]  # its prior is that of all speech, and its logit must stay low
    changed = {"exit": weights["exit"] / np.float32(temperature), "exit_bias": bias.astype(np.float32)}
    return replace(network, weights={**weights, **changed})
