"""A digest of all that a speaker's results rest on: the program, the model, the options, and her recordings."""

import hashlib
import os
import uuid
from collections.abc import Mapping, Set
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from smallvoice.adapt.stage import Stage
from smallvoice.base.plugins import references
from smallvoice.data.dataset import DataSet
from smallvoice.data.digests import Digests, digest_of_json
from smallvoice.data.transcripts.turns import TranscriptFile
from smallvoice.pretrained.weights import find_weights
from smallvoice.recognition.model_file import ModelFile, file_parts

_WITHOUT_EFFECT = ("cores", "name")  # of a job's options


def speakers_keys(model_file: ModelFile, data: DataSet, options: Mapping[str, Any], digests: Digests) -> dict[str, str]:
    """Return each speaker's key. Files count by their content, so a folder may be moved, and its dates changed."""
    describe = _Describer(digests)
    settings = {name: options[name] for name in sorted(options) if name not in (*_WITHOUT_EFFECT, "draft")}
    common = [_program(), references(), describe(file_parts(model_file)), describe(settings)]
    parts: dict[str, list[object]] = {}
    for u in data.utterances:
        parts.setdefault(u.recording or u.id, []).append([describe(u), data.ages.get(u.speaker)])
    # The other turns of a recording decide where a speaker's own may lie, and on which channel.
    recordings = {name: digest_of_json(own) for name, own in parts.items()}
    if any(type(stage).for_group is not Stage.for_group for stage in model_file.stages(options.get("method"))):
        common.append(recordings)
    shared, undrafted = digest_of_json(common), {u.speaker for u in data.utterances if u.text is None}
    whisper = find_weights(options["draft"]).fingerprint if options.get("draft") and undrafted else None
    return {
        speaker: digest_of_json(
            [shared, whisper if speaker in undrafted else None, sorted({recordings[u.recording or u.id] for u in own})]
        )
        for speaker, own in data.by_speaker().items()
    }


@cache
def _program() -> str:
    """Return a digest of the package, whose results may change without a new version number."""
    top, digest = Path(__file__).parents[1], hashlib.sha256()
    patterns = ("**/*.py", "models/*.json", "models/*.g2p", "models/sound.npz", "models/voices.npz")
    for path in sorted(path for pattern in patterns for path in top.glob(pattern)):
        digest.update(path.read_bytes())
    return digest.hexdigest()


class _Describer:
    """This turns a value into what JSON can hold, with a digest in the place of each file and array."""

    def __init__(self, digests: Digests) -> None:
        self._digests = digests
        self._transcripts: dict[int, str] = {}  # each is shared by all the utterances of its recording

    def __call__(self, value: Any) -> object:
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, Path):  # what comes through a pipe is never the same twice
            return self._digests(value) or (uuid.uuid4().hex if os.path.exists(value) else None)
        if isinstance(value, np.ndarray | np.generic):
            return [value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
        if isinstance(value, TranscriptFile):
            if id(value) not in self._transcripts:
                self._transcripts[id(value)] = digest_of_json(self._fields(value))
            return self._transcripts[id(value)]
        if is_dataclass(value):
            return self._fields(value)
        if isinstance(value, Mapping):
            return [[self(key), self(each)] for key, each in value.items()]
        return list(map(self, sorted(value) if isinstance(value, Set) else value))

    def _fields(self, value: Any) -> list[object]:
        return [self(getattr(value, each.name)) for each in fields(value)]
