"""Intervals and tests keep their promises on planted truths."""

import numpy as np
import pytest
from scipy import stats

from smallvoice.scoring import significance
from smallvoice.scoring.significance import wer_interval
from smallvoice.scoring.systems import System, difference
from smallvoice.scoring.wer import Errors

TRIALS, WORDS = 300, 200


@pytest.fixture
def few_draws(monkeypatch):
    monkeypatch.setattr(significance, "_DRAWS", 300)


def planted(rng, rates, seeds, seed_deviation):
    """Each training moves the rates of all speakers alike."""
    shifts = rng.normal(0, seed_deviation, seeds)
    return System([[Errors(WORDS, n) for n in rng.binomial(WORDS, rates + shift).tolist()] for shift in shifts])


def test_speakers_who_agree_by_chance_get_the_binomials_interval():
    expected = stats.binomtest(3, 30).proportion_ci(method="wilson")
    assert wer_interval([Errors(10, 1)] * 3) == pytest.approx((100 * expected.low, 100 * expected.high))
    assert wer_interval([Errors(10)] * 20)[1] > 1
    assert wer_interval([Errors(10, 1)] * 2) is None


@pytest.mark.parametrize(("speakers", "seeds"), [(4, 1), (30, 4)])
def test_the_interval_holds_the_truth_with_few_speakers_and_with_seeds(rng, few_draws, speakers, seeds):
    deviation = 0.04 * (seeds > 1)
    systems = (planted(rng, rng.normal(0.4, 0.06, speakers), seeds, deviation) for _ in range(TRIALS))
    assert 0.92 < np.mean([low < 40 < high for low, high in (each.interval for each in systems)]) < 0.995


def test_chance_in_training_is_not_taken_for_a_difference(rng, few_draws):
    found = {1: [], 4: []}
    for _ in range(TRIALS // 2):
        rates = rng.normal(0.4, 0.06, 30)
        for seeds, own in found.items():
            own.append(difference(planted(rng, rates, seeds, 0.03), planted(rng, rates, seeds, 0.03)))
    assert np.mean([each.p < 0.05 for each in found[1]]) > 0.4  # which is why a table says what it covers
    assert np.mean([each.p < 0.05 for each in found[4]]) < 0.1
    assert np.mean([each.interval[0] < 0 < each.interval[1] for each in found[4]]) > 0.9


def test_a_true_difference_is_found_against_a_system_without_seeds(rng):
    rates = rng.normal(0.4, 0.06, 30)
    found = difference(planted(rng, rates, 1, 0), planted(rng, rates - 0.1, 4, 0.005))
    assert found.p < 0.001 and found.interval[0] < -10 < found.interval[1] < -5
    assert found.points == pytest.approx(-10, abs=2)


def test_counts_are_means_over_the_seeds():
    system = System([[Errors(10, 1, 0, 2)], [Errors(10, 2, 0, 2)]])
    assert system.columns() == {"words": 10, "sub": 1.5, "del": 0, "ins": 2, "wer": 35}
