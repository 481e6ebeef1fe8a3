"""A teacher's labels, and the copies that keep them. The speech is synthetic."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import log_softmax

from helpers import synthetic_speaker
from smallvoice.adapt.cached import CachedFeatures
from smallvoice.audio.samples import write_audio
from smallvoice.base.errors import InputError
from smallvoice.building.examples import TrainingSpeech, _copied
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.model.acoustic import load_model
from smallvoice.model.network import Network
from smallvoice.train.data.augmentation import Augmentation
from smallvoice.train.data.chunks import Example
from smallvoice.train.data.teacher import DRAWS, Teacher, drawn_evenly
from smallvoice.train.network.backpropagation import UNLABELLED, cross_entropy
from smallvoice.workflow.loading import load_recipe
from smallvoice.workflow.plan.targets import Plan

FRONT_END, EARLY, LATE = FrontEnd(), 7, 11  # two pdfs


def test_each_pdf_is_drawn_as_often_as_its_share_says(rng):
    shares = np.array([0.0, 0.5, 0.01, 0.0, 0.29, 0.2, 0.0])
    drawn = drawn_evenly(np.tile(3 * shares, (4000, 1)), rng)
    counts = (drawn[..., None] == np.arange(len(shares))).sum(axis=1)
    assert np.abs(counts - DRAWS * shares).max() < 1
    np.testing.assert_allclose(counts.mean(axis=0) / DRAWS, shares, atol=0.001)


def test_several_labels_give_the_cross_entropy_of_their_shares(rng):
    found = log_softmax(rng.normal(size=(2, 1, 3)), axis=2)
    loss, errors = cross_entropy(found, np.array([[[2, 0, 2, 2]], [[UNLABELLED, 1, 1, 1]]]))
    assert loss == pytest.approx(-found[0, 0] @ [0.25, 0, 0.75])
    np.testing.assert_allclose(errors[:, 0], [np.exp(found[0, 0]) - [0.25, 0, 0.75], [0, 0, 0]], atol=1e-9)


@pytest.fixture(scope="module")
def speech(tmp_path_factory):
    folder, utterances, cepstra = tmp_path_factory.mktemp("taught"), [], {}
    for key, (words, samples) in synthetic_speaker(3, age=30, utterances=2).items():
        write_audio(folder / f"{key}.wav", samples, 16000)
        utterances.append(Utterance(key, "man", folder / f"{key}.wav", " ".join(words)))
        cepstra[key] = static_features(spectrogram(samples, FRONT_END), FRONT_END, Adjustment())
    return TrainingSpeech(DataSet(tuple(utterances)), FRONT_END, CachedFeatures(cepstra, {}))


def test_a_copy_has_the_teachers_labels_at_its_own_tempo(speech, model_file):
    """The planted teacher hears one pdf for the first 0.5 s, and another from then on."""
    topology = load_model(model_file).topology
    weights = {"entry": np.eye(2), "entry_bias": np.zeros(2), "exit": np.zeros((2, topology.pdfs))}
    weights |= {"exit_bias": np.zeros(topology.pdfs)}
    weights["exit"][[0, 1], [EARLY, LATE]] = 30
    weights = {name: each.astype(np.float32) for name, each in weights.items()}
    network = Network(weights, np.zeros(0, int), np.log(np.linspace(0.01, 1, topology.pdfs)), topology)
    encoded = {key: np.eye(2, dtype=np.float32)[1 * (np.arange(500) > 25)] for key in speech.cached.cepstra}
    copies = [Augmentation(duration=1.5), Augmentation(voice=1.2, duration=0.8)]
    examples = replace(speech, teacher=Teacher(network, encoded), augmentation=copies).examples(0)
    for (example, _), duration in zip(examples, (1, 1.5, 0.8), strict=True):
        assert len(example.taught) == len(example.statics) == len(example.aligner_statics)
        assert len(example.statics) == pytest.approx(duration * len(speech.cached.cepstra[example.id]), abs=1)
        assert set(example.taught.ravel()) == {EARLY, LATE}
        assert np.mean(example.taught == EARLY, axis=1).sum() == pytest.approx(50 * duration, abs=1.5)


def test_a_slower_copy_is_interpolated_and_an_empty_one_stays_empty():
    def copied(statics, duration):
        return _copied(Example("a", (), statics, statics), statics, Augmentation(duration=duration)).statics

    ramp = np.arange(40, dtype=np.float32)[:, None]
    np.testing.assert_allclose(copied(ramp, 1.25)[:, 0], np.linspace(0, 39, 50), atol=1e-4)
    assert copied(ramp[:0], 2).shape == (0, 1)


def test_the_analysis_allows_for_another_voice(speech):
    copies = [Augmentation(voice=1.2), Augmentation(voice=1.2, warp=1.2)]
    clean, allowed, unallowed = (own[0].statics for own in replace(speech, augmentation=copies).examples(0))
    assert 0 < np.abs(allowed - clean).mean() < 0.7 * np.abs(unallowed - clean).mean()


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        ("final", {"teacher": "sat"}, "'sat' has no network over an encoder"),
        ("final", {"teacher": "encodr"}, "models.final.teacher: unknown model 'encodr'"),
        ("final", {"teacher": "final_encoder"}, "itself made from this model"),
        ("sat", {"teacher": "encoder"}, "only the type network learns from one"),
        ("final", {"augmentation": [{"together": True}]}, "together serves only a network over an encoder"),
        ("encoder", {"augmentation": [{"voice": 1.1}]}, "give warp in its place"),
    ],
)
def test_a_recipe_that_could_not_be_followed_is_refused(model, keys, message):
    with pytest.raises(InputError, match=message):
        Plan(load_recipe("english", {"models": {model: keys}}))
