import numpy as np
from scipy.special import log_softmax

from smallvoice.model import encoder_network as module
from smallvoice.model.encoder_network import EncoderNetwork, encoder_network_arrays, encoder_network_from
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
    network = EncoderNetwork(weights, mean, deviation, np.array([2]), priors, TOPOLOGY)

    def unit(vector):
        return vector / np.sqrt(np.mean(vector**2))

    def at(frame):
        streams = [((encoded[np.clip(frame + n, 0, 10)] - mean) / deviation) @ weights["entry"] for n in (-2, 0, 2)]
        streams = [each + weights["entry_bias"] for each in streams]
        hidden = (np.concatenate(list(map(unit, streams))) @ weights["expand0"] + weights["bias0"]).clip(0)
        last = unit(streams[1] + hidden @ weights["shrink0"])
        return log_softmax(last @ weights["exit"] + weights["exit_bias"]) - priors

    hidden = encoder_network_from(encoder_network_arrays(network), TOPOLOGY).hear(encoded)
    found, real = (
        hidden.log_likelihoods_at(np.array([0.04, 0.075, 0.2, 9])),
        np.arange(TOPOLOGY.pdfs) != TOPOLOGY.garbage_pdf,
    )
    expected = np.array([at(2), 0.25 * at(3) + 0.75 * at(4), at(10), at(10)])
    np.testing.assert_allclose(found[:, real], expected[:, real], atol=0.02)
