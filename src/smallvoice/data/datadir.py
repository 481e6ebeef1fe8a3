"""Read and write Kaldi data directories. Reading one checks it, and lists every problem with its file and line."""

import hashlib
import math
import re
import subprocess
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from smallvoice.audio.recording import AudioInfo, audio_info, split_offset
from smallvoice.base.errors import InputError, raise_problems
from smallvoice.data.dataset import OVERSHOOT, DataSet, Utterance
from smallvoice.data.people import parse_age, parse_sex
from smallvoice.io.atomic import write_lines
from smallvoice.io.text import Entry, read_table, read_text, read_values, write_table
from smallvoice.lexicon.language import ENGLISH, Language, parse_language

TABLES = ("wav.scp", "text", "utt2spk", "spk2utt", "spk2age", "spk2gender")
AUDIO_TABLE = "utt2audio"
LANGUAGE = "language"  # a file with one BCP 47 code
_URL = re.compile(r"[A-Za-z]{2,}://")


class _Span(NamedTuple):
    recording: str
    start: float = 0.0
    end: float | None = None
    channel: int | None = None  # from 1, though `segments` counts from 0


def read_data_dir(folder: Path) -> DataSet:
    """Read `wav.scp` and whichever other tables exist, without opening the recordings."""
    problems: list[str] = []
    data = inspect_data_dir(folder, problems, check_audio=False)
    raise_problems(problems)
    return data


def read_speakers(folder: Path) -> tuple[dict[str, str], dict[str, float]]:
    """Read only `utt2spk` and `spk2age`, each of which is empty where its file is absent."""
    problems: list[str] = []
    utt2spk, spk2age = (
        read_table(folder / name, problems) if (folder / name).is_file() else {} for name in ("utt2spk", "spk2age")
    )
    found = _speakers(utt2spk, problems), _ages(spk2age, problems)
    raise_problems(problems)
    return found


def read_language(folder: Path) -> Language:
    """Return the language of a data directory's text, which is English unless its file `language` has another code."""
    if not (path := folder / LANGUAGE).is_file():
        return ENGLISH
    code = read_text(path).strip()
    try:
        return parse_language(code)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write_language(folder: Path, language: Language) -> None:
    (folder / LANGUAGE).unlink(missing_ok=True)
    if language != ENGLISH:
        write_lines(folder / LANGUAGE, [language.code])


def inspect_data_dir(folder: Path, problems: list[str], *, check_audio: bool, pipes: Path | None = None) -> DataSet:
    """Return what can be read of a data directory, and add what is wrong with it to `problems`.

    `check_audio` holds segments against their recordings. With `pipes`, commands are run, and write to that folder.
    """
    if not (folder / "wav.scp").is_file():
        raise InputError(f"{folder}: no wav.scp here; give the path of a Kaldi data directory")
    tables = {name: read_table(folder / name, problems) for name in (*TABLES, "segments") if (folder / name).exists()}
    if not tables["wav.scp"]:
        problems.append(f"{folder / 'wav.scp'}: empty; list the recordings as 'ID PATH'")
    recordings = {key: _recording(folder, entry, pipes, problems) for key, entry in tables["wav.scp"].items()}
    infos = _infos(recordings, []) if check_audio and "segments" in tables else {}

    listing = "segments" if "segments" in tables else "wav.scp"
    for name in ("text", "utt2spk"):
        if name in tables:
            problems += _unmatched(tables[name], tables[listing], listing)
            problems += _unmatched(tables[listing], tables[name], name)
    speakers = _speakers(tables.get("utt2spk", {}), problems)
    if "utt2spk" in tables:
        problems += _inconsistent(tables.get("spk2utt", {}), speakers)

    utterances, language = [], read_language(folder)
    for key, entry in sorted(tables[listing].items()):
        span = _segment(key, entry, recordings, infos, problems) if listing == "segments" else _Span(key)
        if span and (path := recordings[span.recording]):
            text = tables["text"][key].value if key in tables.get("text", {}) else None
            whole = Utterance(key, speakers.get(key, key), path, text, recording=span.recording.replace("/", "%2F"))
            utterances.append(replace(whole, start=span.start, end=span.end, channel=span.channel, language=language))
    ages = _ages(tables.get("spk2age", {}), problems)
    return DataSet(tuple(utterances), ages, _genders(tables.get("spk2gender", {}), problems))


