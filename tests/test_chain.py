"""A recipe, the command and the API run every stage alike."""

import json
import subprocess
import sys

import pytest
import soundfile

import smallvoice
from smallvoice.adapt.registry import STAGES, VARIANTS
from smallvoice.io.tables import read_tsv

# The stage enrol only divides a test set, so the commands refuse it.
METHODS = [name for name in [*STAGES, *VARIANTS] if name != "enrol"] + ["cmllr+vtln", "truncate_adaptive+mllr+mllr"]
MODEL_OF = {method: "plp" if method == "lp_order" else "aged" for method in METHODS}
RECIPE = f"""
base: demo
corpus: {{training_adults: 6, training_children: 3, test_adults: 1, test_children: 3, utterances: 4}}
models:
  aged: &aged
    train: train_all
    age_groups: [16]
    hmm: {{type: mono, iterations: 10, gaussians: 100, garbage_gaussians: 8}}
    decode: {{lm_weight: 11, penalty: 1, beam: 60}}
    usage: {{hole_floor: 0}}  # by default the commands fill a codec's holes, and recipes do not
  plp: {{<<: *aged, frontend: plp}}
studies:
  main:
    - {{models: [aged], sets: [dev_child], lm: digits, methods: {[m for m in METHODS if MODEL_OF[m] == "aged"]}}}
    - {{models: [plp], sets: [dev_child], lm: digits, methods: [lp_order]}}
"""
ARPA = "exp/all/lm/digits/lm.arpa"


@pytest.fixture(scope="module")
def workdir(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chain")
    (folder / "all.yaml").write_text(RECIPE)
    done = subprocess.run([sys.executable, "-m", "smallvoice", "run", "all.yaml"], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def transcribe(cli, workdir, monkeypatch):
    monkeypatch.chdir(workdir)

    def records(method, data):
        model = f"exp/all/{MODEL_OF[method]}/model.npz"
        status, output, messages = cli("transcribe", model, data, "--method", method, "--lm", ARPA, "--format", "json")
        assert status == 0, messages
        return json.loads(output)

    return records


@pytest.mark.parametrize("method", METHODS)
def test_the_command_agrees_with_the_recipe(transcribe, workdir, method):
    folder = workdir / f"exp/all/{MODEL_OF[method]}/decode_dev_child_digits" / method.replace("+", "/")
    records = transcribe(method, "data/all/dev_child")
    words = [(record["utt"], word) for record in records for word in record["words"]]
    ctm = [line.split() for line in (folder / "hyp.ctm").open()]
    assert [(key, word["word"]) for key, word in words] == [(line[0], line[4]) for line in ctm] != []
    assert [word["start"] for _, word in words] == pytest.approx([float(line[2]) for line in ctm], abs=0.011)
    warps = {row["utt"]: float(row["warp"]) for row in read_tsv(folder / "adjustments.tsv")}
    assert {record["utt"]: record["warp"] for record in records} == warps


@pytest.mark.parametrize("method", METHODS)
def test_the_api_agrees_with_the_command(transcribe, method):
    path = "data/all/wav/dev_child000-000.wav"
    [record] = transcribe(method, path)
    model = smallvoice.load_model(f"exp/all/{MODEL_OF[method]}/model.npz")
    transcript = model.transcribe(*soundfile.read(path), method=method, lm=ARPA)
    assert (transcript.text, transcript.warp) == (record["text"], record["warp"])
    printed = [word["confidence"] for word in record["words"]]  # to three places
    assert [word.confidence for word in transcript.words] == pytest.approx(printed, abs=0.0006)


@pytest.mark.parametrize(("group", "own"), [("f3warp_group", "f3warp"), ("peaks_group", "peaks")])
def test_a_group_stage_differs_from_its_speakers_own(transcribe, group, own):
    assert transcribe(group, "data/all/dev_child") != transcribe(own, "data/all/dev_child")


def test_enrolment_is_for_recipes_alone(cli, model_file, recordings):
    status, _, messages = cli("transcribe", model_file, recordings, "--method", "enrol")
    assert status == 2 and "use smallvoice adapt" in messages
