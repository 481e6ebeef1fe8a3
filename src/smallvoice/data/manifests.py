"""Read lhotse's manifests as a data set. Each supervision is an utterance."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from smallvoice.audio.recording import audio_info
from smallvoice.base.errors import InputError, abridged
from smallvoice.data.datadir import recording_path
from smallvoice.data.dataset import OVERSHOOT, DataSet, Utterance
from smallvoice.data.folder import as_id
from smallvoice.data.manifest_files import CUTS, RECORDINGS, SUPERVISIONS, entries, namesakes, read_together
from smallvoice.data.people import parse_age, parse_sex
from smallvoice.io.text import Entry

log = logging.getLogger(__name__)
_AGE_KEYS = ("age", "speaker_age")  # under a supervision's `custom`
_DIGITS = 7  # of a time in seconds, which is finer than a sample and drops the noise of sums
_SAVE = "write the audio with lhotse's save_audios, and give the cuts that it returns"

_Channels = Annotated[
    list[int], BeforeValidator(lambda value: value if isinstance(value, list) else [value]), Field(min_length=1)
]


class _Entry(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False)


class _Source(_Entry):
    type: str
    channels: _Channels
    source: Any


class _Recording(_Entry):
    id: str
    sources: list[_Source] = Field(min_length=1)
    duration: float
    transforms: list[dict[str, Any]] | None = None


class _Supervision(_Entry):
    id: str
    recording_id: str
    start: float
    duration: float
    channel: _Channels = [0]
    text: str | None = None
    speaker: str | None = None
    gender: str | None = None
    custom: dict[str, Any] | None = None


class _Cut(_Entry):
    id: str
    start: float = 0.0
    duration: float = 0.0
    channel: _Channels = [0]
    supervisions: list[_Supervision] = []
    recording: _Recording | None = None
    tracks: list[Any] | None = None


class _Stretch(NamedTuple):
    where: str
    supervision: _Supervision  # with times from the start of the recording
    recording: _Recording


_Kind = TypeVar("_Kind", bound=_Entry)


def _parsed(paths: Iterable[Path], kind: type[_Kind], problems: list[str]) -> Iterator[tuple[str, _Kind]]:
    for where, entry in (each for path in paths for each in entries(path, problems)):
        try:
            yield where, kind.model_validate(entry)
        except ValidationError as error:
            first = error.errors()[0]
            key = ".".join(map(str, first["loc"]))
            cause = f"'{key}': {first['msg'].lower()}" if key else "not a mapping of keys to values"
            problems.append(f"{where}: {cause}; correct the entry")


def inspect_manifest(path: Path, problems: list[str], *, pipes: Path | None = None) -> DataSet:
    """Return what can be read of a manifest and those that go with it, and add what is wrong to `problems`.

    With `pipes`, the sources that are commands are run, and write to that folder.
    """
    files, known = read_together(path), len(problems)
    if CUTS in files:
        stretches = list(_of_cuts(files[CUTS], problems))
    else:
        stretches = list(_of_supervisions(files, problems))
        if files[SUPERVISIONS] and (cuts := namesakes(path, CUTS)):
            log.warning("passed over %s: %s is read instead; keep one in the folder", cuts[0], files[SUPERVISIONS][0])
    if not stretches and len(problems) == known:
        problems.append(f"{path}: empty; write the manifest again")
    return _data_set(path, stretches, pipes, problems)


def commands_of(path: Path) -> list[str]:
    """Return the commands among the sources of a manifest's recordings."""
    files = read_together(path)
    recordings = [cut.recording for _, cut in _parsed(files.get(CUTS, ()), _Cut, []) if cut.recording]
    recordings += [each for _, each in _parsed(files.get(RECORDINGS, ()), _Recording, [])]
    return [str(each.source) for recording in recordings for each in recording.sources if each.type == "command"]


def _of_supervisions(files: Mapping[str, Sequence[Path]], problems: list[str]) -> Iterator[_Stretch]:
    recordings: dict[str, tuple[str, _Recording]] = {}
    for where, recording in _parsed(files[RECORDINGS], _Recording, problems):
        if (first := recordings.setdefault(recording.id, (where, recording)))[1] != recording:
            problems.append(f"{where}: the id '{recording.id}' is also at {first[0]}; remove or rename one")
    if not files[SUPERVISIONS]:
        for where, each in recordings.values():
            channels = [channel for source in each.sources for channel in source.channels]
            whole = _Supervision(id=each.id, recording_id=each.id, start=0, duration=each.duration, channel=channels)
            yield _Stretch(where, whole, each)
        return
    unused = dict.fromkeys(recordings)
    for where, supervision in _parsed(files[SUPERVISIONS], _Supervision, problems):
        if (key := supervision.recording_id) in recordings:
            unused.pop(key, None)
            yield _Stretch(where, supervision, recordings[key][1])
        else:
            problems.append(f"{where}: names the recording '{key}', which {files[RECORDINGS][0]} lacks; add it there")
    if unused and files[RECORDINGS] == namesakes(files[SUPERVISIONS][0], RECORDINGS)[:1]:
        log.warning("%s: left out, as they have no supervision: %s", files[RECORDINGS][0], abridged(list(unused)))