def _recording(folder: Path, entry: Entry, pipes: Path | None, problems: list[str]) -> Path | None:
    if not entry.value:
        problems.append(f"{entry.where}: no path; write 'ID PATH'")
        return None
    return recording_path(folder, entry, entry.value.endswith("|"), pipes, problems)


def recording_path(
    folder: Path, entry: Entry, is_command: bool, pipes: Path | None, problems: list[str]
) -> Path | None:
    """Return the file that an entry of a table in `folder` stands for, or None after adding to `problems`."""
    if is_command:
        if pipes:
            return _run(entry, pipes, problems)
        problems.append(f"{entry.where}: a command, which is not run; if you trust this file, give --allow-pipes")
        return None
    if _URL.match(entry.value):
        problems.append(f"{entry.where}: a URL, which is never fetched; download the recording, and give its path")
        return None
    # Kaldi's paths are relative to where it runs, and a corpus's own are relative to the corpus.
    bases = [Path(), folder, *folder.absolute().parents]
    try:
        paths = (base / entry.value for base in bases)
        return next((path for path in paths if split_offset(path)[0].exists()), Path(entry.value))
    except OSError as error:
        problems.append(f"{entry.where}: unusable path ({error.strerror}); give the path of a recording")
        return None


def _run(entry: Entry, folder: Path, problems: list[str]) -> Path | None:
    """Run a command that writes audio, and return the file of its output, or None if any part of its pipeline fails."""
    path = folder / f"{hashlib.sha256(entry.value.encode()).hexdigest()[:20]}.wav"
    folder.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        command = ["bash", "-o", "pipefail", "-c", entry.value.removesuffix("|")]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=file, stderr=subprocess.PIPE)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        problems.append(f"{entry.where}: the command failed with status {done.returncode} ({said}); correct it")
    return None if done.returncode else path


def is_piped(path: Path) -> bool:
    """Tell whether a recording has the name that a command's output is given."""
    return bool(re.fullmatch(r"[0-9a-f]{20}\.wav", path.name))


def _infos(recordings: Mapping[str, Path | None], problems: list[str]) -> dict[str, AudioInfo]:
    infos = {}
    for key, path in recordings.items():
        if path:
            try:
                infos[key] = audio_info(path)
            except InputError as error:
                problems.append(str(error))
    return infos


def _unmatched(table: Mapping[str, Entry], other: Mapping[str, Entry], other_name: str) -> list[str]:
    return [
        f"{entry.where}: '{key}' has no line in {other_name}; add one there, or remove this one"
        for key, entry in table.items()
        if key not in other
    ]


def _speakers(utt2spk: Mapping[str, Entry], problems: list[str]) -> dict[str, str]:
    speakers = {}
    for key, entry in utt2spk.items():
        if len(entry.value.split()) == 1:
            speakers[key] = entry.value
        else:
            problems.append(f"{entry.where}: expected two fields; write 'UTTERANCE SPEAKER'")
    return speakers


def _inconsistent(spk2utt: Mapping[str, Entry], speakers: Mapping[str, str]) -> list[str]:
    return [
        f"{entry.where}: utt2spk gives '{key}' to '{speakers[key]}'; correct one, or delete spk2utt"
        for speaker, entry in spk2utt.items()
        for key in entry.value.split()
        if speakers.get(key, speaker) != speaker
    ]


