"""Fine-tuning, on planted Gaussians and on inputs whose best classifier is known."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest

from helpers import training_set
from smallvoice.base.errors import InputError
from smallvoice.base.shipped import shipped_file
from smallvoice.building.parent import held_out, load_parent
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.frontend.settings import FrontEnd
from smallvoice.model.acoustic import load_model
from smallvoice.model.network import Network
from smallvoice.model.projection import project
from smallvoice.model.topology import context_free_topology
from smallvoice.train.network.backpropagation import divergence, gradients, initial_weights, log_posteriors_of
from smallvoice.train.network.judge import Judge, tempered
from smallvoice.train.network.mmi import Mmi
from smallvoice.train.tuning import networks
from smallvoice.train.tuning.fine_tune import FineTune
from smallvoice.train.tuning.imagined import imagined_speech, statics_for
from smallvoice.train.tuning.networks import Material, NetworkTuning

TOPOLOGY = context_free_topology(dict.fromkeys("ABCD", 1), short_pause=False)
PDFS = np.array([TOPOLOGY.pdfs_of(TOPOLOGY.index[unit])[0] for unit in "ABCD"])
CORNERS = 3 * np.eye(4, dtype=np.float32)
QUICK = NetworkTuning(steps=200, epochs=100, patience=60, stretches=8, learning_rate=0.02, caution=0, mmi=None)


@dataclass
class Points:
    """Each frame is a Gaussian's draw around the mean of its class."""

    means: np.ndarray
    shares: tuple = (0.25, 0.25, 0.25, 0.25)

    def batch(self, count, margin, jitter, rng):
        classes = rng.choice(4, (32 + 2 * margin, count), p=self.shares)
        return self.means[classes] + rng.normal(size=(*classes.shape, 4)).astype("f4"), PDFS[classes[margin:-margin]]

    def material(self, held=None):
        return Material(self, held or self, np.bincount(PDFS, 1e4 * np.array(self.shares), TOPOLOGY.pdfs))

    def accuracy(self, network):
        inputs = self.batch(1, 1000, 0, np.random.default_rng(5))[0][:, 0]
        targets = np.random.default_rng(5).choice(4, (len(inputs), 1), p=self.shares)[1:-1, 0]
        return np.mean(network.log_likelihoods(network.hidden(inputs), PDFS).argmax(axis=1) == targets)


@pytest.fixture(scope="module")
def parent(tmp_path_factory):
    log_priors = np.log(np.bincount(PDFS, [0.25] * 4, TOPOLOGY.pdfs) + 1e-5)
    weights = initial_weights(4, 16, 16, 1, log_priors, np.random.default_rng(0))
    blank = Network(weights, np.array([1]), log_priors, TOPOLOGY)
    network, _ = QUICK.tuned(blank, Points(CORNERS).material(), tmp_path_factory.mktemp("parent") / "state.npz", 1)
    assert Points(CORNERS).accuracy(network) > 0.93  # the best that can be is 0.956
    return network


