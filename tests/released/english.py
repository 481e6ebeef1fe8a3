"""Store what a release writes for the model `english`, and rebuild the model that it adapted from it.

That model has 21 MB, nearly all of them a copy of the shipped `english.npz`. Only its own arrays and header keys are
stored, with the checksums of that file and of the whole. A release that replaces `english.npz` moves the earlier one
into `tests/released/shipped/`, which adds nothing to the repository, as git has it already.
"""

import hashlib
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np

from smallvoice.base.shipped import shipped_file

from .commands import output_of

ENGLISH, SPEECH = "english", "english/kim"
ALIGNED, ASSESSED = "english/aligned", "english/assessed"
SAID = {"dog": "The little dog ran to the park.", "book": "She reads a good book."}
ALIGN = ("align", "english", SPEECH, ALIGNED, "--format", "chat,elan,srt,csv")
ASSESS = ("assess", "english", SPEECH, ASSESSED, "--no-audio")
_SHIPPED = Path(__file__).parent / "shipped"


def _checksum(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _parts(path):
    with np.load(path) as stored:
        arrays = dict(stored)
    return json.loads(arrays.pop("header").tobytes()), arrays


def _content_checksum(path):
    """Return a checksum of the arrays alone, since the bytes around them depend on the version of Python."""
    digest = hashlib.sha256()
    with np.load(path) as stored:
        for name, array in stored.items():
            digest.update(f"{name} {array.dtype.str} {array.shape}".encode() + array.tobytes())
    return digest.hexdigest()


def adapted_model(folder):
    """Return what is recorded of the adapted model: how to rebuild it, and what it heard."""
    return json.loads((folder / ENGLISH / "adapted.json").read_text())


def rebuild_adapted(folder, path):
    """Write the adapted model of a release's folder to `path`, as that release wrote it."""
    record = adapted_model(folder)
    bases = {_checksum(each): each for each in [shipped_file("english"), *_SHIPPED.glob("*.npz")]}
    assert record["english_sha256"] in bases, f"english.npz was replaced; put the earlier one into {_SHIPPED}"
    header, arrays = _parts(bases[record["english_sha256"]])
    header |= record["header"]
    with np.load(folder / ENGLISH / "adapted_arrays.npz") as own:
        arrays |= own
    arrays["header"] = np.frombuffer(json.dumps({key: header[key] for key in record["keys"]}).encode(), np.uint8)
    np.savez(path, **{name: arrays[name].astype(kind) for name, kind in record["arrays"].items()})
    assert _content_checksum(path) == record["content_sha256"]
    return path


def _store_adapted(workdir):
    model = workdir / "kim.npz"
    output_of(workdir, "adapt", "english", SPEECH, model, "--one-speaker")
    (header, arrays), (base_header, base_arrays) = _parts(model), _parts(shipped_file("english"))
    own = {name: array for name, array in arrays.items() if not np.array_equal(array, base_arrays.get(name))}
    np.savez_compressed(workdir / ENGLISH / "adapted_arrays.npz", **own)
    heard = json.loads(output_of(workdir, "transcribe", model, SPEECH, "--format", "json"))
    record = {
        "english_sha256": _checksum(shipped_file("english")),
        "content_sha256": _content_checksum(model),
        "keys": list(header),
        "header": {key: value for key, value in header.items() if (key, value) not in base_header.items()},
        "arrays": {"header": "uint8"} | {name: array.dtype.name for name, array in arrays.items()},
        "heard": [[each["utt"], each["text"], each["warp"]] for each in heard],
    }
    (workdir / ENGLISH / "adapted.json").write_text(json.dumps(record, indent=1) + "\n")
    assert rebuild_adapted(workdir, workdir / "rebuilt.npz").read_bytes() == model.read_bytes()


def store_english(release, workdir):
    """Have flite speak, and store that with the folders of `align` and `assess`, and an adapted model."""
    (workdir / SPEECH).mkdir(parents=True)
    for name, text in SAID.items():
        (workdir / SPEECH / f"{name}.txt").write_text(text + "\n")
        subprocess.run(["flite", "-voice", "slt", "-t", text, "-o", workdir / SPEECH / f"{name}.wav"], check=True)
    output_of(workdir, *ALIGN)
    output_of(workdir, *ASSESS)
    _store_adapted(workdir)
    shutil.copytree(workdir / ENGLISH, release / ENGLISH)
