"""Adopt the features and models that releases before 0.2.0 left, whose records hold no digests.

They are taken to be made from the data directories as those now stand, unless Snakemake's own notes say otherwise.
A real corpus is then prepared again, so a change that the earlier release had not seen still reaches them.
"""

import base64
import json
import os
import shutil
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from smallvoice.base.errors import InputError, abridged
from smallvoice.corpora.checks.findings import CHECKS, write_findings
from smallvoice.data.datadir import AUDIO_TABLE
from smallvoice.data.digests import Digests
from smallvoice.io.atomic import atomic_path
from smallvoice.recognition.model_file import load_model_file
from smallvoice.workflow.encoders import weight_files
from smallvoice.workflow.plan.data import DataPlan
from smallvoice.workflow.record import Job, Record, is_of_earlier_release, kept_name, read_json, write_record

_STAMP, _MEMO = "audio.sha256", ".audio.json"  # the recordings' digests; and their sizes and times, with those
_LISTENING = ("features/*/*/features", "encoded/*/*/encode", "pitch/*/pitch", "lm/*/drafts/*")  # their records
_TABLES = ("results.tsv", "results.txt", "report.html")
_BESIDE = {"features": ("feats.scp", "skipped.tsv"), "encode": ("feats.scp", "weights.json")}
# The versions of 0.2.0, which the adopted results count as. A later version of a step makes its results again.
_VERSIONS = {"prepare": 3, "features": 1, "encode": 1, "pitch": 1, "draft": 1, "train": 2, "model": 1}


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
        write_findings(Path(data.folder, CHECKS), [])  # a real corpus is prepared again, and checked then
    jobs = [job for path in _old(data, *_LISTENING) for job in _listening_jobs(path, digests)]
    jobs += [job for path in _old(data, "*/train") for job in _training_jobs(path, data, digests, is_real=is_real)]
    if data.corpus.SYNTHETIC and is_of_earlier_release(data.record):
        settings = {"script": data.recipe.corpus["script"], **_flags(data.record)["settings"][0]}
        jobs.append(_job("prepare", data.record, {"settings": settings}, {}, data.outputs()))
    records = {}
    for job in jobs:
        outputs = {path: digests(path) for path in job.outputs}
        outputs |= _made_recordings(stamps, digests) if job.step == "prepare" else {}
        records[job.record] = job.as_record(digests) | {"outputs": outputs, "adopted": read_json(job.record)}
    # No record says which rows of the old tables still hold, and today's search may not give their figures again.
    tables = [f"{data.exp}/{name}" for name in _TABLES] if _old(data, "results") else []
    kept = {path: kept_name(path, digest) for path in tables if (digest := digests(path))}
    if is_real:
        for path, name in kept.items():
            os.replace(path, name)
        for path, record in records.items():
            write_record(path, record)
        for path in (str(stamp.with_name(name)) for stamp in stamps for name in (_MEMO, _STAMP)):
            Path(path).unlink(missing_ok=True)
    news = (
        f"An earlier release made {data.exp}. Its features and models are kept, unless their data or settings have "
        "changed. Its decodes are made again, so that no table mixes two searches."
    )
    if kept:
        news += (
            f" Its tables stay as {abridged([name.name for name in kept.values()], 3)}, unless the new ones are equal."
        )
    if (models := [job.outputs[0] for job in jobs if job.step == "model"]) and not any(map(_notes, models)):
        news += " Without its .snakemake/, a model that was out of date then is kept too; if so, delete its folder."
    return records, news


def _old(data: DataPlan, *patterns: str) -> list[str]:
    paths = (str(path) for pattern in patterns for path in sorted(Path(data.exp).glob(f"{pattern}.json")))
    return list(filter(is_of_earlier_release, paths))


def _made_recordings(stamps: list[Path], digests: Digests) -> dict[str, str | None]:
    """Return the digests of synthetic recordings, which another processor would not make alike, as last seen."""
    found = {}
    for name, (*signs, digest, _) in (each for stamp in stamps for each in read_json(stamp.with_name(_MEMO)).items()):
        is_same = os.path.exists(name) and signs == [os.path.getsize(name), os.stat(name).st_mtime_ns]
        found[name] = digests(name) if is_same else digest
    return found


