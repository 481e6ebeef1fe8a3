"""The people of a recording, on planted vectors, so that nothing here rests on trained weights."""

from itertools import product

import numpy as np
import pytest

from smallvoice.voices.finding import voices_in
from smallvoice.voices.model import CHUNK, Steps, VoiceModel
from smallvoice.voices.people import posteriors
from smallvoice.voices.sample import sample_of

AXES, PAUSE = 24, 20
MODEL = VoiceModel({}, np.array([1]), np.eye(AXES), np.full(AXES, 2.0), np.full(AXES, 0.5))
MEANS = dict(zip("ABC", np.sqrt(AXES) * np.eye(AXES), strict=False))  # as far apart as the model expects


def planted(turns, adulthood, seed=0):
    """Each turn is a person and a number of steps. Returns the steps, and each turn's times."""
    rng, people, places, spans = np.random.default_rng(seed), [], [], []
    for person, count in turns:
        first = places[-1] + PAUSE if places else 0
        people, places = people + [person] * count, [*places, *range(first, first + count)]
        spans.append((round(0.03 * first, 2), round(0.03 * (first + count), 2)))
    vectors = np.array([MEANS[each] for each in people]) + rng.normal(0, np.sqrt(CHUNK / 2), (len(people), AXES))
    return Steps(np.array(places), np.array([adulthood[each] for each in people], float), vectors), spans


def found(steps, sample=None):
    return voices_in(steps, sample, MODEL)


def test_posteriors_are_those_of_summing_over_all_paths(rng):
    likelihoods, changes, priors = rng.random((5, 3)), rng.random(5), np.array([0.5, 0.3, 0.2])
    wanted = np.zeros((5, 3))
    for path in product(range(3), repeat=5):
        moves = [changes[t] * priors[path[t]] + (1 - changes[t]) * (path[t] == path[t - 1]) for t in range(1, 5)]
        wanted[range(5), path] += priors[path[0]] * np.prod(moves) * likelihoods[range(5), path].prod()
    assert posteriors(likelihoods, changes, priors) == pytest.approx(wanted / wanted.sum(axis=1, keepdims=True))


@pytest.mark.parametrize(
    ("adulthood", "names"),
    [
        ({"A": -3, "B": 3}, ["child", "adult"]),
        ({"A": -3, "B": 0}, ["child", "adult"]),  # the one is named by the other
        ({"A": 0, "B": 3}, ["child", "adult"]),
        ({"A": 0, "B": 0}, ["unsure", "unsure"]),
        ({"A": -4, "B": -4}, ["child", "child"]),
        ({"A": 4, "B": 4}, ["adult", "adult"]),
        ({"A": -3}, ["child"]),
        ({"A": 3}, ["adult"]),
        ({"A": 0}, ["unsure"]),
        ({"A": -3, "B": 2, "C": 4}, ["child", "adult", "adult"]),
    ],
)
def test_people_are_found_and_named_together(adulthood, names):
    steps, spans = planted([(person, count) for count in (60, 30, 90, 45) for person in adulthood], adulthood)
    voices = found(steps)
    assert len(voices.people) == len(adulthood)
    assert voices.turns == [(*span, name) for span, name in zip(spans, 4 * names, strict=True)]
    assert voices.are_apart == ("child" in names)


def test_ten_minutes_of_one_voice_are_not_split():
    assert len(found(planted([("A", 200)] * 100, {"A": 0})[0]).people) == 1


def test_a_change_of_voice_is_found_without_a_pause():
    steps, _ = planted([("A", 150), ("B", 150)], {"A": -3, "B": 3})
    first, second = found(steps._replace(places=np.arange(300))).turns
    assert (first.voice, second.voice) == ("child", "adult") and first.end == second.start == pytest.approx(
        4.5, abs=0.2
    )


@pytest.mark.parametrize(("sampled", "names"), [("A", ["adult", "child"]), ("B", ["child", "adult"])])
def test_a_sample_decides_between_two_who_sound_equally_old(sampled, names):
    alike = {"A": 0, "B": 0, "C": -4}
    sample = sample_of(planted([(sampled, 300), ("C", 60)], alike, seed=1)[0], MODEL)
    assert [each.voice for each in found(planted([("A", 200), ("B", 200)], alike)[0], sample).turns] == names


def test_a_sample_of_someone_else_leaves_a_clear_adult_an_adult():
    adulthood = {"A": -3, "B": 4, "C": 3}
    sample = sample_of(planted([("C", 300)], adulthood)[0], MODEL)
    turns = found(planted([("A", 200), ("B", 200)], adulthood)[0], sample).turns
    assert [each.voice for each in turns] == ["child", "adult"]


def test_only_a_clear_child_can_be_told_from_an_adult():
    for adulthood, wanted in ((-4, True), (0, False), (4, False)):
        assert found(planted([("A", 300)], {"A": adulthood})[0]).are_apart == wanted


@pytest.mark.parametrize(("elder", "names"), [(1, ["child", "adult"]), (-2, ["child", "child"])])
def test_two_voices_that_are_much_alike_are_parted_only_by_a_wide_gap_in_age(monkeypatch, elder, names):
    monkeypatch.setitem(MEANS, "B", 0.7 * MEANS["A"] + 0.35 * MEANS["B"] + 0.3 * MEANS["C"])
    turns = found(planted([("A", 60), ("B", 60)] * 20, {"A": -3, "B": elder})[0]).turns
    assert [each.voice for each in turns] == names * 20


@pytest.mark.parametrize("count", [3, 17, 160])
def test_few_steps_and_equal_ones_are_one_person(count):
    steps = Steps(np.arange(count), np.full(count, 9.0), np.ones((count, AXES)))
    assert found(steps).turns == [(0, round(0.03 * count, 2), "adult")]


def test_a_third_who_says_little_is_of_the_kind_of_the_one_who_is_most_alike(monkeypatch):
    monkeypatch.setitem(MEANS, "C", MEANS["A"] + 1.3 * MEANS["C"])
    voices = found(planted([("A", 200), ("B", 150), ("C", 40)] * 2, {"A": -3, "B": 4, "C": 0})[0])
    assert len(voices.people) == 3 and [each.voice for each in voices.turns] == ["child", "adult", "child"] * 2
