"""How preparation, features and training grow with the speech, and what a second core gains.

python benchmarks/scale.py TRAIN TEST LEXICON       (data directories, such as speechocean762's train_adult)

The larger set is TRAIN at ten speeds, each copy with speakers of its own. The models keep their size.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import soxr
from recipes import job_costs

from smallvoice.io.atomic import write_lines
from smallvoice.io.audio import write_audio
from smallvoice.io.datadir import read_data_dir
from smallvoice.io.tables import aligned

SPEEDS = (1.0, 0.91, 0.93, 0.95, 0.97, 1.03, 1.05, 1.07, 1.09, 0.99)
SIZES = [
    "mono.hmm.gaussians=2000",
    *(f"{m}.hmm.{size}" for m in ("tri", "sat") for size in ("leaves=400", "gaussians=4000")),
]


def make_corpora(args: argparse.Namespace, top: Path) -> None:
    for u in read_data_dir(args.train).utterances:
        samples = u.samples(16000)
        for number, speed in enumerate(SPEEDS):
            path = top / f"10/train/{u.speaker}_{number}/{u.id}.wav"
            write_audio(path, soxr.resample(samples, 16000 * speed, 16000), 16000)
            write_lines(path.with_suffix(".txt"), [u.text])
    (top / "1/train").mkdir(parents=True)
    for folder in top.glob("10/train/*_0"):
        (top / "1/train" / folder.name).symlink_to(folder)
    for times in ("1", "10"):
        (top / times / "test").symlink_to(args.test.resolve())
        (top / times / "lexicon.txt").symlink_to(args.lexicon.resolve())


def run(corpus: Path, workdir: Path, cores: int, model: str) -> dict[str, object]:
    command = [sys.executable, "-m", "smallvoice", "run", "custom", f"exp/custom/{model}", "--corpus", corpus]
    started = time.monotonic()
    options = ["--workdir", workdir, "--cores", str(cores), *(f"--set=models.{size}" for size in SIZES)]
    subprocess.run([*command, *options], check=True)
    elapsed, costs = time.monotonic() - started, job_costs(workdir)
    cpu, memory = sum(cost[1] for cost in costs), max(cost[2] for cost in costs)
    return {"speech": f"{corpus.name} times", "cores": cores, "s": round(elapsed), "CPU s": round(cpu), "MB": memory}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("train", "test", "lexicon"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--model", choices=["mono", "tri", "sat"], default="mono", help="with those that align for it")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        make_corpora(args, top := Path(name))
        cases = [("1", 2), ("1", 1), ("10", 2)]
        print(
            *aligned([run(top / times, top / f"{times}on{cores}", cores, args.model) for times, cores in cases]),
            sep="\n",
        )


if __name__ == "__main__":
    main()