def _job(step: str, record: str, settings: dict[str, Any], inputs: dict[str, list[str]], outputs: list[str]) -> Job:
    given = {flag: value for flag, value in settings.items() if value}
    return Job("", step, _VERSIONS[step], given, {name: v for name, v in inputs.items() if v}, outputs, record, "")


def _flags(record: str) -> dict[str, list[Any]]:
    """Return an old record's arguments by their flag, with the positional ones under the empty name."""
    flags: dict[str, list[Any]] = defaultdict(list)
    flag = ""
    for each in read_json(record)["arguments"]:
        if each.startswith("--"):
            flag = each[2:]
        else:
            flags[flag].append(json.loads(each) if each.startswith("{") else each)
    return flags


def _listening_jobs(record: str, digests: Digests) -> Iterator[Job]:
    """Yield today's job for old features, pitch or drafts, unless they were stale already."""
    step, flags = read_json(record)["step"], _flags(record)
    (folder, output), settings = flags[""], {flag: flags[flag][0] for flag in ("settings", "whisper") if flags[flag]}
    weights = weight_files(settings.get("whisper") or settings.get("settings", {}).get("encoder"))
    outputs = [output, *(str(Path(output).with_name(name)) for name in _BESIDE.get(step, ()))]
    if all(map(digests, outputs[:2])) and not _was_stale(output, digests):  # 9a965e7 wrote no weights.json
        inputs = {"audio": [f"{folder}/{AUDIO_TABLE}"], "own_weights": weights if step != "features" else []}
        yield _job(step, record, settings, inputs, outputs)


def _training_jobs(record: str, data: DataPlan, digests: Digests, *, is_real: bool) -> Iterator[Job]:
    """Yield the job that gives an old model its defaults, and that of its training unless it was stale already."""
    flags, usage = _flags(record), None
    (folder, ark, _, model), hmm = flags[""], flags["settings"][0]
    with suppress(InputError):
        usage = load_model_file(Path(model)).usage.model_dump(mode="json") | {"acoustic_scale": None}
    yield _job("model", model.replace(".npz", ".json"), {"usage": usage}, {"model": [_trained(model)]}, [model])
    if not usage or _was_stale(model, digests):
        return
    if is_real:
        with atomic_path(Path(_trained(model))) as partial:
            shutil.copyfile(model, partial)
    settings = {"settings": hmm, "frontend": flags["frontend"][0], "copy": flags["copy"], "stage": flags["stage"]}
    settings["age-groups"] = list(map(float, flags["age-groups"]))
    inputs = {
        "audio": [f"{folder}/{AUDIO_TABLE}"],
        "tables": [f"{folder}/text", *[f"{folder}/spk2age"] * bool(flags["age-groups"])],
        "features": [ark],
        "encoded": flags["encoded"],
        "lexicon": [data.lexicon_of(Path(folder).name)],
        "aligner": list(map(_trained, flags["aligner"][:1])),
        "aligner_features": flags["aligner"][1:],
        "pitch": flags["pitch"],
        "own_questions": list(filter(None, [hmm.get("questions")])),
    }
    yield _job("train", record, settings, inputs, [_trained(model)])


def _trained(model: str) -> str:
    return str(Path(model).with_name("trained.npz"))


def _notes(output: str) -> dict[str, Any]:
    """Return what Snakemake noted when it made this file."""
    return read_json(Path(".snakemake", "metadata", base64.urlsafe_b64encode(output.encode()).decode()))


def _was_stale(output: str, digests: Digests) -> bool:
    """Tell whether Snakemake noted other inputs for it. New defaults changed a model's bytes, but not its time."""
    return any(
        digests(path) not in (None, checksum.rpartition(":")[2])
        and (path.startswith("data/") or os.path.getmtime(path) > os.path.getmtime(output))
        for path, checksum in (_notes(output).get("input_checksums") or {}).items()
    )
