import numpy as np
from scipy.special import log_softmax

from smallvoice.model import network_scorers as module
from smallvoice.model.network import Network, network_arrays, network_from
from smallvoice.model.network_scorers import EncoderScorer, hidden_layer
from smallvoice.model.time_axis import TimeAxis
from smallvoice.model.topology import context_free_topology
from smallvoice.train.network.backpropagation import initial_weights

TOPOLOGY = context_free_topology({"A": 2, "B": 2}, short_pause=False)


def test_scores_at_any_time_lie_between_those_of_the_encoders_frames(rng, monkeypatch):
    monkeypatch.setattr(module, "_BLOCK", 4)
    priors = np.log(rng.dirichlet(np.ones(TOPOLOGY.pdfs))).astype(np.float32)
    weights = {
        n: (w + rng.normal(0, 0.3, w.shape)).astype("f") for n, w in initial_weights(6, 5, 7, 1, priors, rng).items()
    }
    mean, deviation, encoded = rng.normal(size=6), rng.uniform(1, 2, 6), rng.normal(size=(11, 6))
    network = Network(weights, np.array([2]), priors, TOPOLOGY, mean, deviation)

    def unit(vector):
        return vector / np.sqrt(np.mean(vector**2))

    def at(frame):
        streams = [((encoded[np.clip(frame + n, 0, 10)] - mean) / deviation) @ weights["entry"] for n in (-2, 0, 2)]
        streams = [each + weights["entry_bias"] for each in streams]
        hidden = (np.concatenate(list(map(unit, streams))) @ weights["expand0"] + weights["bias0"]).clip(0)
        last = unit(streams[1] + hidden @ weights["shrink0"])
        return log_softmax(last @ weights["exit"] + weights["exit_bias"]) - priors

    stored = network_from(network_arrays(network, "net"), "net", TOPOLOGY)
    scorer = EncoderScorer(stored, hidden_layer(stored, encoded), TimeAxis(0.0375, 0.005, 100))
    found = scorer.log_likelihoods()[[0, 7, 32, 99]]  # whose middles lie at 0.04, 0.075 and 0.2 s, and beyond the end
    np.testing.assert_allclose(scorer.log_likelihoods(slice(7, 8)), found[1:2], atol=1e-5)
    real = np.arange(TOPOLOGY.pdfs) != TOPOLOGY.garbage_pdf
    expected = np.array([at(2), 0.25 * at(3) + 0.75 * at(4), at(10), at(10)])
    np.testing.assert_allclose(found[:, real], expected[:, real], atol=0.02)
