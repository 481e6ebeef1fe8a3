"""The task `sound`, on marks that were made up so that each figure is known."""

from pathlib import Path

from smallvoice.data.dataset import Utterance
from smallvoice.evaluation.metrics import Observation, summarise
from smallvoice.evaluation.poor_sound import sound_observations
from smallvoice.evaluation.splicing.truth import Session, TrueWord, Truth
from smallvoice.export.fluency.reader import Reader
from smallvoice.reading.counting import count
from smallvoice.reading.marks import AssessedWord, Entry, RunningRecord

MARKS = [("correct", 0.9, ""), ("correct", 0.6, "poor_sound"), ("substituted", 0.1, ""), ("substituted", 0.3, "")]


def figures(marks, **record):
    words = [TrueWord(0, "a", planted) for planted in ("none", "other_word") for _ in MARKS]
    rows = (AssessedWord(n, "a", mark, score, n, n + 1, reason=why) for n, (mark, score, why) in enumerate(marks))
    found = count(RunningRecord(tuple(Entry(row, 1) for row in rows), **record))
    truth = Truth(Session("s", "kim", "weak", "echo", "mark"), words)
    reader = Reader(Utterance("s", "s", Path()), found)
    observed = (Observation("kim", "s", *each) for each in sound_observations(truth, reader))
    return {name.removeprefix("weak_"): value for name, _, value, *_ in summarise(observed)}


def test_the_figures_with_and_without_the_benefit_of_the_doubt():
    assert figures(MARKS * 2, sound="noisy") == {
        "sound_warned": 100,
        "sound_named": 0,
        "unmarked": 0,
        "doubtful": 50,
        "wronged_strictly": 75,
        "wronged": 50,
        "spared": 25,
        "found_strictly": 75,
        "found": 50,
        "passed": 25,
    }


def test_a_refusal_improves_no_figure():
    found = figures([("not_reached", 0, "")] * 8, sound="noisy; echo", problem="the sound is too poor to judge")
    assert [found[name] for name in ("sound_named", "unmarked", "wronged", "found")] == [100, 100, 100, 0]