def test_a_network_learns_voices_that_its_parent_confuses(parent, tmp_path):
    children = Points(CORNERS + np.float32([3, 0, 0, 0]))
    network, course = QUICK.tuned(parent, children.material(), tmp_path / "state.npz", 1)
    assert children.accuracy(parent) < 0.75 and children.accuracy(network) > 0.93
    assert course.held_out[course.steps // 20] < course.held_out[0] / 3


def test_mmi_learns_them_too_and_is_judged_by_its_own_loss(parent, tmp_path):
    children, tuning = Points(CORNERS + np.float32([3, 0, 0, 0])), QUICK.model_copy(update={"mmi": Mmi()})
    network, course = tuning.tuned(parent, children.material(), tmp_path / "mmi.npz", 1)
    plain, plain_course = QUICK.tuned(parent, children.material(), tmp_path / "plain.npz", 1)
    assert children.accuracy(network) > 0.92 and course.held_out[0] != pytest.approx(plain_course.held_out[0])
    # These frames are independent, so MMI is a cross-entropy of scaled scores. They grow, and are tempered.
    inputs = children.batch(1, 100, 0, np.random.default_rng(0))[0][:, 0]
    spreads = [each.log_likelihoods(each.hidden(inputs), PDFS).std() for each in (network, plain)]
    assert course.temperature > 1.5 > plain_course.temperature and spreads[0] == pytest.approx(spreads[1], rel=0.3)


def test_a_planted_temperature_is_found(parent):
    judge = Judge(parent, Points(CORNERS), 1)
    twice, fourfold = (judge.temperature(tempered(parent, 1 / n).weights, parent.log_priors) for n in (2, 4))
    assert fourfold == pytest.approx(2 * twice, rel=0.03) and 1 < twice < 3


def test_the_gradient_of_the_divergence_is_its_slope(parent):
    rng, weights = np.random.default_rng(0), {name: each.astype(float) for name, each in parent.weights.items()}
    inputs, targets = Points(CORNERS).batch(3, 1, 0, rng)
    criterion = partial(divergence, log_posteriors_of(weights, [1], inputs[::-1]))
    direction = {name: rng.normal(size=each.shape) for name, each in weights.items()}
    ends = [{name: each + step * direction[name] for name, each in weights.items()} for step in (1e-6, -1e-6)]
    slope = np.subtract(*(gradients(each, [1], inputs, targets, criterion)[0] for each in ends)) / 2e-6
    found = gradients(weights, [1], inputs, targets, criterion)[1]
    assert sum(np.vdot(found[name], each) for name, each in direction.items()) == pytest.approx(slope, rel=1e-4)


def test_what_is_rehearsed_is_not_forgotten(parent, tmp_path):
    """The new speakers say the first two classes a little like the other two."""
    narrow, unseen = Points(CORNERS + CORNERS[::-1] * 0.8, (0.5, 0.5, 0, 0)), Points(CORNERS, (0, 0, 0.5, 0.5))
    forgetful, _ = QUICK.tuned(parent, narrow.material(), tmp_path / "a.npz", 1)
    network, _ = QUICK.tuned(parent, narrow.material()._replace(rehearsed=Points(CORNERS)), tmp_path / "b.npz", 2)
    assert unseen.accuracy(network) > 0.9 > 0.8 > unseen.accuracy(forgetful)


def test_little_speech_gets_few_steps(parent, tmp_path):
    """Its 10,000 frames make six or seven steps an epoch."""
    children = Points(CORNERS + np.float32([3, 0, 0, 0])).material()
    for epochs, checks in ((1, 6), (25, 8)):
        tuning = QUICK.model_copy(update={"epochs": epochs, "patience": 200})
        assert len(tuning.tuned(parent, children, tmp_path / f"{epochs}.npz", 1)[1].held_out) == 1 + checks


def test_statics_are_found_again_from_their_projection():
    rng = np.random.default_rng(0)
    statics, projection = rng.normal(size=(500, 3)), rng.normal(size=(12, 15))
    found = statics_for(project(statics, projection), projection, 3)
    assert found[10:-10] == pytest.approx(statics[10:-10], abs=0.25)


def test_the_network_of_english_hears_the_speech_that_its_gaussians_imagine():
    model, rng = load_model(shipped_file("english")), np.random.default_rng(0)
    speech, network = imagined_speech(model, rng), model.network
    inputs, targets = speech.batch(16, network.context, 0, rng)
    heard = log_posteriors_of(network.weights, network.dilations.tolist(), inputs).argmax(axis=2)
    assert np.mean(heard == targets) > 0.3 and len(set(speech.pdfs)) > 0.9 * model.topology.pdfs


def test_the_parent_stays_if_the_held_out_speech_only_loses(parent, tmp_path):
    mislabelled = Points(CORNERS[::-1])
    network, course = QUICK.tuned(parent, mislabelled.material(Points(CORNERS)), tmp_path / "state.npz", 1)
    assert course.steps == 0 and len(course.held_out) == 4
    assert all(np.array_equal(network.weights[name], value) for name, value in parent.weights.items())


def test_speech_of_two_classes_does_not_cost_the_other_two(parent, tmp_path, monkeypatch):
    narrow = Points(CORNERS + np.float32([1, 0, 0, 0]), (0.5, 0.5, 0, 0))
    unseen = Points(CORNERS, (0, 0, 0.5, 0.5))
    network, course = QUICK.model_copy(update={"caution": 0.5}).tuned(parent, narrow.material(), tmp_path / "a.npz", 1)
    assert course.kept == pytest.approx(0.75, abs=0.01) and unseen.accuracy(network) > 0.78
    monkeypatch.setattr(networks, "_change_of_priors", lambda *_: 0)
    assert unseen.accuracy(QUICK.tuned(parent, narrow.material(), tmp_path / "b.npz", 1)[0]) < 0.7


def test_a_tuning_that_is_cut_short_ends_as_a_whole_one_does_on_any_cores(parent, tmp_path, monkeypatch):
    material = Points(CORNERS + 1).material()
    whole, course = QUICK.tuned(parent, material, tmp_path / "whole.npz", 1)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(networks, "report_progress", lambda number, *_: 1 / (number - 40))
        QUICK.tuned(parent, material, tmp_path / "cut.npz", 2)
    monkeypatch.setattr(networks, "report_progress", lambda number, *_: 1 / (number > 40))
    resumed, again = QUICK.tuned(parent, material, tmp_path / "cut.npz", 2)
    assert again == course and all(np.array_equal(resumed.weights[name], each) for name, each in whole.weights.items())


def test_means_move_by_a_planted_offset_as_far_as_their_frames_outweigh_the_prior(model_file, men):
    def moved(offset, **settings):
        data = training_set(men, aligner=model)
        data.load = lambda n: [
            [e._replace(statics=e.statics + offset, aligner_statics=e.statics) for e in data.groups[n]]
        ]
        return FineTune(iterations=1, **settings).train(FrontEnd(), model.lexicon, data).mixtures.means[:, 5]

    model, offset = load_model(model_file), np.eye(13, dtype="f4")[5] / 2
    assert np.median(moved(offset, prior_frames=0.01) - moved(0, prior_frames=0.01)) == pytest.approx(0.5, abs=0.06)
    assert moved(offset, prior_frames=1e7) == pytest.approx(model.mixtures.means[:, 5], abs=0.01)


def test_whole_speakers_are_held_out_unless_there_is_one(tmp_path, caplog):
    def corpus(speakers):
        return DataSet(tuple(Utterance(f"{s}-{n}", str(s), tmp_path) for s in range(speakers) for n in range(10)))

    kept = held_out(corpus(20), 0.1)
    assert len(kept) == 20 and len({key.split("-")[0] for key in kept}) == 2 and not caplog.text
    assert len(held_out(corpus(2), 0.1)) == 10
    assert len(held_out(corpus(1), 0.2)) == 2 and "one speaker" in caplog.text


def test_a_lexicon_in_other_phones_is_refused_and_a_stray_phone_is_named(model_file, tmp_path, caplog):
    lexicon, words = tmp_path / "lexicon.txt", [["ONE", "NONE", "NUN", "SUN", "OOZE"]]
    lexicon.write_text("ONE w ʌ n\nNONE n ɒ n\nNUN n ʌ n\nSUN s ʌ n\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"lexicon\.txt: 4 of its 4 words need phones that mono lacks"):
        load_parent(model_file, "mono", lexicon, words)
    lexicon.write_text("ONE W AO N\nNONE N AH N\nNUN N AH N\nSUN S AH N\nOOZE UW ZH\nUNSAID N AH\n")
    known = load_parent(model_file, "mono", lexicon, words).model_file.acoustic.lexicon
    assert "lacks the phones ZH" in caplog.text and "OOZE" in caplog.text
    assert set(known["ONE"]) == {("W", "AH", "N"), ("W", "AO", "N")} and {"SUN", "OOZE", "UNSAID"} & set(known) == {
        "SUN"
    }
