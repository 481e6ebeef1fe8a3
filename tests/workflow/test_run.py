"""The real workflow on a tiny synthetic corpus, in a folder with an awkward name."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import yaml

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
MODEL = "exp/tiny/word/model.npz"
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


def test_snakemake_is_started_again_only_after_a_change(folder, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    done = run(folder)
    assert "Nothing to do" in done.stderr and "snakemake.cli" not in done.stderr
    os.utime(folder / PLAIN / "wer.tsv")
    assert "snakemake.cli" in run(folder).stderr


def test_a_second_run_does_nothing_even_after_a_new_comment(folder):
    (folder / "tiny.yaml").write_text(RECIPE + "# a comment\n")
    before, done = stamps(folder), run(folder)
    assert stamps(folder) == before and "Nothing to do" in done.stderr and "vtln+cmllr" in done.stdout


def test_a_new_beam_reruns_decoding_and_scoring_only(folder):
    done = run(folder, "--set", "decode.beam=9")
    assert done.ran == decode_jobs("", "/vtln", "/vtln/cmllr") | GATHERING


def test_new_defaults_reach_the_model_file_and_rerun_nothing(folder):
    def warps():
        output = call(folder, "smallvoice", "transcribe", MODEL, "data/tiny/dev_child", "--format", "json").stdout
        return {record["warp"] for record in json.loads(output)}

    assert max(warps()) < 1
    done = run(folder, "--set", "models.word.usage.method=none")
    assert not done.ran and f"new defaults in {MODEL}" in done.stderr and warps() == {1}
    (folder / MODEL).unlink()
    assert "exp/tiny/word/train.log" in run(folder, MODEL, "--set", "models.word.usage.method=none").ran
    assert warps() == {1}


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


def test_one_changed_recording_reruns_what_depends_on_it(folder):
    (folder / "data/tiny/wav/train_adult000-000.wav").touch()
    shutil.copy(folder / "data/tiny/wav/dev_child001-000.wav", folder / "data/tiny/wav/dev_child000-000.wav")
    ran = run(folder).ran - GATHERING - decode_jobs("", "/vtln", "/vtln/cmllr")
    assert ran == {"exp/tiny/features/mfcc/dev_child/features.log", "exp/tiny/pitch/dev_child/pitch.log"}
    heard = read_values(folder / PLAIN / "vtln/cmllr/hyp.txt")
    assert heard["dev_child000-000"] != read_values(folder / "data/tiny/dev_child/text")["dev_child000-000"]


def test_data_that_come_out_as_before_redo_nothing(folder):
    assert run(folder, "--set", "corpus.test_adults=2").ran == {"data/tiny/prepare.log"}


def test_a_new_word_rebuilds_graphs_and_not_features(folder):
    (folder / "more.txt").write_text("NOUGHT OH\n")
    jobs = run(folder, "--set", "lms.digits.lexicon=more.txt", "--dry-run").stdout
    assert "graph of word" in jobs and "features" not in jobs and "train" not in jobs


def test_a_step_s_new_version_reruns_it(folder):
    raised = "from smallvoice.workflow.versions import VERSIONS; VERSIONS['score'] += 1; import smallvoice.__main__"
    command = [sys.executable, "-c", raised, "run", "tiny.yaml", "--dry-run"]
    jobs = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
    assert "score word" in jobs and "decode word" not in jobs


def test_a_stage_s_new_revision_reruns_it_and_what_follows(folder):
    raised = "from smallvoice.workflow.versions import REVISIONS; REVISIONS['vtln'] = 1; import smallvoice.__main__"
    command = [sys.executable, "-c", raised, "run", "tiny.yaml", "--dry-run"]
    jobs = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout.splitlines()
    assert {job for job in jobs if job.startswith("decode")} == {
        "decode word dev_child_digits/vtln",
        "decode word dev_child_digits/vtln/cmllr",
    }


def test_each_stage_records_how_it_was_made(first_run):
    trained, warped = (
        json.loads((first_run[0] / p).read_text()) for p in ("exp/tiny/word/train.json", f"{PLAIN}/vtln/decode.json")
    )
    assert (trained["seed"], trained["settings"]["iterations"], trained["software"]["numpy"]) == (0, 6, np.__version__)
    assert (warped["step"], warped["stage"]["stage"], warped["settings"]["beam"]) == ("decode", "vtln", 60)


def same_results(folder, first_run):
    names = ("exp/tiny/results.tsv", "exp/tiny/word/model.npz", f"{PLAIN}/vtln/cmllr/nbest.tsv", f"{PLAIN}/hyp.ctm")
    return all((folder / name).read_bytes() == (first_run[0] / name).read_bytes() for name in names)


def test_shards_and_cores_change_no_result(first_run, folder):
    done = call(folder, "smallvoice", "run", "tiny.yaml", "--cores", "3", "--set", "shards=2")
    assert "train word, shard 1" in done.stderr and "dev_child_digits/vtln, shard 1" in done.stderr
    assert "passes already made: 7" in (folder / "exp/tiny/word/train.log").read_text()
    assert same_results(folder, first_run) and not list(folder.glob("exp/tiny/word/.work"))
    assert not run(folder).ran, "without the key, the finished jobs keep their shards"


def test_more_shards_than_speakers(first_run, folder):
    jobs = run(folder, "--set", "shards=4", "--dry-run").stdout
    assert "dev_child_digits, shard 2" in jobs and "dev_child_digits, shard 3" not in jobs
    options = json.loads((folder / PLAIN / "decode.json").read_text())["arguments"]
    for shard in (*(["--shard", str(number)] for number in range(4)), []):
        subprocess.run(
            [sys.executable, PIPELINE / "steps/decode.py", *options, "--shards", "4", *shard], cwd=folder, check=True
        )
    assert same_results(folder, first_run)


def test_training_resumes_though_its_tables_were_written_again(folder):
    arguments = json.loads((folder / "exp/tiny/word/train.json").read_text())["arguments"]
    command = [sys.executable, PIPELINE / "steps/train.py", *arguments, "--shard"]
    for number in "01":
        subprocess.run([*command, number, "0", "done"], cwd=folder, check=True)
        (folder / "data/tiny/train_adult/text").touch()
    assert len(list(folder.glob("exp/tiny/word/.work/*/sum*"))) == 2


def started(folder, sign, *arguments):
    """A run, once a file of that pattern has appeared."""
    command = [sys.executable, "-m", "smallvoice", "run", "tiny.yaml", *arguments]
    process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL, start_new_session=True)
    while not list(folder.glob(sign)):
        assert process.poll() is None
        time.sleep(0.005)
    return process


def test_a_run_that_is_killed_again_and_again_gives_the_same_result(first_run, tmp_path):
    (tmp_path / "tiny.yaml").write_text(RECIPE)
    for sign, kill in [
        ("data/tiny/wav/*.wav", os.killpg),
        ("exp/tiny/features/mfcc/*/.*.partial", os.killpg),
        ("exp/tiny/word/.work/*/sum2.npz", os.killpg),
        (f"{PLAIN}/vtln/decode.log", os.kill),  # the run alone, which leaves its job behind
    ]:
        process = started(tmp_path, sign)
        kill(process.pid, signal.SIGKILL)
        process.wait()
    assert run(tmp_path).returncode == 0 and same_results(tmp_path, first_run)
    assert re.search("passes already made: [3-7]", (tmp_path / "exp/tiny/word/train.log").read_text())
    assert not list(tmp_path.rglob("*.partial"))


def test_a_second_run_is_refused_while_the_first_lives(folder):
    shutil.rmtree(folder / PLAIN / "vtln/cmllr")
    first = started(folder, f"{PLAIN}/vtln/cmllr/decode.log")
    os.killpg(first.pid, signal.SIGSTOP)
    second = run(folder)
    os.killpg(first.pid, signal.SIGCONT)
    assert second.returncode == 2 and f"in use by the process {first.pid} " in second.stderr and first.wait() == 0


def test_a_run_that_finds_no_room_says_so_and_resumes(first_run, folder):
    """A limit on the size of files stands for a full disk."""
    (folder / "exp/tiny/word/model.npz").unlink()
    command = ["bash", "-c", 'ulimit -f 200; exec "$0" -m smallvoice run tiny.yaml', sys.executable]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 1 and "no room to write it" in done.stderr and "Traceback" not in done.stderr
    assert run(folder).returncode == 0 and same_results(folder, first_run)


def test_the_generic_profile_submits_jobs_with_their_needs(first_run, folder, tmp_path, monkeypatch):
    # A mock of qsub, which runs the job at once.
    (tmp_path / "qsub").write_text('#!/bin/bash\necho "$@" >> submitted\nbash "${@: -1}" > /dev/null 2>&1\necho 1\n')
    (tmp_path / "qsub").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    assert "would pass its $ to a shell" in run(folder, "--profile", "generic").stderr
    plain = folder.rename(tmp_path / "kid's data")
    shutil.rmtree(plain / PLAIN / "vtln/cmllr")
    assert run(plain, "--profile", "generic").returncode == 0 and same_results(plain, first_run)
    [job] = (plain / "submitted").read_text().splitlines()
    assert re.search(r"-pe smp 2 -l h_rt=\d+ -l mem_free=\d+M", job)


def test_the_next_run_cancels_what_a_killed_one_left_with_another_scheduler(folder, tmp_path, monkeypatch):
    for name, script in {"qsub": "echo 4711", "qdel": 'echo "$@" > cancelled'}.items():  # mocks
        (tmp_path / name).write_text(f"#!/bin/bash\n{script}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    plain = folder.rename(tmp_path / "kid's data")
    shutil.rmtree(plain / PLAIN / "vtln/cmllr")
    killed = started(plain, ".snakemake/smallvoice.jobs", "--profile", "generic")
    killed.kill()
    killed.wait()
    refused = run(plain)
    assert refused.returncode == 2 and "the jobs 4711 may still run" in refused.stderr and not refused.ran
    assert run(plain, MODEL, "--profile", "generic").returncode == 0 and (plain / "cancelled").read_text() == "4711\n"


def test_snakemake_finds_nothing_to_lint(tmp_path):
    done = call(tmp_path, "snakemake", "--lint", "--snakefile", str(PIPELINE / "Snakefile"))
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(("name", "locks"), [("smallvoice", []), ("smallvoice-ssl", ["ssl.txt"])])
def test_the_conda_files_name_the_versions_of_the_lock_files(name, locks):
    conda = yaml.safe_load((PIPELINE / f"envs/{name}.yaml").read_text())
    lines = [line for lock in ("requirements.lock", *locks) for line in (PIPELINE / "envs" / lock).open()]
    assert conda["dependencies"][-1]["pip"] == [line.strip() for line in lines if not line.startswith("#")]
