"""The sessions with an adult, from voices whose every phone is a steady level, and the task that measures them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from evaluation.test_splicing import WORDS, levels_of, make_child, said
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.evaluation.labels import Labels
from smallvoice.evaluation.metrics import METRICS
from smallvoice.evaluation.miscues import Planter
from smallvoice.evaluation.splicing import adults, telling
from smallvoice.evaluation.splicing.material import RATE, Child, Word
from smallvoice.evaluation.splicing.truth import BY_ADULT, Session, TrueWord, Truth
from smallvoice.evaluation.told import told_observations
from smallvoice.reading.marks import AssessedWord, Marks, RunningRecord


def test_the_sound_holds_whom_the_truth_names(monkeypatch):
    """The adult's levels are negative."""
    monkeypatch.setattr(telling, "beside", lambda child, adult, *_: adults.changed(adult, np.negative))
    monkeypatch.setattr(telling, "with_raised_pitch", lambda adult: adult)
    monkeypatch.setattr(telling, "in_a_room", lambda samples, *_: samples)
    ann, ben, eve = (make_child(name, np.random.default_rng(n)) for n, name in enumerate(("ann", "ben", "eve")))
    planter, seen = Planter(DataSet((Utterance("all", "ann", Path(), " ".join(WORDS)),)), Labels(), {}), set()
    for (session, words), samples, _ in telling.splice_helped(1, [ann, ben], [eve], [eve], planter):
        for word in (each for each in words if each.end):
            sign = -1 if word.planted in BY_ADULT else 1
            assert said(sign * samples, word.start, word.end) == levels_of(word.word) and not (word.right and sign < 0)
            if word.planted.endswith("echoed") or word.planted == "confirmed":
                assert said(-sign * samples, word.end)[:3] == levels_of(word.word)
            seen.add(word.planted)
        first, last = np.flatnonzero(samples > 500)[[0, -1]] / RATE
        assert session.seconds == pytest.approx(last - first, abs=0.02)
    assert seen >= {*BY_ADULT, "confirmed", "after_talk"}


def test_an_adult_gets_the_childs_level_and_tilt(rng):
    def voice(samples):
        return Child("", [[Word("a", 10, samples, (0, len(samples)), (0, len(samples)))]], np.zeros(0))

    def tilt(samples):
        power = np.abs(np.fft.rfft(samples)) ** 2
        return 10 * np.log10(power[400:700].mean() / power[3500:4500].mean())

    child, dull = rng.normal(0, 1000, RATE), np.convolve(rng.normal(0, 50, RATE), [1, 0.7], "same")
    heard = adults.beside(voice(child), voice(dull)).sentences[0][0].source
    assert tilt(dull) > 2.5 and tilt(heard) == pytest.approx(0, abs=1) and heard.std() == pytest.approx(1000, rel=0.1)


def test_each_figure_of_a_session():
    words = [TrueWord(0, "a", "told_echoed"), TrueWord(0, "b", "told"), TrueWord(0, "c", "confirmed", True, 3, 4)]
    truth = Truth(Session("s", "kim", "list", "woman", "mark", "list", 3, 1, 2, 30), words)
    credited = [AssessedWord(n, each.word, "correct") for n, each in enumerate(words)]
    told = (replace(each, verdict="substituted", reason="told") for each in credited[1:])
    talk = AssessedWord(None, "", "inserted", 0, 3, 4)
    marks, before = (Marks(RunningRecord(()), own, wcpm=20) for own in ((credited[0], *told, talk), credited))
    found = {}
    for metric, value in told_observations(truth, 7, marks, before):
        assert f"heeded_{metric}" in METRICS
        found.setdefault(metric, []).append(value)
    assert (found["woman_item"], found["named"], found["unnoticed"], found["echoed"]) == ([1, 0], [0, 1], [1, 0], [1])
    assert found["lost_young"] == found["lost_helped_young"] == found["talk_inserted"] == [1]
    assert (found["confirmed"], found["rate_error"]) == ([0], [10])
    assert dict(told_observations(truth, 13, marks, before)) == {"lost_helped_older": 1, "unsure_older": 0}
