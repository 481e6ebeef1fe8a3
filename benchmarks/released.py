"""Today's code beside an earlier commit, on the same work.

python benchmarks/released.py CORPUS [--commit 9a965e7]       (speechocean762, in a git checkout)

Each trains `best` and decodes dev_child with it on one core, runs that again with nothing to do, and transcribes 3 s.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from commands import write_short
from recipes import job_costs

from smallvoice.data.datadir import read_data_dir
from smallvoice.io.tables import aligned
from smallvoice.scoring.scores import speaker_errors
from smallvoice.scoring.wer import total

CHECKOUT = Path(__file__).resolve().parents[1]
DECODE = "exp/speechocean762/best/decode_dev_child_open/vtln/cmllr_weighted/cmllr_weighted"


def check_out(commit: str, folder: Path) -> Path:
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", CHECKOUT, folder], check=True)
    subprocess.run(["git", "-C", folder, "checkout", "--quiet", commit], check=True)
    return folder


def measure(checkout: Path, corpus: Path, workdir: Path) -> dict[str, float]:
    def seconds(*arguments: object) -> float:
        command, started = [sys.executable, "-m", "smallvoice", *map(str, arguments)], time.monotonic()
        env = os.environ | {"PYTHONPATH": str(checkout / "src")}
        subprocess.run(command, cwd=workdir, env=env, check=True, capture_output=True)
        return time.monotonic() - started

    workdir.mkdir()
    seconds("run", "demo", "--workdir", "warm", "--cores", 1)  # so that most kernels are compiled
    seconds(*(run := ["run", DECODE, "--corpus", corpus, "--cores", 1]))
    costs, data = job_costs(workdir), read_data_dir(workdir / "data/speechocean762/dev_child")
    write_short(data, workdir / "short.wav")
    transcribe = ["transcribe", "exp/speechocean762/best/model.npz", "short.wav"]
    return {
        "train mono, CPU s": sum(s for job, s, _ in costs if job == "mono/train"),
        "train tri and best, CPU s": sum(s for job, s, _ in costs if job in ("tri/train", "best/train")),
        "decode, with features, CPU s": sum(s for job, s, _ in costs if "dev_child" in job and "score" not in job),
        "its WER": total(speaker_errors(workdir / DECODE)).wer,
        "rerun, s": np.median([seconds(*run) for _ in range(3)]),
        "transcribe 3 s, s": np.median([seconds(*transcribe) for _ in range(7)]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--commit", default="9a965e7")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        old = measure(check_out(args.commit, top / "old"), args.corpus.resolve(), top / "then")
        new = measure(CHECKOUT, args.corpus.resolve(), top / "now")
    rows = [
        {"work": key, args.commit: f"{old[key]:.1f}", "today": f"{new[key]:.1f}", "ratio": f"{old[key] / new[key]:.2f}"}
        for key in old
    ]
    print(*aligned(rows), sep="\n")


if __name__ == "__main__":
    main()
