"""A model's file, measured on a user's corpus that has nothing to train on, and a lexicon in other phones."""

import json
import runpy
import shutil
import sys
from dataclasses import replace

import pytest

from helpers import synthetic_speaker
from smallvoice.audio.samples import write_audio
from smallvoice.io.tables import read_tsv
from smallvoice.io.text import read_values
from smallvoice.recognition.model_file import load_model_file, save_model_file
from smallvoice.workflow.resources import PIPELINE
from workflow.tiny import run

pytestmark = pytest.mark.long

RECIPE = """
base: custom
corpus: {dir: kid's corpus, sets: [train, dev, test]}
shards: 2
miscues: 3
models:
  mine: {file: my model.npz}
  tuned: {file: my model.npz, calibration: {reading: {set: dev}}}
studies:
  main:
    - {models: [mine], sets: [test], methods: [none]}
    - {models: [tuned], sets: [test], task: assess}
"""
DECODE, MARKS = "exp/tiny/mine/decode_test_own", "exp/tiny/tuned/assess_test/vtln/cmllr"


@pytest.fixture(scope="module")
def ran(tmp_path_factory, model_file):
    top = tmp_path_factory.mktemp("evaluation")
    corpus = top / "kid's corpus"
    for seed, name in enumerate(["dev/ann", "dev/ben", "test/cy", "test/di"], 70):
        for key, (words, samples) in synthetic_speaker(seed, age=30, scale=1.05, utterances=8).items():
            write_audio(corpus / name / f"{key}.wav", samples, 16000)
            (corpus / name / f"{key}.txt").write_text(" ".join(words))
    (corpus / "test/di/junk.wav").write_text("junk")
    (corpus / "test/di/junk.txt").write_text("one two three")
    (corpus / "lexicon.txt").write_text("ONE w V n\nTWO t u:\n")
    shutil.copy(model_file, top / "my model.npz")
    (top / "tiny.yaml").write_text(RECIPE)
    done = run(top)
    assert done.returncode == 0, done.stderr
    return top, corpus, done


def test_the_words_are_those_of_the_command_and_a_lost_recording_counts(ran, cli):
    top, corpus, _ = ran
    heard = cli("transcribe", top / "my model.npz", corpus / "test", "--method", "none", "--format", "ctm")[1]
    assert (top / DECODE / "hyp.ctm").read_text() == heard != ""
    [row] = read_tsv(top / "exp/tiny/results.tsv")
    assert read_values(top / DECODE / "hyp.txt")["di-junk"] == "" and int(row["del"]) >= 3 and row["words"] == "67"
    assert "junk.wav" in (top / "exp/tiny/report.html").read_text()


def test_the_calibration_is_in_the_model_and_gives_the_scores_of_the_study(ran, cli, tmp_path):
    top, corpus, _ = ran
    scores = {}
    for name in ("mine", "tuned"):
        assert cli("assess", top / f"exp/tiny/{name}/model.npz", corpus / "test", tmp_path / name, "--no-audio")[0] == 0
        scores[name] = [float(row["score"]) for row in read_tsv(tmp_path / name / "words.tsv")]
    studied = [float(row["score"]) for row in read_tsv(top / MARKS / "words.tsv") if row["text"] == "true"]
    assert studied == pytest.approx(scores["tuned"], abs=1e-3) and studied != pytest.approx(scores["mine"], abs=0.01)
    fits = [json.loads(line) for line in (top / "exp/tiny/tuned/calibration_reading/fits.jsonl").open()]
    assert [each["without"] for each in fits] == [[], ["ann"], ["ben"]]


def test_the_other_tasks_have_a_table_of_their_own(ran):
    top, _, done = ran
    rows = {row["metric"]: row for row in read_tsv(top / "exp/tiny/accuracy.tsv")}
    assert (rows["true_refused"]["count"], float(rows["true_refused"]["value"])) == (
        "17",
        pytest.approx(100 / 17, 0.01),
    )
    assert [row["utt"] for row in read_tsv(top / MARKS / "skipped.tsv")] == ["di-junk"]
    found = rows["substitution_found"]
    assert float(found["value"]) > 60 and found["ci_low"] == "", "two speakers give no interval"
    for text in (done.stdout, (top / "exp/tiny/report.html").read_text()):
        assert "Task assess: model tuned on test" in text and f"{float(found['value']):.1f}%" in text


def test_the_manuals_tables_are_written_from_it(ran, tmp_path, monkeypatch):
    page = tmp_path / "page.md"
    page.write_text(
        "<!-- accuracy true_refused\n  ours: tiny tuned test assess\n-->\nold\n<!-- end -->\n"
        "It refuses <!-- value tiny tuned test assess true_refused -->?<!-- end --> of them.\n"
        "<!-- value absent tuned test assess true_refused -->kept<!-- end -->\n"
    )
    monkeypatch.setattr(sys, "argv", ["", str(ran[0] / "exp"), "--pages", str(page)])
    runpy.run_path(PIPELINE / "scripts/update_tables.py")["main"]()
    text = page.read_text()
    assert "| a reading of the true text is refused | 5.9% (of 17) |" in text and "old" not in text
    assert "-->5.9%<!--" in text and "kept" in text


def test_a_change_redoes_what_it_reaches(ran, tmp_path):
    top = shutil.copytree(ran[0], tmp_path / "copy", symlinks=True)
    model = load_model_file(top / "my model.npz")
    save_model_file(
        top / "my model.npz", replace(model, usage=model.usage.model_copy(update={"penalty": 50, "lm_weight": 100}))
    )
    done = run(top, DECODE, "--set", "shards=1")
    moved, changed = (
        {"data/tiny/prepare.log"},
        {"exp/tiny/mine/model.log", *(f"{DECODE}/{step}.log" for step in ("decode", "score", "coverage"))},
    )
    assert done.ran == moved | changed, done.stderr
    assert read_values(top / DECODE / "hyp.txt") != read_values(ran[0] / DECODE / "hyp.txt")
    assert not read_tsv(top / "exp/tiny/accuracy.tsv") and "accuracy.tsv no longer hold" in done.stderr
