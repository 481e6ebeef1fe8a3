"""A folder of recordings: a subfolder for each speaker, and transcripts beside the files or in one table."""

import logging
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from smallvoice.errors import InputError, abridged
from smallvoice.io import metadata
from smallvoice.io.audio import SUFFIXES, audio_info
from smallvoice.io.dataset import OVERSHOOT, DataSet, Utterance
from smallvoice.io.line_ends import one_line
from smallvoice.io.people import parse_age, parse_sex
from smallvoice.io.text import read_text
from smallvoice.io.textgrid import read_textgrid

log = logging.getLogger(__name__)
TRANSCRIPTS = (".txt", ".lab", ".textgrid")  # in order of preference
_OTHER_AUDIO = frozenset({".m4a", ".aac", ".wma", ".amr", ".mp4", ".mov", ".webm", ".3gp"})


def visible_files(root: Path) -> list[Path]:
    """Through linked folders too, each once."""
    files, seen, waiting = [], {root.resolve()}, [root]
    while waiting:
        for path in sorted(waiting.pop().iterdir()):
            if path.name.startswith(".") or path.name == "__MACOSX":
                continue
            if not path.is_dir():
                files.append(path)
            elif path.resolve() not in seen:
                seen.add(path.resolve())
                waiting.append(path)
    return sorted(files)


def as_id(name: str) -> str:
    return "_".join(unicodedata.normalize("NFC", name.encode(errors="replace").decode()).split()) or "_"


def inspect_folder(root: Path, problems: list[str]) -> DataSet:
    files = visible_files(root)
    if others := [str(path) for path in files if path.suffix.lower() in _OTHER_AUDIO]:
        log.warning("%s: this kind of audio cannot be read, and is left out; convert it to WAV", abridged(others))
    recordings = [path for path in files if path.suffix.lower() in SUFFIXES]
    tables = [path for path in files if path.parent == root and path.name.lower() in metadata.NAMES]
    if len(tables) > 1:
        raise InputError(f"{tables[0]} and {tables[1]} both describe the recordings; remove one")
    if not recordings and not tables:
        raise InputError(f"{root}: neither a wav.scp nor recordings here; check the path")
    rows = _match_rows(tables[0], recordings, problems) if tables else {}
    return describe(root, dict.fromkeys([*recordings, *rows]), files, rows, problems)


def _match_rows(table: Path, recordings: list[Path], problems: list[str]) -> dict[Path, metadata.Row]:
    """A row names its file by its path from the table, or by a name that only one file has. The suffix may lack."""
    known: dict[str, set[Path]] = {}
    for path in recordings:
        relative = path.relative_to(table.parent)
        for name in {relative.as_posix(), relative.with_suffix("").as_posix(), path.name, path.stem}:
            known.setdefault(unicodedata.normalize("NFC", " ".join(name.split())), set()).add(path)
    rows: dict[Path, metadata.Row] = {}
    for row in metadata.read_metadata(table, problems):
        name = row.cells["file"].replace("\\", "/").removeprefix("./")
        exact = table.parent / name
        found = [exact] if len(name) < 255 and exact.is_file() else sorted(known.get(name, ()))
        if len(found) != 1:
            cause = f"may be {found[0]} or {found[1]}; give its folder" if found else "is no recording here; correct it"
            problems.append(f"{row.where}: '{name}' {cause}")
        elif rows.setdefault(found[0], row) is not row:
            problems.append(f"{row.where}: '{name}' is also at {rows[found[0]].where}; remove one")
    if unlisted := [str(path) for path in recordings if path not in rows]:
        log.warning("%s has no row for %s", table, abridged(unlisted))
    return rows


