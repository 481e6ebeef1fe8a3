"""Training `mono` in two shards on Slurm, beside the same on one machine. Each has two cores in all.

tests/slurm/with_slurm.sh python benchmarks/cluster.py CORPUS       (speechocean762)
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import numpy as np
from commands import timed

from smallvoice.model.acoustic import load_model

FEATURES, MONO = "exp/speechocean762/features/mfcc/train_adult/feats.ark", "exp/speechocean762/mono"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    corpus = parser.parse_args().corpus
    with tempfile.TemporaryDirectory() as top:
        timed("run", FEATURES, "--corpus", corpus, "--workdir", top)
        local = timed("run", MONO, "--workdir", top, "--cores", 2).seconds
        means = load_model(Path(top, MONO, "model.npz")).mixtures.means
        shutil.rmtree(Path(top, MONO))
        sharded = timed("run", MONO, "--workdir", top, "--cores", 1, "--profile", "slurm", "--set", "shards=2").seconds
        is_same = np.array_equal(means, load_model(Path(top, MONO, "model.npz")).mixtures.means)
    print(f"local {local:.0f} s, Slurm {sharded:.0f} s: {sharded / local:.2f} times. The same means: {is_same}")


if __name__ == "__main__":
    main()
