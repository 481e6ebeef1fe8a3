"""What users stored with a release opens in this one, and gives the same words."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from released.store import CHILD, MODELS, PACKED, SWEEP, TREE, restore
from smallvoice.inference.model_file import ModelFile
from smallvoice.io.tables import read_tsv
from smallvoice.io.text import read_values
from smallvoice.search.graph import load_graph
from smallvoice.workflow.resources import PIPELINE

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/old.yaml"))
PLAIN = "exp/old/mono/decode_dev_child_digits"
# The jobs whose results have changed since each release. A survey measures the glottal quotients differently.
REDONE = {
    "9a965e7": {
        "exp/old/mono/survey_dev_child/survey.log",
        "exp/old/analysis/voices_supervised/analysis.log",
        "exp/old/report.log",
    }
}


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path, monkeypatch):
    """The stored folder. The current directory is a copy of it, as the release left it."""
    monkeypatch.chdir(restore(request.param, tmp_path / "work"))
    return request.param


def run(*arguments):
    command = [sys.executable, "-m", "smallvoice", "run", "old.yaml", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def step(name, record):
    """Run a step by hand, with the arguments that the release gave it."""
    arguments = json.loads(record.read_text())["arguments"]
    return subprocess.run([sys.executable, PIPELINE / f"steps/{name}.py", *arguments], capture_output=True, text=True)


def ages():
    return {path: path.stat().st_mtime_ns for path in Path("exp").rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("release", "model"),
    [(path, model) for path in RELEASES for model in json.loads((path / "words.json").read_text())],
    indirect=["release"],
    ids=lambda each: getattr(each, "name", each),
)
def test_a_model_gives_the_words_and_times_that_it_gave(cli, release, model):
    status, output, _ = cli("transcribe", model, CHILD, "--format", "json")
    assert status == 0
    for new, old in zip(json.loads(output), json.loads((release / "words.json").read_text())[model], strict=True):
        assert (new["utt"], new["text"], new["warp"]) == (old["utt"], old["text"], old["warp"])
        assert [word["start"] for word in new["words"]] == pytest.approx([w["start"] for w in old["words"]], abs=0.021)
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


def test_an_old_exp_redoes_only_what_has_changed(release):
    before, done = ages(), run("main", SWEEP)
    assert "vtln+cmllr" in done.stdout
    redone = {str(path) for path, age in ages().items() if path.suffix == ".log" and age != before[path]}
    assert redone == REDONE.get(release.name, set())
    assert all(Path(model).read_bytes() == (release / model).read_bytes() for model in MODELS)


def test_stored_features_graphs_and_states_remake_what_is_deleted(release):
    deleted = [f"{PLAIN}/vtln/cmllr/hyp.txt", "exp/old/sat/decode_dev_child_known/hyp.txt"]
    for name in deleted:
        Path(name).unlink()
    jobs = run().stderr
    assert "train" not in jobs and "features" not in jobs and "graph" not in jobs and "digits/vtln (" not in jobs
    assert all(read_values(Path(name)) == read_values(release / name) for name in deleted)
    assert read_tsv(Path("exp/old/results.tsv")) == read_tsv(release / "exp/old/results.tsv")
    assert "Nothing to do" in run().stderr


def test_a_stored_survey_gives_the_table_that_it_gave(release):
    table = Path("exp/old/analysis/voices_supervised/table.tsv")
    table.unlink()
    assert step("analysis", table.with_name("analysis.json")).returncode == 0
    assert read_tsv(table) == read_tsv(release / table)


@pytest.mark.parametrize(
    ("change", "redone", "kept"),
    [
        ("models.mono.decode.risk_scale=1", "decode mono", ["decode sat"]),
        ("models.sat.copies=[{warp: 1.1}]", "train sat", ["train mono", "decode mono"]),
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
