"""What users stored with a release opens in this one, and gives the same words."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from forked import forked
from released.store import CHILD, MODELS, PACKED, SWEEP, TREE, restore
from smallvoice.base.shipped import shipped_file
from smallvoice.graphs.graph import load_graph
from smallvoice.io.tables import read_tsv
from smallvoice.io.text import read_values
from smallvoice.recognition.model_file import ModelFile, load_model_file, save_model_file
from smallvoice.workflow.resources import PIPELINE

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/old.yaml"))
RELEASED = [path for path in RELEASES if path.name != "2235ffb"]  # that commit wrote the same records as 50a06d8
PLAIN = "exp/old/mono/decode_dev_child_digits"
KEPT = ("train", "model", "features", "pitch", "prepare")  # the steps whose results are adopted


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path, monkeypatch):
    """The stored folder. The current directory is a copy of it, as the release left it."""
    monkeypatch.chdir(restore(request.param, tmp_path / "work"))
    return request.param


def run(*arguments):
    """The stored folders have zeros in place of their training speech, so its fit cannot be measured."""
    done = forked(".", "smallvoice", "run", "old.yaml", *arguments, "--set", "check_fit=false")
    assert done.returncode == 0, done.stderr
    return done


def step(name, record):
    """Run a step by hand, with the arguments that the release gave it."""
    arguments = json.loads(record.read_text())["arguments"]
    return forked(".", PIPELINE / f"steps/{name}.py", *arguments)


def ages():
    return {path: path.stat().st_mtime_ns for top in ("data", "exp") for path in Path(top).rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("release", "model"),
    [(path, model) for path in RELEASES for model in json.loads((path / "words.json").read_text())],
    indirect=["release"],
    ids=lambda each: getattr(each, "name", each),
)
def test_a_model_gives_the_words_and_times_that_it_gave(cli, release, model):
    status, output, _ = cli("transcribe", model, CHILD, "--format", "json")
    assert status == 0
    # The releases' `transcribe` timed a network's words with its priors, which put them up to 50 ms into the pauses.
    seconds = 0.051 if "network" in model else 0.021
    for new, old in zip(json.loads(output), json.loads((release / "words.json").read_text())[model], strict=True):
        assert (new["utt"], new["text"], new["warp"]) == (old["utt"], old["text"], pytest.approx(old["warp"]))
        assert [w["start"] for w in new["words"]] == pytest.approx([w["start"] for w in old["words"]], abs=seconds)
    assert Path(model).read_bytes() == (release / model).read_bytes()


@pytest.mark.parametrize("release", [path for path in RELEASES if (path / TREE).exists()], indirect=True)
def test_a_stored_tree_gives_the_words_that_it_gave(cli, release, monkeypatch):
    monkeypatch.setattr(ModelFile, "graph_with", lambda *_: load_graph(release / TREE))
    heard = [each["text"] for each in json.loads(cli("transcribe", PACKED, CHILD, "--format", "json")[1])]
    assert heard == [each["text"] for each in json.loads((release / "words.json").read_text())[PACKED]]


def test_a_model_aligns_the_phones_that_it_did(cli, release):
    assert cli("align", MODELS[0], CHILD, "aligned")[0] == 0
    new, old = ([line.split() for line in (top / "phones.ctm").open()] for top in (Path("aligned"), release))
    assert [line[4] for line in new] == [line[4] for line in old]


def redone(*arguments):
    """The finished run, with the steps of the jobs that it ran in `steps`."""
    before, done = ages(), run(*arguments)
    done.steps = {path.stem for path, age in ages().items() if path.suffix == ".log" and age != before.get(path)}
    return done


@pytest.mark.long
@pytest.mark.parametrize("release", RELEASED, indirect=True, ids=lambda path: path.name)
def test_an_old_exp_keeps_its_features_and_models_and_redoes_its_decodes(release):
    before = ages()
    assert "train" not in run("--dry-run").stdout and ages() == before
    done = redone("main", SWEEP)
    assert "vtln+cmllr" in done.stdout and "Its decodes are made again" in done.stderr
    assert "decode" in done.steps and done.steps.isdisjoint(KEPT) and ".snakemake" not in done.stderr
    assert {path.stem for path in Path().rglob("*.kept-*")} <= {"results.tsv", "results.txt", "report.html"}
    assert all(Path(model).read_bytes() == (release / model).read_bytes() for model in MODELS)
    assert read_values(Path(PLAIN, "vtln/cmllr/hyp.txt")) == read_values(release / PLAIN / "vtln/cmllr/hyp.txt")
    assert run().stderr.startswith("Nothing to do")


@pytest.mark.parametrize("release", RELEASES[:1], indirect=True)
def test_an_old_exp_is_adopted_without_snakemakes_notes_and_whatever_its_times(release):
    shutil.rmtree(".snakemake")
    for number, path in enumerate(sorted(Path("exp").rglob("*"))):
        os.utime(path, (1e9 + number % 7, 1e9 + number % 7))
    done = redone("exp/old/sat")
    assert done.steps == set() and "Without its .snakemake/" in done.stderr
    assert not Path("exp/old/results.tsv").exists(), "no later run could tell which of its rows are stale"
    [kept] = Path("exp/old").glob("results.tsv.kept-*")
    assert kept.read_bytes() == (release / "exp/old/results.tsv").read_bytes() and kept.name in done.stderr
    assert "train sat" in run("--set", "models.mono.hmm.iterations=9", "--dry-run").stdout


@pytest.mark.parametrize("release", RELEASED[:1], indirect=True)
def test_a_model_that_was_stale_already_is_not_adopted(release):
    with Path("data/old/train_adult/text").open("a") as file:
        file.write("\n")
    assert "train mono" in run("--dry-run").stdout


def test_a_stored_graph_and_state_give_the_words_that_they_gave(release):
    folder = Path(PLAIN, "vtln/cmllr")
    (folder / "hyp.txt").unlink()
    assert step("decode", folder / "decode.json").returncode == 0
    assert read_values(folder / "hyp.txt") == read_values(release / folder / "hyp.txt")


def test_a_stored_survey_gives_the_table_that_it_gave(release):
    table = Path("exp/old/analysis/voices_supervised/table.tsv")
    table.unlink()
    assert step("analysis", table.with_name("analysis.json")).returncode == 0
    for new, old in zip(read_tsv(table), read_tsv(release / table), strict=True):
        assert new.keys() == old.keys()
        assert all(new[key] == old[key] or float(new[key]) == pytest.approx(float(old[key]), rel=1e-3) for key in old)


@pytest.mark.parametrize("release", RELEASED, indirect=True, ids=lambda path: path.name)
@pytest.mark.parametrize(
    ("change", "redone", "kept"),
    [
        ("models.mono.usage.risk_scale=1", "give mono its defaults", ["train", "give sat"]),
        ("models.sat.copies=[{warp: 1.1}]", "train sat", ["train mono", "features"]),
    ],
)
def test_an_old_exp_still_sees_a_real_change(release, change, redone, kept):
    jobs = run("--set", change, "--dry-run").stdout
    assert redone in jobs and not any(job in jobs for job in kept)


def with_version(path, version):
    with np.load(path) as stored:
        arrays = dict(stored)
    header = json.loads(arrays["header"].tobytes()) | {"version": version}
    np.savez(path, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})


def test_a_newer_model_asks_for_an_upgrade(cli, release):
    with_version(MODELS[0], 99)
    status, _, messages = cli("transcribe", MODELS[0], CHILD)
    assert status == 2 and MODELS[0] in messages and "upgrade smallvoice" in messages


@pytest.mark.parametrize(
    ("newer", "name", "record"),
    [
        ("exp/old/mono/graph_digits/graph.npz", "decode", f"{PLAIN}/decode.json"),
        (f"{PLAIN}/state.npz", "decode", f"{PLAIN}/vtln/decode.json"),
        ("exp/old/mono/survey_dev_child/survey.npz", "analysis", "exp/old/analysis/voices_supervised/analysis.json"),
    ],
)
def test_any_other_newer_file_asks_for_an_upgrade(release, newer, name, record):
    with_version(newer, 99)
    done = step(name, Path(record))
    assert done.returncode == 2 and newer in done.stderr and "upgrade smallvoice" in done.stderr


@pytest.mark.parametrize("name", ["english", "english-encoder"])
def test_a_model_made_from_a_shipped_one_outlives_its_replacement(name, tmp_path, monkeypatch):
    save_model_file(path := tmp_path / "own.npz", before := load_model_file(shipped_file(name)))
    monkeypatch.setattr("smallvoice.model.format.shipped_file", lambda _: Path(__file__))
    after = load_model_file(path).acoustic
    assert bool(after.encoder_network) == (name == "english-encoder")
    np.testing.assert_allclose(after.network.weights["exit"], before.acoustic.network.weights["exit"], atol=1e-6)
