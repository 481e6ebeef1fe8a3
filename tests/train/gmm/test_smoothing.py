from dataclasses import replace

import numpy as np
import pytest

from helpers import random_mixtures, training_set
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.model.acoustic import load_model
from smallvoice.model.statistics import Statistics
from smallvoice.train.data.augmentation import Augmentation
from smallvoice.train.data.reduction import learn_reduction
from smallvoice.train.gmm.smoothing import map_mixtures
from smallvoice.train.gmm.triphone import Triphone


def test_a_heard_gaussian_moves_to_its_frames_and_an_unheard_one_stays(rng):
    prior, frames = random_mixtures(rng, [2, 3], 4), rng.normal(5, 3, (90, 4))
    heard = Statistics.zeros(5, 4)
    heard.occupancy[0], heard.sums[0], heard.squares[0] = 90, frames.sum(axis=0), (frames**2).sum(axis=0)
    found, free = map_mixtures(prior, heard, 10), map_mixtures(prior, heard, 1e-6)
    np.testing.assert_allclose(found.means[0], np.vstack([frames, [prior.means[0]] * 10]).mean(axis=0), rtol=1e-5)
    np.testing.assert_allclose(free.variances[0], frames.var(axis=0), rtol=1e-4)
    assert prior.weights[0] < found.weights[0] < free.weights[0] == pytest.approx(1)
    for name in ("weights", "means", "variances"):
        np.testing.assert_allclose(getattr(found, name)[2:], getattr(prior, name)[2:], rtol=1e-5)


def test_more_smoothing_keeps_the_contexts_of_a_state_closer(men, digit_lexicon, model_file):
    def spread(smoothing):
        trainer = Triphone(iterations=2, leaves=100, gaussians=1, garbage_gaussians=2, smoothing=smoothing)
        model = trainer.train(FrontEnd(), digit_lexicon, training_set(men[:4], aligner=load_model(model_file)))
        means = model.mixtures.means[model.mixtures.offsets[:-1]]
        return sum(means[np.unique(pdfs)].var(axis=0).sum() for pdfs in model.topology.table)

    assert spread(1) > 4 * spread(300) > 1000 * spread(1e5) > 0


def test_the_warp_of_a_copy_stays_in_range():
    own = Adjustment(0.8, least_width=200)
    assert [Augmentation(warp=warp).adjusted(own) for warp in (1.25, 0.7)] == [
        replace(own, warp=1),
        replace(own, warp=0.65),
    ]


def test_the_reduction_finds_the_planted_columns_that_follow_the_speech(men, model_file, rng):
    data, wide = training_set(men[:4], aligner=load_model(model_file)), {}
    for examples in data.groups:
        voice = rng.normal(0, 30, 20)
        for example in examples:
            halved = example.statics[::2]
            wide[example.id] = (rng.normal(size=(len(halved), 20)) + voice).astype(np.float32)
            wide[example.id][:, [3, 11]] += halved[:, :2]
    sizes = np.linalg.norm(learn_reduction(data, wide.__getitem__, 2), axis=0)
    assert set(np.argsort(sizes)[-2:]) == {3, 11}
