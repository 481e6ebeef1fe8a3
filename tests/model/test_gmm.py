import numpy as np
import pytest

from helpers import random_mixtures, reference_log_likelihoods
from smallvoice.model.posteriors import Posteriors
from smallvoice.model.statistics import Statistics


def test_likelihoods_match_scipy(rng):
    mixtures, features = (
        random_mixtures(rng, [1, 7, 3, 20], 13),
        rng.normal(0, 3, (300, 13)).astype(np.float32),
    )
    expected = reference_log_likelihoods(mixtures, features)
    np.testing.assert_allclose(mixtures.log_likelihoods(features), expected, rtol=1e-5)
    np.testing.assert_allclose(mixtures.log_likelihoods(features, np.array([3, 1])), expected[:, [3, 1]], rtol=1e-5)


@pytest.mark.parametrize("frames", [0, 1, 15, 16, 17, 50])
def test_any_sizes_and_any_list_of_pdfs_match_scipy(rng, frames):
    """Mixtures and frames that fill no whole tile, and frames that lie far from every Gaussian."""
    mixtures = random_mixtures(rng, [*range(1, 14), 61, 1, 1, 28], 5)
    features = rng.normal(0, rng.choice([1, 30], (frames, 1)), (frames, 5)).astype(np.float32)
    expected = reference_log_likelihoods(mixtures, np.vstack([features, np.zeros((2, 5))]))[:frames]
    for pdfs in (np.arange(17), rng.permutation(17), np.array([4, 4, 5, 13, 14, 15, 2]), np.zeros(0, int)):
        np.testing.assert_allclose(mixtures.log_likelihoods(features, pdfs), expected[:, pdfs], rtol=2e-5)


def test_features_of_another_width_are_refused(rng):
    with pytest.raises(ValueError, match="4 dimensions"):
        random_mixtures(rng, [2], 3).log_likelihoods(np.zeros((5, 4), np.float32))


def test_statistics_of_samples_give_back_their_mixture(rng):
    mixtures, count = random_mixtures(rng, [2, 3], 4), 40_000
    drawn = 2 + rng.choice(3, count, p=mixtures.weights[2:])
    features = rng.normal(mixtures.means[drawn], np.sqrt(mixtures.variances[drawn])).astype(np.float32)
    posteriors = Posteriors(np.arange(count, dtype=np.int32), np.ones(count, np.int32), np.ones(count, np.float32))
    shares, likelihood = mixtures.gaussian_posteriors(features, posteriors)
    statistics = Statistics.zeros(5, 4)
    statistics.accumulate(features, shares)
    assert likelihood == pytest.approx(reference_log_likelihoods(mixtures, features)[:, 1].sum(), rel=1e-5)
    np.testing.assert_allclose(statistics.occupancy / count, [0, 0, *mixtures.weights[2:]], atol=0.01)
    means, squares = (sums[2:] / statistics.occupancy[2:, None] for sums in (statistics.sums, statistics.squares))
    np.testing.assert_allclose(means, mixtures.means[2:], atol=0.05)
    np.testing.assert_allclose(squares - means**2, mixtures.variances[2:], rtol=0.07)
