"""Store the files of a release, and put them back into a working directory.

Run it with the release installed, on a folder that holds the recipe `old.yaml`:

    python tests/released/store.py tests/released/COMMIT

Files that serve only to train are too large to keep. Zeros of the same size and age stand in for them, so that a run
which wrongly made anything from them again would fail.
"""

import gzip
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import smallvoice
from smallvoice.inference.model_file import load_model_file
from smallvoice.search.graph import save_graph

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


def _output(workdir, *arguments):
    command = [sys.executable, "-m", "smallvoice", *arguments]
    return subprocess.run(command, cwd=workdir, check=True, stdout=subprocess.PIPE, text=True).stdout


def _interface(workdir):
    """The flags of each command, and the parameters of each public function."""
    commands = re.findall(r"^    (\w+)", _output(workdir, "--help"), re.MULTILINE)
    usages = {name: _output(workdir, name, "--help").split("\n\n")[0] for name in commands}
    public = {name: getattr(smallvoice, name) for name in smallvoice.__all__ if name not in ("InputError", "Model")}
    public |= {f"Model.{name}": method for name, method in vars(smallvoice.Model).items() if not name.startswith("_")}
    return {
        "flags": {name: re.findall(r"--[\w-]+", usage) for name, usage in usages.items()},
        "parameters": {name: list(inspect.signature(each).parameters) for name, each in public.items()},
    }


def _store(release, workdir):
    shutil.copy(release / "old.yaml", workdir)
    _output(workdir, "run", "old.yaml", "main", SWEEP, PACKED)
    save_graph(release / TREE, load_model_file(workdir / PACKED).graph_with({}))
    _output(workdir, "adapt", MODELS[0], CHILD, release / "adapted.npz")
    shutil.copy(release / "adapted.npz", workdir)
    _output(workdir, "align", MODELS[0], CHILD, "aligned")
    shutil.copy(workdir / "aligned/phones.ctm", release)
    words = {
        model: json.loads(_output(workdir, "transcribe", model, CHILD, "--format", "json"))
        for model in (*MODELS, PACKED)
    }
    (release / "words.json").write_text(json.dumps(words) + "\n")
    (release / "interface.json").write_text(json.dumps(_interface(workdir), indent=1) + "\n")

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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        _store(Path(sys.argv[1]).resolve(), Path(scratch))
