"""Store the files of a release, and put them back into a working directory.

Run it with the release and flite installed, on a folder that holds the recipes `old.yaml`, `tables.yaml` and
`every_key.yaml`, and the grammar `digits.gram`:

    python -m tests.released.store tests/released/COMMIT

Files that serve only to train are too large to keep. Zeros of the same size and age stand in for them, so that a run
which wrongly made anything from them again would fail.
"""

import gzip
import json
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from smallvoice.graphs.graph import save_graph
from smallvoice.recognition.model_file import load_model_file

from .columns import written_columns
from .commands import output_of
from .english import store_english
from .names import built_in_recipes, interface, with_every_key

CHILD = "data/old/dev_child"
MODELS = ("exp/old/mono/model.npz", "exp/old/sat/model.npz", "adapted.npz")
PACKED, TREE = "exp/old/network/with_open.npz", "tree.npz"  # a network with a large model's kind of LM, and its graph
SWEEP = "exp/old/mono/decode_dev_child_digits/sweep.tsv"
_ZEROED = re.compile(r"wav/(?!dev_child)|train_adult/feats\.ark|\.(png|html|log)$")
_BOOKKEEPING = "bookkeeping.json.gz"  # what git does not keep: each file's age, and Snakemake's records


def restore(release, workdir):
    """The working directory as the release left it."""
    shutil.copytree(release, workdir)
    stored = json.loads(gzip.decompress((release / _BOOKKEEPING).read_bytes()))
    for name, text in stored["snakemake"].items():
        (workdir / name).parent.mkdir(parents=True, exist_ok=True)
        (workdir / name).write_text(text)
    for name, (size, changed) in stored["files"].items():
        if _ZEROED.search(name):
            (workdir / name).write_bytes(bytes(size))
        os.utime(workdir / name, ns=(changed, changed))
    return workdir


def _store_working_directory(release, workdir):
    shutil.copy(release / "old.yaml", workdir)
    output_of(workdir, "run", "old.yaml", "main", SWEEP, PACKED)
    save_graph(release / TREE, load_model_file(workdir / PACKED).graph_with({}))
    output_of(workdir, "adapt", MODELS[0], CHILD, release / "adapted.npz")
    shutil.copy(release / "adapted.npz", workdir)
    output_of(workdir, "align", MODELS[0], CHILD, "aligned")
    shutil.copy(workdir / "aligned/phones.ctm", release)
    words = {
        model: json.loads(output_of(workdir, "transcribe", model, CHILD, "--format", "json"))
        for model in (*MODELS, PACKED)
    }
    (release / "words.json").write_text(json.dumps(words) + "\n")

    def files_in(*folders):
        paths = (path for folder in folders for path in sorted((workdir / folder).rglob("*")) if path.is_file())
        return {str(path.relative_to(workdir)): path for path in paths}

    files = files_in("data", "exp")
    for name, path in files.items():
        (release / name).parent.mkdir(parents=True, exist_ok=True)
        if not _ZEROED.search(name):
            shutil.copy(path, release / name)
    stored = {
        "files": {name: (path.stat().st_size, path.stat().st_mtime_ns) for name, path in files.items()},
        "snakemake": {name: path.read_text() for name, path in files_in(".snakemake/metadata").items()},
    }
    (release / _BOOKKEEPING).write_bytes(gzip.compress(json.dumps(stored).encode(), mtime=0))


def _store(release, workdir):
    _store_working_directory(release, workdir)
    store_english(release, workdir)
    (release / "interface.json").write_text(json.dumps(interface(workdir), indent=1) + "\n")
    (release / "recipes.yaml").write_text(built_in_recipes())
    (release / "every_key.yaml").write_text(with_every_key(release / "every_key.yaml"))
    shutil.copy(release / "tables.yaml", workdir)
    columns = written_columns(workdir)
    assert all(columns["tables"].values()), "a table is empty; give tables.yaml more speech"
    (release / "columns.json").write_text(json.dumps(columns, indent=1) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        _store(Path(sys.argv[1]).resolve(), Path(scratch))
