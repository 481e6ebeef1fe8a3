import numpy as np
import pytest
from scipy.special import log_softmax, logsumexp

from smallvoice.base import bfloat
from smallvoice.model import network_scorers as module
from smallvoice.model.network import Network, network_arrays, network_from
from smallvoice.model.network_scorers import NetworkScorer
from smallvoice.model.topology import context_free_topology
from smallvoice.train.network.backpropagation import UNLABELLED, gradients, initial_weights
from smallvoice.train.network.optimiser import orthogonalised

TOPOLOGY = context_free_topology({"A": 2, "B": 2}, short_pause=False)
DILATIONS = (1, 2)


@pytest.fixture
def network(rng):
    log_priors = np.log(rng.dirichlet(np.ones(TOPOLOGY.pdfs)))
    weights = {n: w + rng.normal(0, 0.3, w.shape) for n, w in initial_weights(6, 5, 7, 2, log_priors, rng).items()}
    return Network({n: w.astype(np.float32) for n, w in weights.items()}, np.array(DILATIONS), log_priors, TOPOLOGY)


def one_frame_at_a_time(weights, features, frame):
    def unit(vector):
        return vector / np.sqrt(np.mean(vector**2))

    def stream(time, blocks):
        if not blocks:
            time = np.clip(time, 0, len(features) - 1)
            spliced = features[np.clip([time - 1, time, time + 1], 0, len(features) - 1)].ravel()
            return spliced @ weights["entry"] + weights["entry_bias"]
        n, gap = blocks - 1, 3 * DILATIONS[blocks - 1]
        context = np.concatenate([unit(stream(time + offset, n)) for offset in (-gap, 0, gap)])
        return stream(time, n) + (context @ weights[f"expand{n}"] + weights[f"bias{n}"]).clip(0) @ weights[f"shrink{n}"]

    return log_softmax(unit(stream(frame, 2)) @ weights["exit"] + weights["exit_bias"])


def test_scores_are_posteriors_over_priors_and_garbage_is_any_speech(network, rng, monkeypatch):
    monkeypatch.setattr(module, "_BLOCK", 8)
    features = rng.normal(size=(30, 2))
    expected = np.array([one_frame_at_a_time(network.weights, features, frame) for frame in range(0, 31, 3)])
    expected[:, TOPOLOGY.garbage_pdf] = logsumexp(expected[:, ~TOPOLOGY.is_silence], axis=1)
    expected = np.column_stack([np.interp(range(30), range(0, 31, 3), each) for each in expected.T])
    expected -= network.log_priors
    scorer = NetworkScorer(network, features)
    np.testing.assert_allclose(scorer.log_likelihoods(), expected, atol=1e-3)
    for first, last in [(0, 1), (4, 29), (13, 14), (28, 30)]:  # a frame's scores do not depend on the range
        found = scorer.log_likelihoods(slice(first, last), np.array([5, 3]))
        np.testing.assert_allclose(found, expected[first:last, [5, 3]], atol=1e-3)
    stored = network_from(network_arrays(network, "net"), "net", TOPOLOGY)
    np.testing.assert_allclose(NetworkScorer(stored, features).log_likelihoods(), expected, atol=0.02)
    assert NetworkScorer(network, features[:0]).log_likelihoods().shape == (0, TOPOLOGY.pdfs)


def test_gradients_match_finite_differences(network, rng):
    weights = {name: value.astype(float) for name, value in network.weights.items()}
    inputs, targets = rng.normal(size=(4 + 2 * sum(DILATIONS), 3, 6)), rng.integers(TOPOLOGY.pdfs, size=(4, 3))
    targets[1, 2] = UNLABELLED
    _, found = gradients(weights, DILATIONS, inputs, targets)
    assert found.keys() == weights.keys()
    for name, value in weights.items():
        step = 1e-6 * rng.normal(size=value.shape)
        up, down = (gradients(weights | {name: value + each}, DILATIONS, inputs, targets)[0] for each in (step, -step))
        assert (up - down) / 2 == pytest.approx(np.sum(found[name] * step), rel=1e-4), name


def test_gradients_in_bfloat16_lie_near_the_exact_ones(network, rng):
    inputs = rng.normal(size=(40 + 2 * sum(DILATIONS), 4, 6)).astype(np.float32)
    given = network.weights, DILATIONS, inputs, rng.integers(TOPOLOGY.pdfs, size=(40, 4))
    (loss, exact), (rounded_loss, rounded) = gradients(*given), gradients(*given, times=bfloat.product)
    assert rounded_loss == pytest.approx(loss, rel=0.01)
    for name, gradient in exact.items():
        assert np.linalg.norm(rounded[name] - gradient) < 0.1 * np.linalg.norm(gradient), name


@pytest.mark.parametrize("shape", [(6, 15), (15, 6)])
def test_muon_keeps_the_singular_vectors_and_evens_their_values(shape, rng):
    left, _, right = np.linalg.svd(rng.normal(size=shape), full_matrices=False)
    evened = left.T @ orthogonalised(left * np.geomspace(1, 100, 6) @ right) @ right.T
    np.testing.assert_allclose(evened, np.eye(6), atol=0.35)
    np.testing.assert_allclose(evened, np.diag(np.diag(evened)), atol=1e-6)
