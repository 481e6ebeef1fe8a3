"""A recipe that declares its own triphone models and brings its own language models."""

import re

import numpy as np
import pytest

from forked import forked
from smallvoice.io.tables import read_tsv
from smallvoice.io.text import read_values
from smallvoice.model.acoustic import load_model

pytestmark = pytest.mark.long

RECIPE = """
base: demo
corpus: {training_adults: 6, training_children: 1, test_adults: 1, test_children: 2, utterances: 8}
frontends: {narrow: {sample_rate: 8000}}
models:
  mono: {train: train_adult, hmm: {type: mono, iterations: 10, gaussians: 150}}
  sat:
    train: train_adult
    frontend: narrow
    aligner: mono
    method: vtln
    augmentation: [{warp: 1.05, duration: 1.5}]
    hmm: {type: sat, iterations: 5, leaves: 90, gaussians: 150, dimensions: 20, questions: questions.txt}
lms:
  trigram: {text: [train_adult], order: 3}
  jsgf: {grammar: digits.gram}
  list: {phrases: phrases.txt, lexicon: more.txt}
decode: {mbr_scale: 0.5}
methods: {both: vtln+cmllr}
studies:
  main:
    - {models: [sat], sets: [dev_child], lm: trigram, methods: [both]}
    - {models: [sat], sets: [dev_child], lm: jsgf}
    - {models: [sat], sets: [dev_child], lm: list}
"""
DECODE = "exp/own/sat/decode_dev_child"


def run(top, *arguments):
    done = forked(top, "smallvoice", "run", "kid's conf/own.yaml", "--workdir", "work", *arguments)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    top = tmp_path_factory.mktemp("own")
    (top / "kid's conf").mkdir()
    for name, text in {
        "own.yaml": RECIPE,
        "questions.txt": "sil\nN\nfricative: S Z F V TH\nvowel: IY IH EH AH AO OW UW EY AY\n",
        "digits.gram": "import <parts.*>;\npublic <string> = <digit>+;",
        "parts.gram": "public <digit> = zero | one | two | three | four | five | six | seven | eight | nine | oh;",
        "phrases.txt": "one two\nsix, zebra!\nnone\n",
        "more.txt": "none N AH1 N\n",
    }.items():
        (top / "kid's conf" / name).write_text(text)
    return top, run(top)


def test_each_language_model_shapes_the_output(ran):
    top, done = ran
    trigram, jsgf, _ = read_tsv(top / "work/exp/own/results.tsv")
    assert trigram["method"] == "both" and trigram["dir"].endswith("vtln/cmllr")
    assert float(trigram["wer"]) < 25 and float(jsgf["wer"]) < 70
    assert set(read_values(top / f"work/{DECODE}_list/hyp.txt").values()) <= {"ONE TWO", "SIX ZEBRA", "NONE"}
    assert "add their pronunciations: ZEBRA\n" in done.stderr


def test_training_warps_follow_the_speakers_scales(ran):
    work = ran[0] / "work"
    warps = dict(re.findall(r"(\S+): median warp (\S+)", (work / "exp/own/sat/train.log").read_text()))
    scales = read_values(work / "data/own/train_adult/spk2scale")
    assert np.corrcoef([(float(warps[key]), float(scales[key])) for key in scales], rowvar=False)[0, 1] < -0.7
    model = load_model(work / "exp/own/sat/model.npz")
    assert model.projection.shape == (20, 91) and model.frontend.sample_rate == 8000


def test_ctm_and_nbest_agree_with_the_text(ran):
    folder = ran[0] / f"work/{DECODE}_trigram/vtln/cmllr"
    texts, lines = read_values(folder / "hyp.txt"), [line.split() for line in (folder / "hyp.ctm").open()]
    assert {key: " ".join(fields[4] for fields in lines if fields[0] == key) for key in texts} == texts
    assert all(float(fields[3]) > 0 and 0 < float(fields[5]) <= 1 for fields in lines)
    assert {row["utt"]: row["words"] for row in read_tsv(folder / "nbest.tsv") if row["rank"] == "1"} == texts


def test_a_sweep_decodes_nothing_and_foretells_a_real_decode(ran):
    top, _ = ran
    done = run(top, f"{DECODE}_jsgf/sweep.tsv")
    assert "decode sat" not in done.stderr and "by LM weight" in done.stdout
    swept = {
        (float(r["lm_weight"]), float(r["penalty"])): r["wer"] for r in read_tsv(top / f"work/{DECODE}_jsgf/sweep.tsv")
    }
    weight, penalty = max(swept, key=lambda point: point[1])
    run(top, f"{DECODE}_jsgf", "--set", f"lms.jsgf.decode={{lm_weight: {weight}, penalty: {penalty}}}")
    assert read_tsv(top / f"work/{DECODE}_jsgf/wer.tsv")[0]["wer"] == swept[weight, penalty]


def test_an_imported_grammar_is_an_input(ran):
    top, _ = ran
    (top / "kid's conf/parts.gram").write_text("public <digit> = one | two;")
    jobs = run(top, "--dry-run").stdout
    assert "graph of sat and jsgf" in jobs and "train" not in jobs and "trigram" not in jobs
