"""Give utterances recordings that another toolkit can read, and names for them."""

import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from smallvoice.audio.recording import audio_info, plain_coding
from smallvoice.audio.samples import read_audio, write_audio
from smallvoice.base.errors import InputError
from smallvoice.data.datadir import is_piped
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.data.folder import recording_id


@dataclass(frozen=True)
class Target:
    """A corpus is written to `staging`, which becomes `final` once it is whole."""

    staging: Path
    final: Path  # absolute

    def address(self, path: Path) -> Path:
        """Return the absolute path that a file will have in the end."""
        return self.final / path.relative_to(self.staging) if path.is_relative_to(self.staging) else path.absolute()


def with_own_files(data: DataSet, folder: Path, may_stay: Callable[[Utterance], bool]) -> DataSet:
    """Put each utterance's sound into a file in the folder, which is named by its id, unless it may stay.

    The output of a command never stays, since it is removed with the job.
    """
    moved, owners = [], dict[str, str]()
    for u in data.utterances:
        if may_stay(u) and not is_piped(u.path):
            moved.append(u)
            continue
        stem = u.id.replace("/", "-").replace("\\", "-").lstrip(".") or "_"
        if owners.setdefault(stem, u.id) != u.id:
            raise InputError(f"the ids '{owners[stem]}' and '{u.id}' both give the file {stem}; rename one")
        moved.append(
            replace(u, path=_write(u, folder / f"{stem}.wav"), start=0.0, end=None, channel=None, recording=stem)
        )
    return replace(data, utterances=tuple(moved))


def _write(u: Utterance, path: Path) -> Path:
    """Write mono 16-bit WAV at the recording's own rate. A whole file that is so already is copied."""
    info = audio_info(u.path)
    if not u.start and u.end is None and not u.channel and is_plain_wav(u.path):
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(u.path, path)
    else:
        samples = read_audio(u.path, info.sample_rate, start=u.start, end=u.end, channel=u.channel)
        write_audio(path, samples, info.sample_rate)
    return path


def is_plain_wav(path: Path) -> bool:
    """Tell whether a file is mono 16-bit WAV, which every toolkit reads."""
    return plain_coding(path) == ("WAV", "PCM_16") and audio_info(path).channels == 1


def channel_of(u: Utterance) -> int:
    """Return an utterance's channel, from 1. If it names none, that is the loudest, as it would be for smallvoice."""
    rate, _, channels = audio_info(u.path)
    if u.channel and u.channel > channels:
        raise InputError(f"{u.path}: no channel {u.channel}; choose from 1 to {channels}")
    if u.channel or channels == 1:
        return u.channel or 1
    each = (read_audio(u.path, rate, start=u.start, end=u.end, channel=n + 1) for n in range(channels))
    return int(np.argmax([np.square(samples, dtype=float).sum() for samples in each])) + 1


def end_of(u: Utterance) -> float:
    """Return the second at which an utterance ends, which is never past the end of its recording."""
    seconds = audio_info(u.path).seconds
    return seconds if u.end is None else min(u.end, seconds)


def recording_names(utterances: Iterable[Utterance]) -> dict[Path, str]:
    """Return a different id for each recording."""
    names: dict[Path, str] = {}
    taken: set[str] = set()
    for u in utterances:
        if u.path not in names:
            name = recording_id(u)
            while name in taken:
                name += "_"
            names[u.path] = name
            taken.add(name)
    return names
