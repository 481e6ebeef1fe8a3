"""Kaldi data directories. Reading one checks it, and lists every problem with its file and line."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from smallvoice.errors import InputError, raise_problems
from smallvoice.io.audio import audio_info
from smallvoice.io.dataset import DataSet, Utterance
from smallvoice.io.text import Entry, read_table, read_values, write_table

TABLES = ("wav.scp", "text", "utt2spk", "spk2utt", "spk2age", "spk2gender")
OVERSHOOT = 0.5  # seconds by which a segment may outlast its recording, as in Kaldi
_GENDERS = {"m": "m", "male": "m", "f": "f", "female": "f"}


def read_data_dir(folder: Path) -> DataSet:
    """Read `wav.scp` and whichever other tables exist, without opening the recordings."""
    problems: list[str] = []
    data = inspect_data_dir(folder, problems, check_audio=False)
    raise_problems(problems)
    return data


def read_speakers(folder: Path) -> tuple[dict[str, str], dict[str, float]]:
    """`utt2spk` and `spk2age` alone, each empty where it is absent."""
    problems: list[str] = []
    utt2spk, spk2age = (
        read_table(folder / name, problems) if (folder / name).is_file() else {} for name in ("utt2spk", "spk2age")
    )
    found = _speakers(utt2spk, problems), _ages(spk2age, problems)
    raise_problems(problems)
    return found


def inspect_data_dir(folder: Path, problems: list[str], *, check_audio: bool) -> DataSet:
    """What can be read of a data directory. What is wrong with it is added to `problems`."""
    if not (folder / "wav.scp").is_file():
        raise InputError(f"{folder}: no wav.scp here; give the path of a Kaldi data directory")
    tables = {name: read_table(folder / name, problems) for name in (*TABLES, "segments") if (folder / name).exists()}
    if not tables["wav.scp"]:
        problems.append(f"{folder / 'wav.scp'}: empty; list the recordings as 'ID PATH'")
    recordings = {key: _recording(folder, entry, problems) for key, entry in tables["wav.scp"].items()}
    seconds = _durations(tables["wav.scp"], recordings, problems) if check_audio else {}

    listing = "segments" if "segments" in tables else "wav.scp"
    for name in ("text", "utt2spk"):
        if name in tables:
            problems += _unmatched(tables[name], tables[listing], listing)
            problems += _unmatched(tables[listing], tables[name], name)
    speakers = _speakers(tables.get("utt2spk", {}), problems)
    if "utt2spk" in tables:
        problems += _inconsistent(tables.get("spk2utt", {}), speakers)

    utterances = []
    for key, entry in sorted(tables[listing].items()):
        span = _segment(key, entry, recordings, seconds, problems) if listing == "segments" else (key, 0.0, None)
        if span and (path := recordings[span[0]]):
            text = tables["text"][key].value if key in tables.get("text", {}) else None
            utterances.append(Utterance(key, speakers.get(key, key), path, text, span[1], span[2]))
    ages = _ages(tables.get("spk2age", {}), problems)
    return DataSet(tuple(utterances), ages, _genders(tables.get("spk2gender", {}), problems))


def _recording(folder: Path, entry: Entry, problems: list[str]) -> Path | None:
    if not entry.value:
        problems.append(f"{entry.where}: no path; write 'ID PATH'")
        return None
    if entry.value.endswith("|"):
        problems.append(f"{entry.where}: a command, which is not run; save its output and list that file")
        return None
    # Kaldi's paths are relative to where it runs, and a corpus's own are relative to the corpus.
    bases = [Path(), folder, *folder.absolute().parents]
    try:
        return next((base / entry.value for base in bases if (base / entry.value).exists()), Path(entry.value))
    except OSError as error:
        problems.append(f"{entry.where}: unusable path ({error.strerror}); write 'ID PATH'")
        return None


def _durations(
    listed: Mapping[str, Entry], recordings: Mapping[str, Path | None], problems: list[str]
) -> dict[str, float]:
    seconds = {}
    for key, path in recordings.items():
        if path:
            try:
                seconds[key] = audio_info(path).seconds
            except InputError as error:
                problems.append(f"{listed[key].where}: {error}")
    return seconds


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
    seconds: Mapping[str, float],
    problems: list[str],
) -> tuple[str, float, float | None] | None:
    try:
        recording, first, last = entry.value.split()
        start, end = float(first), float(last)
    except ValueError:
        problems.append(f"{entry.where}: malformed; write 'UTTERANCE RECORDING START END', in seconds")
        return None
    length = seconds.get(recording, math.inf)
    if recording not in recordings:
        cause = f"names the recording '{recording}', which wav.scp lacks; add it there"
    elif not (0 <= start < end < math.inf or (start >= 0 and end == -1)):
        cause = f"from {first} to {last} is empty or negative; correct its times"
    elif start >= length or end > length + OVERSHOOT:
        cause = f"lies past the end of its recording ({length:.2f} s); correct its times"
    else:
        return recording, start, None if end == -1 else end
    problems.append(f"{entry.where}: the segment '{key}' {cause}")
    return None


def _ages(spk2age: Mapping[str, Entry], problems: list[str]) -> dict[str, float]:
    ages = {}
    for speaker, entry in spk2age.items():
        if match := re.fullmatch(r"(\d{1,2});(0?\d|1[01])", entry.value):
            ages[speaker] = int(match[1]) + int(match[2]) / 12
        elif re.fullmatch(r"1?\d?\d([.,]\d+)?", entry.value):
            ages[speaker] = float(entry.value.replace(",", "."))
        else:
            problems.append(f"{entry.where}: '{entry.value}' is no age; write years, as 6, 6.5 or 6;3")
    return ages


def _genders(spk2gender: Mapping[str, Entry], problems: list[str]) -> dict[str, str]:
    genders = {}
    for speaker, entry in spk2gender.items():
        if entry.value.lower() in _GENDERS:
            genders[speaker] = _GENDERS[entry.value.lower()]
        else:
            problems.append(f"{entry.where}: unknown value '{entry.value}'; write m or f, or drop the line")
    return genders


def audio_problems(data: DataSet) -> list[str]:
    """Open every recording, and list those that cannot be read."""
    problems: list[str] = []
    paths = {u.id: u.path for u in data.utterances}
    _durations({key: Entry("", f"utterance {key}") for key in paths}, paths, problems)
    return problems


def in_kaldi_order(data: DataSet) -> DataSet:
    """Put `SPEAKER-` before the ids, unless sorting by utterance already sorts by speaker as Kaldi needs."""
    speakers = [utterance.speaker for utterance in sorted(data.utterances, key=lambda u: u.id)]
    if speakers == sorted(speakers):
        return data
    return replace(data, utterances=tuple(replace(u, id=f"{u.speaker}-{u.id}") for u in data.utterances))


def write_data_dir(folder: Path, data: DataSet) -> None:
    """Write the `TABLES` for utterances that are whole, transcribed recordings."""
    groups = data.by_speaker()
    tables = {
        "wav.scp": {u.id: str(u.path) for u in data.utterances},
        "text": {u.id: u.text or "" for u in data.utterances},
        "utt2spk": {u.id: u.speaker for u in data.utterances},
        "spk2utt": {speaker: " ".join(u.id for u in group) for speaker, group in groups.items()},
        "spk2age": {speaker: f"{data.ages[speaker]:g}" for speaker in groups if speaker in data.ages},
        "spk2gender": {speaker: data.genders[speaker] for speaker in groups if speaker in data.genders},
    }
    for name, table in tables.items():
        write_table(folder / name, table)


def write_pitches(path: Path, pitches: Mapping[str, float | None]) -> None:
    """Write `utt2f0`: the mean F0 in Hz, or nothing for an unvoiced utterance."""
    write_table(path, {key: "" if hz is None else f"{hz:.1f}" for key, hz in pitches.items()})


def read_pitches(path: Path) -> dict[str, float | None]:
    return {key: float(value) if value else None for key, value in read_values(path).items()}
