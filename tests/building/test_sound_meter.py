import numpy as np
import pytest
from scipy.special import log_softmax

from smallvoice.building.sound_meter import Material, criterion, example, learn_meter
from smallvoice.corpora.surroundings import Room
from smallvoice.quality import shares


def test_the_gradient_is_that_of_the_loss(rng):
    powers, logits, step = rng.random((7, 3, 5)) ** 3, rng.normal(size=(7, 3, 5)), 1e-6 * rng.normal(size=(7, 3, 5))
    powers[:, 0, : shares.PAUSE] = 0
    (loss, gradient), (moved, _) = (criterion(powers, log_softmax(each, 2), None) for each in (logits, logits + step))
    assert moved - loss == pytest.approx(np.vdot(gradient, step), rel=1e-3)


def test_a_meter_learns_to_tell_tones_from_noise(rng, tmp_path):
    times = np.arange(shares.RATE) / shares.RATE
    talkers = [[np.float32(np.sin(2 * np.pi * hz * times) * np.hanning(len(times)))] for hz in range(200, 700, 50)]
    tail = rng.normal(size=3000) * np.exp(-np.arange(3000) / 500)
    material = Material(talkers, [Room("", 0.2, np.float32(tail / np.linalg.norm(tail)))], [rng.normal(size=9000)])
    assert example(material, rng).powers.sum(axis=1).max() == pytest.approx(1)
    shares.save_weights(tmp_path / "meter.npz", learn_meter(material, 48, 12))
    weights = shares.load_weights(tmp_path / "meter.npz")
    tone, noise = (shares.shares_of(shares.spectra_of(x), weights) for x in (talkers[0][0], rng.normal(size=16000)))
    assert tone[20:30, shares.VOICE].mean() - 0.2 > noise[:, shares.VOICE].mean()
