"""Training up to SAT, and an adapted decode, beside Kaldi's own programs.

python benchmarks/kaldi.py CORPUS       (speechocean762)

Put the programs of `micromamba create -c conda-forge "kaldi=*=cpu*"` last on the PATH. Both systems have one core, our
features, the sizes of the recipe's `mono`, `tri` and `sat`, and the LM `known`. Each trains by its own usual schedule.
Both decode with our LM weight, at the recipe's beam and limit on active states, and then with narrower searches.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from kaldi_system import Kaldi
from recipes import job_costs

from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import transcripts
from smallvoice.io.tables import aligned
from smallvoice.lexicon.lexicon import read_lexicon
from smallvoice.scoring.scores import speaker_errors
from smallvoice.scoring.wer import count_errors, total

DATA, EXP = Path("data/speechocean762"), Path("exp/speechocean762")
DECODE = EXP / "sat/decode_dev_child_known/cmllr"
SEARCHES = [(11, 2000), (9, 1000), (7, 300)]  # the beam, and max_active


def wer(heard: dict[str, list[str]]) -> str:
    said = transcripts(read_data_dir(DATA / "dev_child").utterances)
    return f"{total(count_errors(words, heard.get(key, [])) for key, words in said.items()).wer:.1f}"


def our_decode(corpus: Path, beam: float, max_active: int) -> dict[str, object]:
    """Measure one of our decodes, after training the model if there is none."""
    search = [
        f"--set=models.sat.decode.{key}={value}" for key, value in {"beam": beam, "max_active": max_active}.items()
    ]
    command = [sys.executable, "-m", "smallvoice", "run", DECODE, "--corpus", corpus, "--cores", "1", *search]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    row = {"system": "smallvoice", "beam": beam, "max_active": max_active}
    return row | {"WER": f"{total(speaker_errors(DECODE)).wer:.1f}", "CPU s": round(our_seconds("decode"))}


def our_seconds(step: str) -> float:
    return sum(seconds for job, seconds, _ in job_costs(Path()) if Path(job).name == step)


def compare(corpus: Path) -> None:
    """Run both systems in the current directory, which must be empty."""
    rows, ours = [our_decode(corpus, *search) for search in SEARCHES], our_seconds("train")
    for name, own in {"train": "train_adult", "test": "dev_child"}.items():
        Path(name).symlink_to(DATA / own)
        for suffix in ("ark", "scp"):
            Path(f"{name}.{suffix}").symlink_to(EXP / "features/mfcc" / own / f"feats.{suffix}")
    kaldi = Kaldi(Path(), read_lexicon(DATA / "lexicon.txt"))
    kaldi.cpu_seconds = 0
    kaldi.train(mono_gaussians=2000, leaves=400, gaussians=4000)
    print(
        f"Training: {ours:.0f} CPU s, and Kaldi {kaldi.cpu_seconds:.0f}: {kaldi.cpu_seconds / ours:.1f} times as much"
    )
    kaldi.compile_graph(EXP / "lm/known.dev/lm.arpa")
    for beam, max_active in SEARCHES[:2]:
        kaldi.cpu_seconds, row = 0, {"system": "Kaldi", "beam": beam, "max_active": max_active}
        rows.append(row | {"WER": wer(kaldi.decode(19, beam, max_active)), "CPU s": round(kaldi.cpu_seconds)})
    print(*aligned(rows), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="work in this new folder, and keep it")
    args = parser.parse_args()
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
    with tempfile.TemporaryDirectory() as scratch:
        corpus, folder = args.corpus.resolve(), args.keep or Path(scratch, "work")
        folder.mkdir()
        os.chdir(folder)
        compare(corpus)


if __name__ == "__main__":
    main()