def _segment(
    key: str,
    entry: Entry,
    recordings: Mapping[str, Path | None],
    infos: Mapping[str, AudioInfo],
    problems: list[str],
) -> _Span | None:
    try:
        recording, first, last, *rest = entry.value.split(maxsplit=3)
        start, end = float(first), float(last)
        channel = int(rest[0]) + 1 if rest else None
    except ValueError:
        problems.append(
            f"{entry.where}: malformed; write 'UTTERANCE RECORDING START END', in seconds, "
            "and then the channel if you like, from 0"
        )
        return None
    _, length, channels = infos.get(recording, (0, math.inf, math.inf))
    if recording not in recordings:
        cause = f"names the recording '{recording}', which wav.scp lacks; add it there"
    elif not (0 <= start < end < math.inf or (start >= 0 and end == -1)):
        cause = f"from {first} to {last} is empty or negative; correct its times"
    elif start >= length or end > length + OVERSHOOT:
        cause = f"lies past the end of its recording ({length:.2f} s); correct its times"
    elif channel is not None and not 1 <= channel <= channels:
        cause = f"names channel {channel - 1}, which its recording lacks; count the channels from 0"
    else:
        return _Span(recording, start, None if end == -1 else end, channel)
    problems.append(f"{entry.where}: the segment '{key}' {cause}")
    return None


def _ages(spk2age: Mapping[str, Entry], problems: list[str]) -> dict[str, float]:
    return {key: age for key, entry in spk2age.items() if (age := parse_age(*entry, problems)) is not None}


def _genders(spk2gender: Mapping[str, Entry], problems: list[str]) -> dict[str, str]:
    return {key: sex for key, entry in spk2gender.items() if (sex := parse_sex(*entry, problems))}


def audio_problems(data: DataSet) -> list[str]:
    """Open every recording, and list those that cannot be read."""
    problems: list[str] = []
    paths = {u.id: u.path for u in data.utterances}
    _infos(paths, problems)
    return problems


def in_kaldi_order(data: DataSet) -> DataSet:
    """Put `SPEAKER-` before the ids, unless sorting by utterance already sorts by speaker as Kaldi needs."""
    speakers = [utterance.speaker for utterance in sorted(data.utterances, key=lambda u: u.id)]
    if speakers == sorted(speakers):
        return data
    return replace(data, utterances=tuple(replace(u, id=f"{u.speaker}-{u.id}") for u in data.utterances))


def write_data_dir(folder: Path, data: DataSet, names: Mapping[Path, str] | None = None) -> None:
    """Write the `TABLES` for transcribed utterances, and `segments` if any is only a part of its recording.

    In `segments` the recordings have their `names`, or else numbers.
    """
    groups = data.by_speaker()
    tables = {
        "wav.scp": {u.id: str(u.path) for u in data.utterances},
        "text": {u.id: u.text or "" for u in data.utterances},
        "utt2spk": {u.id: u.speaker for u in data.utterances},
        "spk2utt": {speaker: " ".join(u.id for u in group) for speaker, group in groups.items()},
        "spk2age": {speaker: f"{data.ages[speaker]:g}" for speaker in groups if speaker in data.ages},
        "spk2gender": {speaker: data.genders[speaker] for speaker in groups if speaker in data.genders},
    }
    (folder / "segments").unlink(missing_ok=True)
    if any(u.start or u.end is not None or u.channel for u in data.utterances):
        paths = dict.fromkeys(u.path for u in data.utterances)
        names = names or {path: f"recording{n:06}" for n, path in enumerate(paths)}
        tables["wav.scp"] = {name: str(path) for path, name in names.items()}
        tables["segments"] = {
            u.id: f"{names[u.path]} {u.start} {u.end or -1} {u.channel - 1 if u.channel else ''}"
            for u in data.utterances
        }
    for name, table in tables.items():
        write_table(folder / name, table)


def audio_table(data: DataSet, digest_of: Callable[[Path], str | None]) -> dict[str, str]:
    """Return the lines of `utt2audio`: each utterance's speaker and sound, wherever its recording lies."""
    digests = {path: digest_of(path) or "unreadable" for path in {u.path for u in data.utterances}}
    return {u.id: f"{u.speaker} {digests[u.path]} {u.start} {u.end or -1} {u.channel or 0}" for u in data.utterances}


def write_pitches(path: Path, pitches: Mapping[str, float | None]) -> None:
    """Write `utt2f0`: the mean F0 in Hz, or nothing for an unvoiced utterance."""
    write_table(path, {key: "" if hz is None else f"{hz:.1f}" for key, hz in pitches.items()})


def read_pitches(path: Path) -> dict[str, float | None]:
    return {key: float(value) if value else None for key, value in read_values(path).items()}
