"""A language model from a user's text, as a stage of a recipe."""

import subprocess
import sys

from smallvoice.io.lexicon import read_lexicon
from smallvoice.io.text import read_values
from smallvoice.search.ngram import BEGIN, END, read_arpa

RECIPE = """
base: demo
corpus: {training_adults: 2, training_children: 1, test_adults: 1, test_children: 1, utterances: 4}
models: {mono: {train: train_adult, hmm: {type: mono, iterations: 2, gaussians: 100}}}
lms:
  mixed:
    order: 6
    sources: {own: {files: ["my {text}.txt"]}, spoken: {sets: [train_adult]}}
    without: [dev_child]
studies:
  main: [{models: [mono], sets: [dev_child], lm: mixed}]
"""
LM = "exp/own/lm/mixed"


def test_the_lm_follows_its_text_and_its_words_reach_the_graph(tmp_path):
    def run(*arguments):
        command = [sys.executable, "-m", "smallvoice", "run", "conf/own.yaml", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    (tmp_path / "conf").mkdir()
    (tmp_path / "conf/own.yaml").write_text(RECIPE)
    (text := tmp_path / "conf/my {text}.txt").write_text("Nine fine trees.")
    status, messages = run(f"{LM}/lm.arpa")
    assert status == 0, messages
    assert "language model mixed" not in run("--dry-run")[1]
    tested = min(read_values(tmp_path / "data/own/dev_child/text").values(), key=len)
    text.write_text(f"Nine fine trees. Ten knees.\n{tested}")
    status, messages = run("exp/own/mono/graph_mixed/graph.npz")
    assert status == 0, messages
    ngrams = read_arpa(tmp_path / LM / "lm.arpa").probabilities
    assert (BEGIN, "TEN", "KNEES", END) in ngrams and (BEGIN, *tested.split(), END)[:6] not in ngrams
    assert read_lexicon(tmp_path / LM / "lexicon.txt")["KNEES"] == {("N", "IY", "Z"): 1.0}
    assert f"--lexicon={LM}/lexicon.txt" in (tmp_path / "exp/own/mono/graph_mixed/graph.json").read_text()
    status, messages = run("--set", "lms.mixed.without=[]")
    assert status == 2 and "add that set to lms.mixed.without" in messages