def _of_cuts(paths: Sequence[Path], problems: list[str]) -> Iterator[_Stretch]:
    """Yield each supervision whole and once, though it may reach into several cuts. A cut without any is one itself."""
    seen: dict[str, _Supervision] = {}
    for where, cut in _parsed(paths, _Cut, problems):
        if cut.tracks is not None:
            problems.append(f"{where}: '{cut.id}' is mixed or padded, so no file holds its sound; {_SAVE}")
        elif not cut.recording:
            problems.append(f"{where}: '{cut.id}' has no recording; give cuts that kept theirs")
        else:
            whole = _Supervision(id=cut.id, recording_id="", start=0, duration=cut.duration, channel=cut.channel)
            for each in cut.supervisions or [whole]:
                placed = each.model_copy(update={"start": round(cut.start + each.start, _DIGITS)})
                if seen.get(placed.id) != placed:
                    seen[placed.id] = placed
                    yield _Stretch(where, placed, cut.recording)


def _source_of(stretch: _Stretch) -> tuple[_Source, int | None]:
    """Return the source that holds a stretch, and its channel there from 1, or None for the loudest.

    Of several channels the first is taken, unless they are all that its source has.
    """
    where, supervision, recording = stretch
    wanted = supervision.channel
    if changes := [str(each.get("name")) for each in recording.transforms or () if each.get("name") != "Resample"]:
        raise InputError(f"{where}: '{recording.id}' is changed by {changes[0]}, which only lhotse applies; {_SAVE}")
    if not (source := next((each for each in recording.sources if wanted[0] in each.channels), None)):
        raise InputError(f"{where}: names channel {wanted[0]}, which '{recording.id}' lacks; count the channels from 0")
    if source.type not in ("file", "command", "url") or not isinstance(source.source, str):
        raise InputError(f"{where}: the source of '{recording.id}' is of the type '{source.type}', not a file; {_SAVE}")
    return source, None if set(source.channels) <= set(wanted) else source.channels.index(wanted[0]) + 1


def _times(stretch: _Stretch, path: Path) -> tuple[float, float | None]:
    """Return a stretch's start and end in seconds. The end of a whole recording is None."""
    where, supervision, recording = stretch
    start, end, length = supervision.start, round(supervision.start + supervision.duration, _DIGITS), recording.duration
    if not 0 <= start < end:
        raise InputError(f"{where}: '{supervision.id}' from {start:g} to {end:g} is empty or negative; correct it")
    with suppress(InputError):  # it is reported when its samples are read
        info = audio_info(path)
        if not start and abs(end - info.seconds) < 0.5 / info.sample_rate:
            return 0.0, None
        length = info.seconds
    if start >= length or end > length + OVERSHOOT:
        raise InputError(f"{where}: '{supervision.id}' lies past the end of {path} ({length:.2f} s); correct its times")
    return start, end


def _data_set(manifest: Path, stretches: Sequence[_Stretch], pipes: Path | None, problems: list[str]) -> DataSet:
    utterances: dict[str, Utterance] = {}
    places: dict[str, str] = {}

    @cache
    def file_of(kind: str, source: str) -> Path | None:
        return recording_path(manifest.parent, Entry(source, places[key]), kind == "command", pipes, problems)

    for stretch in stretches:
        where, supervision, recording = stretch
        if (key := as_id(supervision.id)) in places:
            problems.append(f"{where}: the id '{key}' is also at {places[key]}; remove or rename one")
            continue
        places[key] = where
        try:
            source, channel = _source_of(stretch)
            if path := file_of(source.type, source.source):
                text = None if supervision.text is None else " ".join(supervision.text.split())
                name = as_id(recording.id).replace("/", "%2F")
                name += f"-{source.channels[0]}" if len(recording.sources) > 1 else ""
                speaker = as_id(supervision.speaker or key)
                utterances[key] = Utterance(key, speaker, path, text, *_times(stretch, path), channel, name)
        except InputError as error:
            problems.append(str(error))
    return DataSet(tuple(utterances[key] for key in sorted(utterances)), *_people(manifest, stretches))


def _people(manifest: Path, stretches: Sequence[_Stretch]) -> tuple[dict[str, float], dict[str, str]]:
    """Return the speakers' mean ages and their sexes. lhotse fixes no form for either, so other values only warn."""
    ages: dict[str, list[float]] = {}
    sexes: dict[str, set[str]] = {}
    unread: list[str] = []
    for where, each, _ in stretches:
        speaker, custom = as_id(each.speaker or each.id), each.custom or {}
        written = next((str(custom[key]) for key in _AGE_KEYS if key in custom), "")
        if (age := parse_age(written, where, unread)) is not None:
            ages.setdefault(speaker, []).append(age)
        if sex := parse_sex(each.gender or "", where, unread):
            sexes.setdefault(speaker, set()).add(sex)
    if unread:
        log.warning("%s; such values count as unknown, in %d places", unread[0], len(unread))
    if growing := [speaker for speaker, found in ages.items() if len(set(found)) > 1]:
        log.warning("%s: several ages are given for %s, of which the mean is used", manifest, abridged(growing))
    if both := [speaker for speaker, found in sexes.items() if len(found) > 1]:
        log.warning("%s: both sexes are given for %s, so neither is used", manifest, abridged(both))
    mean_ages = {speaker: round(sum(found) / len(found), 4) for speaker, found in ages.items()}
    return mean_ages, {speaker: min(found) for speaker, found in sexes.items() if len(found) == 1}
