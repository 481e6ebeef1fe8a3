"""How the recipe `english` grows with its speech: its features and its models `mono`, `sat` and `network`.

python benchmarks/scale.py DATA [--every N] [--steps N]       (DATA is the recipe's data/english)

The smaller set is every N-th training speaker, and the larger has each of those ten times, under new names. The models
keep their size. The network's descent takes a fixed number of steps, so a few steps make the comparison stricter.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import yaml
from commands import timed
from recipes import job_costs

from smallvoice.data.datadir import read_data_dir, write_data_dir
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.io.tables import aligned
from smallvoice.workflow.resources import PIPELINE


def run(args: argparse.Namespace, speech: list[Utterance], times: int, top: Path) -> dict[str, tuple[float, int]]:
    """Return each job's CPU seconds and megabytes."""
    copies = [replace(u, id=f"{n}-{u.id}", speaker=f"{n}-{u.speaker}") for n in range(times) for u in speech]
    write_data_dir(top / "corpus/train", DataSet(tuple(copies)))
    (top / "corpus/test").symlink_to((args.data / "dev_child").resolve())
    (top / "corpus/lexicon.txt").symlink_to((args.data / "lexicon.txt").resolve())
    english = yaml.safe_load((PIPELINE / "conf/english.yaml").read_text())
    models = {name: english["models"][name] for name in ("mono", "sat", "network")}
    models["network"]["hmm"]["steps"] = args.steps
    recipe = {key: english[key] for key in ("frontends", "stages", "methods")} | {"models": models, "base": "custom"}
    (top / "scale.yaml").write_text(yaml.safe_dump(recipe | {"corpus": {"dir": "corpus"}}))
    timed("run", top / "scale.yaml", "exp/scale/network", "--workdir", top, "--cores", args.cores)
    hours = times * float((top / "data/scale/train/hours").read_text())  # that counts each file once
    stored = sum(path.stat().st_size for path in top.glob("exp/scale/features/*/train/*"))
    print(f"{hours:.2f} hours, with {stored / 1e6:.0f} MB of features", flush=True)
    jobs = {job: (seconds, megabytes) for job, seconds, megabytes in job_costs(top)}
    return jobs | {"all": (sum(seconds for seconds, _ in jobs.values()), max(peak for _, peak in jobs.values()))}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--steps", type=int, default=3000)
    parser.add_argument("--cores", type=int, default=2)
    args = parser.parse_args()
    speakers = list(read_data_dir(args.data / "train").by_speaker().values())[:: args.every]
    with tempfile.TemporaryDirectory() as name:
        one, ten = (run(args, [u for own in speakers for u in own], times, Path(name, str(times))) for times in (1, 10))
    rows = [
        {"job": job, "CPU s": round(seconds), "at ten times": round(ten[job][0])}
        | {"ratio": f"{ten[job][0] / seconds:.1f}", "MB": peak, "MB at ten times": ten[job][1]}
        | {"their ratio": f"{ten[job][1] / peak:.2f}"}
        for job, (seconds, peak) in one.items()
    ]
    print(*aligned(rows), sep="\n")


if __name__ == "__main__":
    main()
