"""Recipes under a real Slurm: tests/slurm/with_slurm.sh ./test.sh tests/slurm"""

import os
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(not os.environ.get("SMALLVOICE_TEST_SLURM"), reason="run it through with_slurm.sh")
RECIPES = {
    "demo": "base: demo",
    "sharded": """
base: demo
corpus: {training_adults: 12, training_children: 1, test_adults: 1, test_children: 2, utterances: 10}
models: {word: {hmm: {iterations: 2, gaussians_per_state: 1}}}
studies: {main: [{models: [word], sets: [dev_child], lm: digits}]}
""",
}


def running_jobs(folder):
    command = ["squeue", "--noheader", "--states", "running", "--format", "%i %k %Z"]
    return [
        line.split()[:2] for line in subprocess.check_output(command, text=True).splitlines() if str(folder) in line
    ]


@pytest.mark.parametrize(("name", "options"), [("sharded", ["--set", "shards=2", "--cores", "1"]), ("demo", [])])
def test_the_results_are_the_local_ones_though_a_job_is_cancelled(tmp_path, name, options):
    (tmp_path / "mine.yaml").write_text(RECIPES[name])
    command = [sys.executable, "-m", "smallvoice", "run", tmp_path / "mine.yaml", "--workdir"]
    subprocess.run([*command, tmp_path / "local"], check=True, capture_output=True)
    with (tmp_path / "messages").open("w") as messages:
        run = subprocess.Popen([*command, tmp_path / "kid's data", "--profile", "slurm", *options], stderr=messages)
        while not (
            list(tmp_path.glob("kid's data/exp/mine/word/.work/*/sum1.npz"))
            and (training := [job for job, comment in running_jobs(tmp_path) if comment.startswith("rule_train")])
        ):
            assert run.poll() is None, (tmp_path / "messages").read_text()
            time.sleep(0.05)
        subprocess.run(["scancel", training[0]], check=True)
        status = run.wait()
    said = (tmp_path / "messages").read_text()
    assert status == 0 and "failed: train word" in said, said
    for file in ("results.tsv", "word/model.npz"):
        assert (tmp_path / "kid's data/exp/mine" / file).read_bytes() == (
            tmp_path / "local/exp/mine" / file
        ).read_bytes()