def describe(
    root: Path, recordings: Iterable[Path], files: Iterable[Path], rows: dict[Path, metadata.Row], problems: list[str]
) -> DataSet:
    """The utterances of the recordings. Their transcripts are in `rows`, or else among `files`."""
    beside = {(path.with_suffix(""), path.suffix.lower()): path for path in files}
    utterances: dict[str, Utterance] = {}
    ages: dict[str, list[float]] = {}
    sexes: dict[str, str] = {}
    names: dict[str, tuple[str, str]] = {}  # by speaker: the name as written, and where
    for path in recordings:
        inside = path.is_relative_to(root) and ".." not in path.relative_to(root).parts
        relative = (path.relative_to(root) if inside else Path(path.name)).with_suffix("")
        where, cells = rows.get(path, (str(path), {}))
        name = cells.get("speaker") or relative.parts[0]
        whole = Utterance("-".join(map(as_id, relative.parts)), as_id(name), path, cells.get("text") or None)
        whole = replace(whole, recording=relative.as_posix())
        transcript = next(filter(None, (beside.get((path.with_suffix(""), suffix)) for suffix in TRANSCRIPTS)), None)
        owned = bool(cells.get("speaker")) or len(relative.parts) > 1
        try:
            parts = _transcribed(whole, transcript, owned) if transcript and not whole.text else [whole]
        except InputError as error:
            problems.append(str(error))
            parts = [whole]
        first_name, first_where = names.setdefault(whole.speaker, (name, where))
        if clash := next((utterances[part.id] for part in parts if part.id in utterances), None):
            problems.append(f"{path} and {clash.path} both give the id '{clash.id}'; rename one")
            continue
        if first_name != name:
            problems.append(f"{where} and {first_where} both give the speaker '{whole.speaker}'; rename one")
        utterances |= {part.id: part for part in parts}
        if cells.get("age") and (age := parse_age(cells["age"], where, problems)) is not None:
            ages.setdefault(whole.speaker, []).append(age)
        sex = cells.get("sex") and parse_sex(cells["sex"], where, problems)
        if sex and sexes.setdefault(whole.speaker, sex) != sex:
            problems.append(f"{where}: an earlier row gives '{name}' the other sex; correct one")
    _warn_of_similar(root, names)
    if growing := [speaker for speaker, found in ages.items() if len(set(found)) > 1]:
        log.warning("%s: several ages are given for %s, of which the mean is used", root, abridged(growing))
    mean_ages = {speaker: round(sum(found) / len(found), 4) for speaker, found in ages.items()}
    return DataSet(tuple(utterances.values()), mean_ages, sexes)


def _warn_of_similar(root: Path, speakers: Iterable[str]) -> None:
    pronunciations: dict[str, list[str]] = {}
    for name in speakers:
        pronunciations.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip(".,;"), []).append(name)
    if similar := [" and ".join(names) for names in pronunciations.values() if len(names) > 1]:
        log.warning("%s: %s count as different speakers; spell them alike if they are one", root, abridged(similar))


def _transcribed(whole: Utterance, path: Path, owned: bool) -> list[Utterance]:
    """A TextGrid's tier of words is the transcript. Without one, each interval is an utterance, each tier a speaker.

    Where a subfolder or a row tells whose the recording is, its tiers are other speakers than anyone else's.
    """
    if path.suffix.lower() != ".textgrid":
        return [replace(whole, text=one_line(read_text(path)))]
    tiers = [(name, found) for name, found in read_textgrid(path) if not name.lower().rstrip("s").endswith("phone")]
    if words := [found for name, found in tiers if name.lower() in ("word", "words")]:
        return [replace(whole, text=" ".join(word for each in words[0] for word in each.label.split()))]
    tiers = [(name, found) for name, found in tiers if found]
    spoken = sorted(
        (*each, f"{whole.speaker}-" * owned + as_id(name) if len(tiers) > 1 else whole.speaker)
        for name, found in tiers
        for each in found
    )
    seconds = audio_info(whole.path).seconds
    for start, end, label, _ in spoken:
        if not 0 <= start < min(end, seconds) or end > seconds + OVERSHOOT:
            raise InputError(
                f"{path}: '{label}' at {start:g} s is empty, or past the recording's end; correct its times"
            )
    return [
        replace(whole, id=f"{whole.id}-{number:04}", speaker=who, text=one_line(label), start=start, end=end)
        for number, (start, end, label, who) in enumerate(spoken, 1)
    ] or [replace(whole, text="")]
