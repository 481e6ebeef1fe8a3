"""The real workflow on a tiny synthetic corpus, in a folder with an awkward name."""

import re
import shutil
import subprocess
import sys

import pytest

from smallvoice.io.tables import read_tsv
from smallvoice.io.text import read_values
from smallvoice.workflow.resources import PIPELINE

RECIPE = """
base: demo
corpus: {training_adults: 6, training_children: 1, test_adults: 1, test_children: 3, utterances: 8}
models: {word: {hmm: {iterations: 6, gaussians_per_state: 1}}}
studies:
  main: [{models: [word], sets: [dev_child], lm: digits, methods: [none, vtln+cmllr]}]
  more: [{models: [word], sets: [dev_child], lm: digits, methods: [vtln]}]
"""
GATHERING = {"exp/tiny/results.log", "exp/tiny/report.log"}
PLAIN = "exp/tiny/word/decode_dev_child_digits"


def stamps(folder):
    files = [path for top in ("data", "exp") for path in (folder / top).rglob("*") if path.is_file()]
    return {str(path.relative_to(folder)): path.stat().st_mtime_ns for path in files}


def call(folder, *command):
    """The finished process, with the logs of the jobs that it ran in `ran`."""
    before = stamps(folder)
    done = subprocess.run([sys.executable, "-m", *command], cwd=folder, capture_output=True, text=True)
    done.ran = {path for path, stamp in stamps(folder).items() if path.endswith(".log") and before.get(path) != stamp}
    return done


def run(folder, *arguments):
    return call(folder, "smallvoice", "run", "tiny.yaml", "--cores", "2", *arguments)


def decode_jobs(*stages):
    return {f"{PLAIN}{stage}/{job}.log" for stage in stages for job in ("decode", "score")}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    (folder / "tiny.yaml").write_text(RECIPE)
    done = run(folder)
    assert done.returncode == 0, done.stderr
    return folder, done


@pytest.fixture
def folder(first_run, tmp_path):
    return shutil.copytree(first_run[0], tmp_path / "kid's $(data)")


def test_the_table(first_run):
    folder, done = first_run
    plain, adapted = read_tsv(folder / "exp/tiny/results.tsv")
    assert " ".join(plain) == "model test_set lm method words sub del ins wer ci_low ci_high dir"
    assert (plain["dir"], adapted["dir"]) == (PLAIN, f"{PLAIN}/vtln/cmllr")
    assert float(plain["ci_low"]) <= float(plain["wer"]) <= float(plain["ci_high"])
    assert float(adapted["wer"]) < float(plain["wer"])
    assert "vtln+cmllr" in done.stdout and "synthetic" in done.stdout and "train word" in done.stderr
    assert (
        f"WER {float(plain['wer']):.2f}%"
        in call(folder, "smallvoice", "score", "data/tiny/dev_child", f"{PLAIN}/hyp.txt").stdout
    )
    assert {row["by"] for row in read_tsv(folder / PLAIN / "wer.tsv")} == {"all", "speaker", "age", "sex", "pitch"}


def test_a_second_run_does_nothing_even_after_a_new_comment(folder):
    (folder / "tiny.yaml").write_text(RECIPE + "# a comment\n")
    before, done = stamps(folder), run(folder)
    assert stamps(folder) == before and "Nothing to do" in done.stderr and "vtln+cmllr" in done.stdout


def test_a_new_beam_reruns_decoding_and_scoring_only(folder):
    done = run(folder, "--set", "decode.beam=9")
    assert done.ran == decode_jobs("", "/vtln", "/vtln/cmllr") | GATHERING


def test_a_new_filter_count_reruns_from_the_features_on(folder):
    done = run(folder, "--set", "frontends.mfcc.filters=20", "--dry-run")
    assert not done.ran and "mfcc features of train_adult" in done.stdout and "train word" in done.stdout
    assert "prepare" not in done.stdout and "pitch" not in done.stdout


def test_a_deleted_stage_is_rebuilt_with_what_follows(folder):
    table = (folder / "exp/tiny/results.tsv").read_text()
    shutil.rmtree(folder / PLAIN / "vtln")
    assert run(folder).ran == decode_jobs("/vtln", "/vtln/cmllr") | GATHERING
    assert (folder / "exp/tiny/results.tsv").read_text() == table


def test_a_study_adds_its_rows(folder):
    assert run(folder, "more").ran == GATHERING
    assert [row["method"] for row in read_tsv(folder / "exp/tiny/results.tsv")] == [
        "none",
        "vtln+cmllr",
        "vtln",
    ]


def test_any_chain_is_a_target_also_for_plain_snakemake(folder):
    done = run(folder, f"{PLAIN}/vtln/mllr/")
    assert done.ran == decode_jobs("/vtln/mllr") and "vtln+mllr" in done.stdout
    options = ["--snakefile", str(PIPELINE / "Snakefile"), "--cores", "2", "--config", "recipe=tiny.yaml"]
    assert call(folder, "snakemake", f"{PLAIN}/pitchfb", *options).ran == decode_jobs("/pitchfb")


def test_unreadable_audio_is_named_and_counts_as_deletions(folder):
    (folder / "data/tiny/wav/dev_adult000-003.wav").write_text("junk")
    done = run(folder, "exp/tiny/word/decode_dev_adult_digits")
    assert done.returncode == 0 and "dev_adult000-003.wav: unreadable audio" in done.stderr
    lost = read_values(folder / "data/tiny/dev_adult/text")["dev_adult000-003"].split()
    assert int(read_tsv(folder / "exp/tiny/word/decode_dev_adult_digits/wer.tsv")[0]["del"]) >= len(lost)


def test_a_set_without_any_readable_audio_fails_cleanly(folder):
    for path in folder.glob("data/tiny/wav/dev_adult*"):
        path.write_text("junk")
    done = run(folder, "exp/tiny/word/decode_dev_adult_digits")
    assert done.returncode == 2 and "Traceback" not in done.stderr and "8 problems" in done.stderr
    assert not (folder / "exp/tiny/features/mfcc/dev_adult/feats.ark").exists()


def test_training_speakers_are_never_tested(folder):
    done = run(folder, "exp/tiny/word/decode_train_adult_digits")
    assert done.returncode == 2 and "is trained on speakers of 'train_adult'" in done.stderr and not done.ran
    # An overlap that the corpus does not declare is caught by the decode itself.
    for table in ("utt2spk", "spk2utt"):
        path = folder / "data/tiny/dev_adult" / table
        path.write_text(re.sub(r"dev_adult000(?!-)", "train_adult000", path.read_text()))
    done = run(folder, "exp/tiny/word/decode_dev_adult_digits")
    assert done.returncode == 2 and "was trained on train_adult000" in done.stderr
