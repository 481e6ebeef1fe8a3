"""A result is valid by its content, and no file of the user's is lost. The recipe is `custom` on synthetic digits."""

import contextlib
import hashlib
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import tarfile
import time

import pytest

from helpers import synthetic_speaker
from smallvoice.audio.samples import write_audio
from smallvoice.io.tables import read_tsv
from workflow.tiny import arguments_of, run, snakemake, stamps, started, step

pytestmark = pytest.mark.long

RECIPE = """
base: custom
models: {mono: {hmm: {iterations: 5, gaussians: 60, garbage_gaussians: 2}}}
lms: {list: {phrases: phrases.txt}}
studies:
  main: [{models: [mono], sets: [test], lm: open}]
"""
DECODE, TABLE = "exp/tiny/mono/decode_test_open", "exp/tiny/results.tsv"
LISTED = "exp/tiny/mono/decode_test_list"
TRANSCRIPT = "corpus/test/kid0/s20-0.txt"


def jobs(done):
    assert done.returncode == 0, done.stderr
    return {os.path.basename(log).removesuffix(".log") for log in done.ran}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".snakemake" not in path.parts)
    return {path: path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    top = tmp_path_factory.mktemp("finished")
    people = {f"train/man{n}": (n, 30) for n in range(4)} | {f"test/kid{n}": (20 + n, 12) for n in range(2)}
    for name, (seed, age) in people.items():
        for key, (words, samples) in synthetic_speaker(seed, age=age, utterances=6 if age > 20 else 3).items():
            write_audio(top / f"corpus/{name}/{key}.wav", samples, 16000)
            (top / f"corpus/{name}/{key}.txt").write_text(" ".join(words))
    (top / "tiny.yaml").write_text(RECIPE)
    (top / "phrases.txt").write_text("one two\n")
    assert "train" in jobs(run(top, "--corpus", "corpus"))
    return top


@pytest.fixture
def study(finished, tmp_path):
    """A copy without Snakemake's notes, with new times. Its data directories still name the original's recordings."""
    return shutil.copytree(
        finished, tmp_path / "study", ignore=shutil.ignore_patterns(".snakemake"), copy_function=shutil.copy
    )


def test_a_copy_stays_cached_and_follows_its_own_corpus(study, finished):
    assert jobs(run(study)) == {"prepare"} and str(finished) not in (study / "data/tiny/test/wav.scp").read_text()
    words = int(read_tsv(study / TABLE)[0]["words"])
    (study / TRANSCRIPT).write_text(f"{(study / TRANSCRIPT).read_text()} one")
    assert jobs(run(study)) == {"prepare", "score", "coverage", "results", "report"}
    assert int(read_tsv(study / TABLE)[0]["words"]) == words + 1


def test_a_new_test_word_trains_nothing_though_it_has_new_phones(study):
    (study / TRANSCRIPT).write_text("nun judge")
    done = run(study)
    assert not jobs(done) & {"train", "features", "model"} and "garbage" not in done.stderr
    vocabulary = (study / "exp/tiny/lm/open/lm.arpa").read_text()
    assert "NUN" not in vocabulary and "lm" not in jobs(done), "an LM owes nothing to the test"
    assert float(read_tsv(study / TABLE)[0]["oov"]) > 0


def test_exchanged_recordings_of_one_size_and_time_are_noticed(study):
    one, other = study / "corpus/test/kid0/s20-0.wav", study / "corpus/test/kid1/s21-0.wav"
    size = max(path.stat().st_size for path in (one, other))
    for path in (one, other):
        os.truncate(path, size)
        os.utime(path, (1e9, 1e9))
    time.sleep(2.1)  # or the digests would be too new to be remembered
    before = jobs(run(study)) and (study / DECODE / "hyp.txt").read_text()
    for old, new in [(one, study / "spare"), (other, one), (study / "spare", other)]:
        old.rename(new)
    done = jobs(run(study))
    assert "decode" in done and "train" not in done and (study / DECODE / "hyp.txt").read_text() != before


def test_a_users_file_counts_by_its_content_whatever_its_time_and_name(study):
    run(study, LISTED)
    for words, when in [("three four", 1e9), ("five six", time.time() + 3600)]:
        (study / "older").write_text(words)
        os.utime(study / "older", (when, when))
        (study / "older").rename(study / "phrases.txt")
        assert jobs(run(study, LISTED)) == {"graph", "decode", "score", "coverage"}
        assert (study / LISTED / "hyp.txt").read_text().count(words.upper()) == 6
    (study / "phrases.txt").rename(study / "my {list}.txt")
    assert not jobs(run(study, LISTED, "--set", "lms.list.phrases='my {list}.txt'"))


def test_edited_results_are_kept_and_named_and_made_again(study, finished):
    edits = {
        "data/tiny/test/text": "s20-0 WRONG\n",
        "data/tiny/test/segments": "mine\n",
        f"{DECODE}/hyp.txt": (study / "data/tiny/test/text").read_text(),
        TABLE: "",
    }
    for name, text in edits.items():
        (study / name).write_text(text)
    done = run(study)
    assert "train" not in jobs(done) and "belongs in the corpus" in done.stderr and "outside exp/" in done.stderr
    for name, text in edits.items():
        [kept] = study.glob(f"{name}.kept-*")
        assert kept.read_text() == text and str(kept.relative_to(study)) in done.stderr
    assert (study / TABLE).read_text() == (finished / TABLE).read_text()


def test_an_edit_of_an_earlier_releases_data_is_kept_and_mentioned(study):
    (study / "data/tiny/prepare.json").write_text('{"step": "custom", "arguments": [], "software": {}}')
    (study / "data/tiny/test/text").write_text("s20-0 MINE\n")
    assert "are kept as NAME.kept-" in run(study, "data/tiny/test").stderr
    assert [path.read_text() for path in study.glob("data/tiny/test/text.kept-*")] == ["s20-0 MINE\n"]


def test_features_that_come_out_as_before_train_nothing(study):
    shutil.rmtree(study / "exp/tiny/features")
    (study / "data/tiny/corpus.json").write_text("")
    (study / "exp/tiny/pitch/test/pitch.json").write_text("{")
    assert jobs(run(study)) == {"prepare", "features", "pitch"}
    assert [path.name.partition(".kept")[0] for path in study.rglob("*.kept-*")] == ["corpus.json"]


def test_a_damaged_pass_is_made_again(study, finished):
    shutil.rmtree(study / "exp/tiny/mono")
    process = started(study, "exp/tiny/mono/.work/*/sum0.npz")
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    for path in study.glob("exp/tiny/mono/.work/**/*.npz"):
        path.write_bytes(b"")
    assert "so the passes are made again" in run(study).stderr
    assert (study / TABLE).read_text() == (finished / TABLE).read_text()


def test_a_run_keeps_the_settings_with_which_it_started(study, finished):
    shutil.rmtree(study / DECODE)
    (study / "data/tiny/prepare.log").unlink()
    process = started(study, "data/tiny/prepare.log")
    (study / "tiny.yaml").write_text(f"{RECIPE}decode: {{beam: 0.1}}\n")
    assert process.wait() == 0 and (study / TABLE).read_text() == (finished / TABLE).read_text()
    assert "decode" in jobs(run(study))


def test_the_table_loses_a_row_whose_stage_is_run_otherwise(study, finished):
    assert jobs(run(study, LISTED)) and len(read_tsv(study / TABLE)) == 1
    done = run(study, DECODE, "--set", "decode.beam=0.1")
    assert "no longer hold" in done.stderr and not read_tsv(study / TABLE)
    assert not (study / "exp/tiny/report.html").exists() and not (study / "exp/tiny/results.txt").exists()
    assert "kept" not in run(study).stderr and (study / TABLE).read_text() == (finished / TABLE).read_text()


def test_a_dry_run_gives_reasons_and_changes_nothing(study):
    (study / DECODE / "wer.tsv").write_text("edited")
    before = stamps(study)
    done = run(study, "--dry-run", "--set", "decode.beam=7", "--profile", "slurm")
    reasons = {line.partition(" (")[0]: line.partition("): ")[2] for line in done.stdout.splitlines()}
    assert reasons["decode mono test_open"] == "its setting beam changed" and "moved" in reasons["prepare the corpus"]
    assert reasons["score mono test_open"] == f"{DECODE}/wer.tsv changed after it was made"
    assert "train" not in done.stdout and "train mono" in done.stderr and " MB, 10 min)" in done.stdout
    more = "studies={main: [{models: [mono], sets: [test], lm: open, methods: [none, vtln]}]}"
    plain = snakemake(study, "-n", config=["decode={beam: 7}", more]).stdout
    assert "its setting beam changed" in plain and "results: its setting results" in plain and "results.1" not in plain
    assert snakemake(study, "--rulegraph").returncode == 0 and stamps(study) == before


def corpus_in_data(study):
    shutil.rmtree(study / "data/tiny")
    (study / "corpus").rename(study / "data/tiny")
    return ["--corpus", "data/tiny"], "move the corpus"


def link_to_own_directory(study):
    (study / "data/tiny/train").rename(study / "mine")
    (study / "mine/segments").write_text("mine\n")
    (study / "data/tiny/train").symlink_to(study / "mine")
    return [], "through this link"


def own_directory_in_data(study):
    for name in ("prepare.json", "prepare.log"):
        (study / "data/tiny" / name).unlink()
    return [], "did not make it"


def own_model_in_exp(study):
    (study / "exp/tiny/tri").mkdir()
    (study / "exp/tiny/tri/model.npz").write_text("mine")
    return ["exp/tiny/tri"], "did not make it"


def own_lm_in_exp(study):
    lm = "exp/tiny/lm/open/lm.arpa"
    return ["--set", f"lms.mine.arpa={lm}", "--set", "lms.open.order=3"], "would be overwritten"


@pytest.mark.parametrize(
    "arrange", [corpus_in_data, link_to_own_directory, own_directory_in_data, own_model_in_exp, own_lm_in_exp]
)
def test_a_recipe_touches_no_file_that_it_did_not_make(study, arrange):
    arguments, message = arrange(study)
    before, done = contents(study), run(study, *arguments)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr, done.stderr
    assert contents(study) == before


def test_plain_snakemake_has_the_same_guard(study):
    corpus_in_data(study)
    before, done = contents(study), snakemake(study, config=["corpus=data/tiny"])
    assert done.returncode == 2 and "move the corpus" in done.stderr and contents(study) == before


def test_a_recording_that_changes_during_a_run_is_not_recorded_as_the_old_one(study):
    shutil.rmtree(study / DECODE)
    process = started(study, f"{DECODE}/decode.log")
    os.killpg(process.pid, signal.SIGSTOP)
    with (study / "corpus/test/kid1/s21-2.wav").open("ab") as file:
        file.write(b"\0\0")
    os.killpg(process.pid, signal.SIGCONT)
    assert process.wait() == 2 and "s21-2.wav changed during the run" in (study / DECODE / "decode.log").read_text()


@pytest.fixture(scope="module")
def others(finished, tmp_path_factory):
    """A study that also has another front end, and a model with other states."""
    top = shutil.copytree(finished, tmp_path_factory.mktemp("others") / "study")
    other = "models.other={train: train, frontend: plp, hmm: {type: mono, iterations: 1, states: 2, gaussians: 60}}"
    jobs(run(top, "exp/tiny/other/decode_test_open", "exp/tiny/pitch/train/utt2f0", "--set", other))
    return top


@pytest.mark.parametrize(
    ("name", "record", "old", "new", "partner"),
    [
        ("decode", f"{DECODE}/decode", "features/mfcc/test", "features/plp/test", "mono/trained.npz"),
        ("decode", f"{DECODE}/decode", "features/mfcc/test", "features/mfcc/train", "data/tiny/test"),
        ("decode", f"{DECODE}/decode", "mono/graph_open", "other/graph_open", "mono/trained.npz"),
        ("decode", f"{DECODE}/decode", "pitch/test", "pitch/train", "data/tiny/test"),
        ("train", "exp/tiny/mono/train", "features/mfcc/train", "features/plp/train", "--frontend"),
        ("score", f"{DECODE}/score", "data/tiny/test", "data/tiny/train", "hyp.txt"),
        ("results", "exp/tiny/results", "mono/decode_test_open/", "other/decode_test_open/", ""),
    ],
)
def test_a_step_by_hand_names_two_inputs_that_do_not_belong_together(others, name, record, old, new, partner):
    before = contents(others)
    done = step(others, name, *(each.replace(old, new) for each in arguments_of(others / f"{record}.json")))
    assert done.returncode == 2 and "do not belong together" in done.stderr and contents(others) == before
    assert not partner or (new in done.stderr and partner in done.stderr)


def test_a_stage_by_hand_refuses_another_models_decode(others):
    previous = ["--stage", '{"stage": "cmllr"}', "--previous", "exp/tiny/other/decode_test_open/state.npz"]
    done = step(others, "decode", *arguments_of(others / DECODE / "decode.json"), *previous)
    assert done.returncode == 2 and "another model made that decode" in done.stderr


@pytest.mark.parametrize("out", ["data/tiny/test/text", "corpus/test/kid0/s20-0.wav", "exp/tiny/mono/model.npz"])
def test_a_step_by_hand_replaces_no_input_and_no_other_kind_of_file(others, out):
    before, done = contents(others), step(others, "pitch", "data/tiny/test", out)
    assert done.returncode == 2 and out in done.stderr and contents(others) == before


class History:
    """Random things that happen to a study. Each method is one, and `settings` are those of the next run."""

    def __init__(self, folder, seed):
        self.folder, self.random, self.settings = folder, random.Random(seed), {}

    def pick(self, *patterns):
        found = (path for pattern in patterns for path in self.folder.glob(pattern))
        return self.random.choice(sorted(path for path in found if path.is_file() and path.suffix != ".log"))

    def arguments(self):
        return [each for pair in self.settings.items() for each in ("--set", "=".join(pair))]

    def edit_a_transcript(self):
        path = self.pick(f"corpus/{self.random.choice(['train', 'test', 'test'])}/*/*.txt")
        status = path.stat()
        path.write_text(f"{path.read_text()} {self.random.choice(['two', 'nun', 'six'])}")
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))

    def exchange_two_recordings(self):
        one = self.pick("corpus/test/kid0/*.wav")
        other = self.pick("corpus/test/kid1/*.wav", "corpus/train/man0/*.wav")
        for old, new in [(one, self.folder / "spare"), (other, one), (self.folder / "spare", other)]:
            old.rename(new)

    def change_a_setting(self):
        choices = {"decode.beam": [1, 12], "models.mono.decode.penalty": [0, 9], "models.mono.hmm.iterations": [3, 5]}
        key = self.random.choice(sorted(choices))
        self.settings[key] = str(self.random.choice(choices[key]))

    def run_one_stage_otherwise(self):
        jobs(run(self.folder, DECODE, *self.arguments(), "--set", "decode.beam=0.5"))

    def move(self):
        self.folder = self.folder.rename(self.folder.with_name(f"moved {self.random.random()}"))

    def unpack_from_an_archive(self):
        with tarfile.open(archive := self.folder.with_name("study.tar"), "w") as tar:
            for path in self.folder.glob("[!.]*"):
                tar.add(path, path.name)
        self.folder = self.folder.with_name(f"unpacked {self.random.random()}")
        subprocess.run(["tar", "--warning=no-timestamp", "-xf", archive, f"--one-top-level={self.folder}"], check=True)

    def change_all_times(self):
        for path in sorted(self.folder.rglob("*")):
            os.utime(path, (when := time.time() + self.random.uniform(-1e5, 1e5), when))

    def damage_files(self):
        for _ in range(3):
            path = self.pick("exp/**/*", "data/**/*", ".snakemake/smallvoice/**/*", ".snakemake/digests/*")
            content = bytearray(path.read_bytes() or b"?")
            place = self.random.randrange(len(content))
            content[place] ^= 1
            path.write_bytes(self.random.choice([content, content[:place], b""]))

    def delete_a_file(self):
        self.pick("exp/**/*", "data/*/*/*").unlink()

    def kill_a_run(self):
        self.edit_a_transcript()
        command = [sys.executable, "-m", "smallvoice", "run", "tiny.yaml", *self.arguments()]
        process = subprocess.Popen(command, cwd=self.folder, stderr=subprocess.PIPE, start_new_session=True)
        for _ in range(self.random.randrange(1, 5)):
            process.stderr.readline()
        time.sleep(self.random.random())
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


