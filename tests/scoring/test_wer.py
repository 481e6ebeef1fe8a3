from functools import cache

import kaldialign
import numpy as np
import pytest
from scipy import stats

from smallvoice.scoring.breakdown import by_age, by_pitch, by_speaker
from smallvoice.scoring.significance import paired_p_value, wer_interval
from smallvoice.scoring.wer import Errors, count_errors, score_utterances


@cache
def distance(a, b):
    if not (a and b):
        return len(a) + len(b)
    return min(distance(a[1:], b) + 1, distance(a, b[1:]) + 1, distance(a[1:], b[1:]) + (a[0] != b[0]))


def test_counts_match_kaldialign_and_the_definition(rng):
    for _ in range(300):
        ref, hyp = (tuple(rng.choice(list("abc"), rng.integers(least, 8)).tolist()) for least in (1, 0))
        errors, expected = count_errors(ref, hyp), kaldialign.edit_distance(ref, hyp)
        assert errors == Errors(len(ref), expected["sub"], expected["del"], expected["ins"])
        assert errors.count == distance(ref, hyp)


def test_empty_references_and_missing_lines(caplog):
    errors = score_utterances({"a": [], "b": ["X", "Y"]}, {"a": ["X"], "c": ["X"]}, "hyp")
    assert errors == {"a": Errors(0, 0, 0, 1), "b": Errors(2, 0, 2, 0)}
    assert errors["a"].wer is None
    assert "no line for b" in caplog.text and "no reference for c" in caplog.text


def test_interval_matches_scipy(rng):
    words = rng.integers(50, 150, 30)
    wrong = rng.binomial(words, rng.uniform(0.1, 0.6, 30))
    expected = stats.bootstrap(
        (wrong, words), lambda e, w: 100 * e.sum() / w.sum(), paired=True, method="percentile", rng=rng
    ).confidence_interval
    assert wer_interval(list(map(Errors, words, wrong))) == pytest.approx(tuple(expected), abs=0.3)
    assert wer_interval([Errors(10, 1)]) is None


@pytest.mark.parametrize(("speakers", "tolerance"), [(9, 1e-9), (40, 0.02)])
def test_p_value_matches_scipy(rng, speakers, tolerance):
    first, second = rng.poisson(20, speakers), rng.poisson(18.5, speakers)
    expected = stats.permutation_test((first - second,), np.sum, permutation_type="samples", rng=rng).pvalue
    found = paired_p_value([Errors(100, n) for n in first], [Errors(100, n) for n in second])
    assert found == pytest.approx(expected, abs=tolerance)


def test_equal_systems_do_not_differ():
    assert paired_p_value([Errors(5, 1)] * 3, [Errors(5, 0, 1)] * 3) == 1


def test_breakdowns():
    errors = {"a": Errors(1), "b": Errors(2), "c": Errors(4), "d": Errors(8)}
    speakers = by_speaker(errors, {"a": "x", "b": "x", "c": "y", "d": "z"})
    assert speakers == {"x": Errors(3), "y": Errors(4), "z": Errors(8)}
    ages = by_age(speakers, {"x": 10.5, "y": 9})
    assert list(ages.items()) == [("9", Errors(4)), ("10", Errors(3)), ("unknown", Errors(8))]
    assert by_pitch(errors, {"a": 249, "b": 250, "c": 301, "d": None}) == {
        "under 250 Hz": Errors(1), "250 to 300 Hz": Errors(2), "over 300 Hz": Errors(4), "unknown": Errors(8),
    }  # fmt: skip
