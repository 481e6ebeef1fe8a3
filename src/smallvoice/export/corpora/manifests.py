"""Write lhotse's manifests: recordings and supervisions, or a cut for each utterance."""

import gzip
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from smallvoice.audio.recording import audio_info, plain_coding
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.data.manifest_files import CUTS, RECORDINGS, SUPERVISIONS
from smallvoice.export.corpora.sound import Target, channel_of, end_of, recording_names, with_own_files

_Entry = dict[str, Any]


def write_manifests(sets: Mapping[str, DataSet], target: Target, *, as_cuts: bool = False) -> dict[str, int]:
    """Write the manifests of each set, and return how many utterances each got."""
    for name, given in sets.items():
        data = with_own_files(given, target.staging / "wav" / name, lambda u: bool(plain_coding(u.path)))
        recordings = {path: _recording(key, path, target) for path, key in recording_names(data.utterances).items()}
        supervisions = [(_supervision(u, recordings[u.path], data), recordings[u.path]) for u in data.utterances]
        manifests: dict[str, Iterable[_Entry]] = {CUTS: (_cut(*each) for each in supervisions)}
        if not as_cuts:
            manifests = {RECORDINGS: recordings.values(), SUPERVISIONS: (each for each, _ in supervisions)}
        for kind, entries in manifests.items():
            lines = "".join(f"{json.dumps(each, ensure_ascii=False)}\n" for each in entries)
            path = target.staging / f"{kind}{'_' * bool(name)}{name}.jsonl.gz"
            path.write_bytes(gzip.compress(lines.encode(), mtime=0))
    return {name: len(data.utterances) for name, data in sets.items()}


def _recording(key: str, path: Path, target: Target) -> _Entry:
    rate, seconds, channels = audio_info(path)
    return {
        "id": key,
        "sources": [{"type": "file", "channels": list(range(channels)), "source": str(target.address(path))}],
        "sampling_rate": rate,
        "num_samples": round(seconds * rate),
        "duration": seconds,
        "channel_ids": list(range(channels)),
    }


def _supervision(u: Utterance, recording: _Entry, data: DataSet) -> _Entry:
    """Return an utterance's supervision. Its times are those of whole samples, so that lhotse reads the same ones."""
    rate = recording["sampling_rate"]
    first, last = round(u.start * rate), round(end_of(u) * rate)
    entry = {
        "id": u.id,
        "recording_id": recording["id"],
        "start": first / rate,
        "duration": (last - first) / rate,
        "channel": channel_of(u) - 1,
        "text": u.text,
        "speaker": u.speaker,
        "gender": data.genders.get(u.speaker),
        "custom": {"age": data.ages[u.speaker]} if u.speaker in data.ages else None,
    }
    return {key: value for key, value in entry.items() if value is not None}


def _cut(supervision: _Entry, recording: _Entry) -> _Entry:
    cut = {key: supervision[key] for key in ("id", "start", "duration", "channel")}
    return cut | {"supervisions": [supervision | {"start": 0.0}], "recording": recording, "type": "MonoCut"}