EVENTS = [name for name in vars(History) if name not in ("pick", "arguments") and not name.startswith("_")]
FIRST_SEED, SEEDS = (int(each) for each in os.environ.get("SMALLVOICE_TEST_HISTORIES", "0 1").split())


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS))
def test_any_history_gives_the_results_of_a_fresh_run(study, tmp_path, seed):
    """Every event happens once, in a random order, and the study is compared with a fresh one after each half."""
    history = History(study, seed)
    events = history.random.sample(EVENTS, len(EVENTS))
    for number in range(2):
        for event in events[number::2]:
            getattr(history, event)()
        fresh = tmp_path / f"fresh{number}"
        shutil.copytree(history.folder, fresh, ignore=shutil.ignore_patterns("exp", "data", ".snakemake"))
        found = []
        for folder, corpus in [(history.folder, []), (fresh, ["--corpus", "corpus"])]:
            jobs(run(folder, *corpus, *history.arguments()))
            files = [TABLE, f"{DECODE}/nbest.tsv", "exp/tiny/mono/model.npz", "exp/tiny/results.txt"]
            found.append({name: hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in files})
        assert found[0] == found[1], events[number::2]
    assert not jobs(run(history.folder, *history.arguments()))


def test_a_record_says_what_its_results_were_made_from(finished):
    record = json.loads((finished / DECODE / "decode.json").read_text())
    files = {**record["outputs"], **record["inputs"]["graph"], **record["inputs"]["model"]}
    assert len(files) == 8 and "references" not in record["inputs"]
    assert files == {name: hashlib.sha256((finished / name).read_bytes()).hexdigest() for name in files}
