"""The task `diarize`, with planted turns in place of those that the model finds."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from helpers import synthetic_speaker
from smallvoice.base.errors import InputError
from smallvoice.data.dataset import DataSet
from smallvoice.data.in_memory import InMemory
from smallvoice.evaluation import voices
from smallvoice.evaluation.files import Findings
from smallvoice.evaluation.metrics import summarise
from smallvoice.evaluation.options import Options
from smallvoice.evaluation.runner import Runner
from smallvoice.voices.finding import VoiceTurn

PEOPLE = {"kim": (6, "f", 300), "tom": (11, "m", 110), "mum": (30, "f", 200)}


def measured(names):
    utterances = (
        InMemory(f"{name}{key}", name, Path(name), waveform=samples, rate=16000)
        for name in names
        for key, (_, samples) in synthetic_speaker(0, age=PEOPLE[name][0], pitch=PEOPLE[name][2], utterances=2).items()
    )
    data = DataSet(tuple(utterances), *({name: each[n] for name, each in PEOPLE.items()} for n in (0, 1)))
    voices.measure_voices(Runner(None, Options(), data, 1, slice(None), []), Path("set"), findings := Findings())
    return {row[0]: row[2] for row in summarise(findings.observations)}


def test_a_turn_has_the_voice_with_most_of_its_time():
    turns = [VoiceTurn(0, 1, "child"), VoiceTurn(1, 2.5, "adult"), VoiceTurn(2.5, 3.5, "child")]
    assert [voices.voice_of(turns, *span) for span in ((0, 4), (0.5, 3), (4, 5))] == ["child", "adult", None]


@pytest.mark.parametrize(("always", "right", "wrong"), [("child", 100, 50), ("unsure", 0, 0)])
def test_one_answer_for_all_scores_as_it_should(monkeypatch, always, right, wrong):
    monkeypatch.setattr(voices, "find_voices", lambda *_, **__: SimpleNamespace(turns=[VoiceTurn(0, np.inf, always)]))
    found = measured(PEOPLE)
    for kind in ("woman", "lively", "young", "sampled"):
        assert [found[f"{kind}_{name}"] for name in ("child_right", "adult_right", "wrong")] == [right, 0, wrong]
    assert (found["child_alone_right"], found["adult_alone_wrong"], found["child_alone_split"]) == (right, right, 0)
    assert found[f"teenager_{always}"] == 100 and "man_wrong" not in found


def test_a_set_without_women_is_refused():
    with pytest.raises(InputError, match="set: the task diarize splices conversations of children and women"):
        measured(["kim"])
