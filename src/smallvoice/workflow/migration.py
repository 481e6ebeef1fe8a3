"""Adopts the features and models that releases before 0.2.0 left, whose records hold no digests.

They are taken to be made from the data directories as those now stand, unless Snakemake's own notes say otherwise.
The corpus is then prepared again, so a change that the earlier release had not seen still reaches them.
"""

import base64
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from smallvoice.errors import InputError
from smallvoice.inference.model_file import load_model_file
from smallvoice.io.atomic import atomic_path
from smallvoice.io.datadir import AUDIO_TABLE
from smallvoice.io.digests import Digests
from smallvoice.workflow.encoders import weight_files
from smallvoice.workflow.plan.data import DataPlan
from smallvoice.workflow.record import Job, Record, is_of_earlier_release, read_json, write_record

_STAMP, _MEMO = "audio.sha256", ".audio.json"  # the recordings' digests; and their sizes and times, with those
_RECORDS = ("features/*/*/features", "encoded/*/*/encode", "pitch/*/pitch", "lm/*/drafts/*", "*/train")
# The versions of 0.2.0, which the adopted results count as. A later version of a step makes its results again.
_VERSIONS = {"prepare": 2, "features": 1, "encode": 1, "pitch": 1, "draft": 1, "train": 2, "model": 1}


def migrate(data: DataPlan, digests: Digests, *, is_real: bool) -> tuple[dict[str, Record], str | None]:
    """Return the new records by path, and what to tell the user. They are written only if the run `is_real`."""
    if not (stamps := sorted(Path(data.folder).glob(f"*/{_STAMP}"))):
        return {}, None
    lines = (line.partition("  ") for stamp in stamps for line in stamp.read_text(errors="replace").splitlines())
    recordings = {name: digest for digest, _, name in lines}
    if is_real:
        with suppress(InputError):  # then nothing fits the damaged tables, and all is made again
            sets = [stamp.parent.name for stamp in stamps]
            data.corpus.describe(Path(data.folder), sets, lambda path: recordings.get(str(path)))
    paths = [str(path) for pattern in _RECORDS for path in sorted(Path(data.exp).glob(f"{pattern}.json"))]
    records = {}
    for path in filter(is_of_earlier_release, [*[data.record] * data.corpus.SYNTHETIC, *paths]):
        for job in _jobs(data, path, digests, is_real):
            outputs = {each: digests(each) for each in job.outputs}
            outputs |= _made_recordings(stamps, digests) if job.step == "prepare" else {}
            records[job.record] = job.as_record(digests) | {"outputs": outputs, "adopted": read_json(path)}
    if is_real:
        for path, record in records.items():
            write_record(path, record)
        for path in (str(stamp.with_name(name)) for stamp in stamps for name in (_MEMO, _STAMP)):
            Path(path).unlink(missing_ok=True)
    return records, (
        f"An earlier release made {data.exp}. Its features and models are kept, unless their data or settings have "
        "changed. Its decodes are made again, so that no table mixes two searches."
    )


def _made_recordings(stamps: list[Path], digests: Digests) -> dict[str, str | None]:
    """Return the digests of synthetic recordings, which another processor would not make alike, as last seen."""
    found = {}
    for name, (*signs, digest, _) in (each for stamp in stamps for each in read_json(stamp.with_name(_MEMO)).items()):
        is_same = os.path.exists(name) and signs == [os.path.getsize(name), os.stat(name).st_mtime_ns]
        found[name] = digests(name) if is_same else digest
    return found


def _jobs(data: DataPlan, path: str, digests: Digests, is_real: bool) -> Iterator[Job]:
    """Yield today's jobs for an old record, unless its results were stale already."""
    old, given = read_json(path), dict[str, list[Any]]()
    values = given[""] = []
    for each in old["arguments"]:
        if each.startswith("--"):
            values = given.setdefault(each[2:], [])
        else:
            values.append(json.loads(each) if each.startswith("{") else each)
    step, (folder, *files) = old["step"], given[""]
    settings: dict[str, Any] = {flag: given[flag][0] for flag in ("settings", "frontend", "whisper") if flag in given}
    inputs, outputs = {"audio": [f"{folder}/{AUDIO_TABLE}"]}, files[-1:]

    def job(step: str, settings: dict[str, Any], inputs: dict[str, list[str]], outputs: list[str], record: str) -> Job:
        kept = {flag: value for flag, value in settings.items() if value}
        return Job("", step, _VERSIONS[step], kept, {k: v for k, v in inputs.items() if v}, outputs, record, "")

    if step == "prepare":
        settings["settings"]["script"], inputs, outputs = data.recipe.corpus["script"], {}, data.outputs()
    elif step == "train":
        (ark, _, model), aligner = files, given.get("aligner", [])
        trained, usage = _trained(model), {}
        with suppress(InputError):
            usage = load_model_file(Path(model)).usage.model_dump(mode="json")
        if is_fresh := bool(usage) and not _was_stale(model, digests):
            _copy(model, trained) if is_real else None
        yield job("model", {"usage": usage}, {"model": [trained]}, [model], str(Path(model).with_suffix(".json")))
        settings |= {"copy": given.get("copy"), "stage": given.get("stage")}
        settings["age-groups"] = list(map(float, given.get("age-groups", [])))
        inputs |= {
            "tables": [f"{folder}/text", *[f"{folder}/spk2age"] * ("age-groups" in given)],
            "features": [ark],
            "encoded": given.get("encoded", []),
            "lexicon": [data.lexicon_of(Path(folder).name)],
            "aligner": list(map(_trained, aligner[:1])),
            "aligner_features": aligner[1:],
            "pitch": given.get("pitch", []),
            "own_questions": list(filter(None, [settings["settings"].get("questions")])),
        }
        outputs = [trained] if is_fresh else []
    else:
        beside = {"features": ["feats.scp", "skipped.tsv"], "encode": ["feats.scp"]}.get(step, [])
        outputs += [str(Path(path).with_name(name)) for name in beside]
        inputs["own_weights"] = weight_files(settings.get("whisper") or settings.get("settings", {}).get("encoder"))
        outputs = outputs if all(map(digests, outputs)) and not _was_stale(outputs[0], digests) else []
    if outputs:
        yield job(step, settings, inputs, outputs, path)


def _trained(model: str) -> str:
    return str(Path(model).with_name("trained.npz"))


def _copy(model: str, trained: str) -> None:
    with atomic_path(Path(trained)) as partial:
        shutil.copyfile(model, partial)


def _was_stale(output: str, digests: Digests) -> bool:
    """Tell whether Snakemake noted other inputs for it. New defaults changed a model's bytes, but not its time."""
    notes = read_json(Path(".snakemake", "metadata", base64.urlsafe_b64encode(output.encode()).decode()))
    return any(
        digests(path) not in (None, checksum.rpartition(":")[2])
        and (path.startswith("data/") or os.path.getmtime(path) > os.path.getmtime(output))
        for path, checksum in (notes.get("input_checksums") or {}).items()
    )
