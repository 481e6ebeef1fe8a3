"""How long a run takes that has nothing to do, beside an earlier commit: the demo, and a corpus of many recordings.

python benchmarks/rerun.py [COUNT] [--commit 50a06d8]       (in a git checkout)

The corpus is COUNT short recordings of noise with a transcript beside each, and the run makes their features.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from released import CHECKOUT, check_out
from smallvoice.audio.samples import write_audio
from smallvoice.io.tables import aligned

RUNS = {"the demo": ["demo"], "many recordings": ["custom", "exp/custom/features/mfcc/train", "--corpus", "../corpus"]}


def make_corpus(top: Path, count: int) -> None:
    rng = np.random.default_rng(0)
    for number in range(count):
        path = top / ("train" if number >= 20 else "test") / f"child{number // 20}" / f"{number}.wav"
        write_audio(path, rng.normal(0, 1000, 4000), 16000)
        path.with_suffix(".txt").write_text("the dog")


def seconds(checkout: Path, workdir: Path, arguments: list[str]) -> float:
    workdir.mkdir(exist_ok=True)
    command, started = [sys.executable, "-m", "smallvoice", "run", *arguments], time.monotonic()
    env = os.environ | {"PYTHONPATH": str(checkout / "src")}
    subprocess.run(command, cwd=workdir, env=env, check=True, capture_output=True)
    return time.monotonic() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("count", type=int, nargs="?", default=10_000)
    parser.add_argument("--commit", default="50a06d8")
    args, rows = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        make_corpus(top / "corpus", args.count)
        places = [(check_out(args.commit, top / "old"), top / "then"), (CHECKOUT, top / "now")]
        for work, arguments in RUNS.items():
            turns = [[seconds(*place, arguments) for place in places] for _ in range(8)]  # the first does the work
            old, new = np.median(turns[1:], axis=0)
            rows.append({"rerun": work, f"{args.commit}, s": f"{old:.2f}", "today, s": f"{new:.2f}"})
    print(*aligned(rows), sep="\n")


if __name__ == "__main__":
    main()
