"""Sample from a known model through a known transform, and estimate that transform."""

from dataclasses import replace

import numpy as np
import pytest

from helpers import random_mixtures, speaker_of
from smallvoice.adapt.linear import adaptation_data
from smallvoice.adapt.mllr import mean_transform
from smallvoice.model.cmllr import cmllr_statistics, covariance_statistics, estimate_rows, model_statistics
from smallvoice.model.posteriors import Posteriors
from smallvoice.model.regression_tree import regression_tree
from smallvoice.model.statistics import Statistics
from smallvoice.model.transform import SHAPES, MeanTransform, apply_affine, compose, free_elements, identity
from smallvoice.search.decoder import Hypothesis

SIZE = 6


@pytest.fixture
def mixtures(rng):
    return random_mixtures(rng, [4] * 10, SIZE)


def planted(rng, shape):
    free = free_elements(shape, SIZE, 2)
    return identity(SIZE) + free * rng.normal(0, 0.15, free.shape), free


def sample(rng, mixtures, count=30_000):
    drawn = rng.integers(len(mixtures.weights), size=count, dtype=np.int32)
    features = rng.normal(mixtures.means[drawn], np.sqrt(mixtures.variances[drawn])).astype(np.float32)
    return features, Posteriors(np.arange(count, dtype=np.int32), drawn, np.ones(count, np.float32))


@pytest.mark.parametrize("shape", SHAPES)
def test_cmllr_undoes_a_planted_transform_and_then_gains_nothing(rng, mixtures, shape):
    distortion, free = planted(rng, shape)
    clean, posteriors = sample(rng, mixtures)
    heard = apply_affine(distortion, clean)
    statistics = cmllr_statistics(mixtures, heard, posteriors)
    transform = estimate_rows(statistics, free)
    np.testing.assert_allclose(compose(transform, distortion), identity(SIZE), atol=0.025)
    np.testing.assert_allclose(transform[~free], identity(SIZE)[~free], atol=1e-12)
    again = cmllr_statistics(mixtures, apply_affine(transform, heard), posteriors)
    assert statistics.gain(transform) > 0.01
    assert again.gain(estimate_rows(again, free)) < 1e-6


@pytest.mark.parametrize("shape", SHAPES)
def test_mllr_recovers_a_planted_transform(rng, mixtures, shape):
    truth, free = planted(rng, shape)
    statistics = Statistics.zeros(40, SIZE)
    statistics.accumulate(*sample(rng, MeanTransform(np.zeros(40, int), truth[None]).apply(mixtures)))
    found = mean_transform(mixtures, statistics, np.arange(40), free, identity(SIZE), 0.01)
    np.testing.assert_allclose(found, truth, atol=0.025)
    held = mean_transform(mixtures, statistics, np.arange(40), free, identity(SIZE), 1e9)
    np.testing.assert_allclose(held, identity(SIZE), atol=1e-3)


def test_covariance_mllr_recovers_a_planted_transform(rng, mixtures):
    mixtures = replace(mixtures, variances=rng.lognormal(0, 1, (40, SIZE)))
    distortion, free = planted(rng, "full")
    distortion[:, -1], free[:, -1] = 0, False
    clean, posteriors = sample(rng, mixtures)
    means = mixtures.means[posteriors.owners]
    heard = means + apply_affine(distortion, clean - means)
    transform = estimate_rows(covariance_statistics(mixtures, heard, posteriors), free)
    np.testing.assert_allclose(compose(transform, distortion), identity(SIZE), atol=0.025)


def test_the_prior_favours_the_identity(mixtures):
    prior = model_statistics(mixtures, mixtures.weights)
    np.testing.assert_allclose(estimate_rows(prior, free_elements("full", SIZE, 2)), identity(SIZE), atol=1e-9)


def test_the_tree_finds_planted_clusters(mixtures):
    cluster = np.arange(40) % 4
    centres = np.array([[100, 30], [100, -30], [-100, 30], [-100, -30]])
    mixtures.means[:, :2] += centres[cluster]
    leaves = [leaf for half in regression_tree(mixtures, np.arange(40), 2).children for leaf in half.children]
    assert sorted(cluster[leaf.members].tolist() for leaf in leaves) == [[n] * 10 for n in range(4)]


def test_a_doubtful_word_counts_as_much_as_its_confidence(word_model, child_utterances):
    speaker, words = speaker_of(word_model, {"u": child_utterances["s50-0"]}), child_utterances["s50-0"][0]
    rivals = [Hypothesis(words, 0, 0, 0.25), Hypothesis(("OTHER", *words[1:]), 0, 0, 0.75)]
    state = replace(speaker.initial_state(), hypotheses={"u": rivals})
    plain, weighted = (adaptation_data(speaker, state, weighted=each).posteriors for each in (False, True))
    plain, weighted = (np.bincount(each.frames, each.weights) for each in (plain, weighted))
    shares = weighted[plain > 0.999]
    assert shares[:10] == pytest.approx(0.25, abs=0.01) and shares[-60:] == pytest.approx(1, abs=0.01)
