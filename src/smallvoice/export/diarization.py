"""The folder that `diarize` writes: a TextGrid for each recording, voices.rttm and voices.tsv."""

import logging
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from smallvoice.data.dataset import Utterance
from smallvoice.data.folder import as_id, recording_id
from smallvoice.export.alignments import file_name
from smallvoice.export.contents import Contents, Entry, Origin, refuse_folder_of
from smallvoice.export.talk import TABLE, Talk, talk_of, talk_table
from smallvoice.export.timeline import AUTOMATIC, recording_seconds
from smallvoice.io.change import Change, changing, check_folder
from smallvoice.io.guard import check_outputs
from smallvoice.io.textgrid import Interval, Tier, format_textgrid
from smallvoice.quality.faults import Sound
from smallvoice.recognition.transcribe import Recognition, Transcribed
from smallvoice.search.timing import TimedWord

log = logging.getLogger(__name__)
RTTM = "voices.rttm"


@dataclass(frozen=True)
class Heard:
    """This is a turn's record, less all that DATA tells of it."""

    words: list[TimedWord]
    notes: list[str]
    sound: Sound | None
    problem: str | None


@dataclass(frozen=True, kw_only=True)
class Diarized(Entry):
    turns: list[Interval] = field(default_factory=list)  # labelled with their voices
    talk: list[Talk] = field(default_factory=list)


def turns_of(records: Iterable[Transcribed]) -> list[Interval]:
    """Return the stretches of a recording in which someone speaks, each labelled with its voice."""
    voices = filter(None, (each.utterance.voice for each in records))
    return sorted(Interval(start, end, voice.name) for voice in voices for start, end in voice.stretches)


def words_of(record: Transcribed) -> list[Interval]:
    """Return a turn's words on the recording's clock. Sound in which no voice was found has none."""
    offset, words = record.utterance.start, record.recognition.words if record.utterance.voice else []
    return [Interval(round(offset + w.start, 2), round(offset + w.start + w.duration, 2), w.word) for w in words]


def by_recording(records: Iterable[Transcribed]) -> dict[str, list[Transcribed]]:
    found: dict[str, list[Transcribed]] = {}
    for record in sorted(records, key=lambda each: each.utterance.start):
        found.setdefault(recording_id(record.utterance), []).append(record)
    return found


def talk_in(records: Iterable[Transcribed]) -> list[Talk]:
    return talk_of((each.utterance, [word[:2] for word in words_of(each)]) for each in records)


class VoicesFolder:
    """This takes the words of recordings that were divided by voice. It guards files as `AlignmentFolder` does."""

    command, kind, takes_parts = "diarize", Heard, True

    def __init__(
        self,
        path: Path,
        utterances: Sequence[Utterance],
        inputs: Iterable[Path],
        *,
        overwrite: bool = False,
        prune: bool = False,
    ) -> None:
        self.path, self._overwrite, self._prune = path, overwrite, prune
        recordings = dict.fromkeys(u.recording or u.id for u in utterances)
        check_outputs((path / name for name in (*map(_grid, recordings), RTTM, TABLE)), inputs)
        check_folder(path)
        refuse_folder_of("align", path)
        self.contents = Contents(path, self.command, Diarized, recordings)

    @staticmethod
    def has_failed(record: Transcribed) -> bool:
        return bool(record.problem)

    @staticmethod
    def kept(record: Transcribed) -> Heard:
        return Heard(record.recognition.words, record.recognition.notes, record.recognition.sound, record.problem)

    @staticmethod
    def record(utterance: Utterance, kept: Heard) -> Transcribed:
        return Transcribed(utterance, Recognition(kept.words, notes=kept.notes, sound=kept.sound), kept.problem)

    def add(self, recordings: Mapping[Origin, Sequence[Transcribed]], *, is_last: bool) -> None:
        """Write these recordings' TextGrids, and the tables."""
        contents = self.contents
        with changing(self.path) as change:
            contents.refresh()
            deleted = [
                e for e in contents.others if not (e.is_empty or os.path.isfile(self.path / _grid(e.origin.name)))
            ]
            unwanted = contents.unwanted(prune=self._prune) if is_last else ()
            for each in (*contents.displaced(recordings), *deleted, *unwanted):
                self._remove(change, each.origin.name)
                contents.drop(change, each)
            for origin, records in recordings.items():
                contents.put(change, self._write(change, origin, records))
            named = list(_named(contents.entries))
            for name, content in (RTTM, _rttm(named)), (TABLE, talk_table((key, e.talk) for key, e in named)):
                if (taken := change.write_table(name, content, overwrite=self._overwrite)) != name and is_last:
                    self._warn_of_edit(name, f"see {taken}, or give --overwrite")
            if is_last:
                contents.close(change)

    def _write(self, change: Change, origin: Origin, records: Sequence[Transcribed]) -> Diarized:
        if not (turns := turns_of(records)):
            self._remove(change, origin.name)
            return Diarized(origin=origin, is_empty=True)
        seconds, words = recording_seconds(records[0].utterance), [word for each in records for word in words_of(each)]
        tiers = [Tier("voices", turns), Tier("words", words), Tier("note", [Interval(0, seconds, AUTOMATIC)])]
        if not change.write(_grid(origin.name), format_textgrid(tiers, seconds).encode(), overwrite=self._overwrite):
            self._warn_of_edit(_grid(origin.name), "--overwrite replaces it")
        return Diarized(origin=origin, turns=turns, talk=talk_in(records))

    def _remove(self, change: Change, recording: str) -> None:
        if not change.remove(_grid(recording)):
            self._warn_of_edit(_grid(recording), "the tables have no turns for it")

    def _warn_of_edit(self, name: str, advice: str) -> None:
        log.warning("%s was edited, or not written by diarize, and is left alone; %s", self.path / name, advice)


def _grid(recording: str) -> str:
    return file_name(recording, "textgrid")


def _named(entries: Mapping[str, Diarized]) -> Iterator[tuple[str, Diarized]]:
    """Yield each entry under its file's stem, or where that would stand for two recordings, under its id."""
    stems = {name: as_id(Path(each.origin.path or name).stem) for name, each in entries.items()}
    uses = Counter(key for name, each in entries.items() for key in {stems[name], each.origin.id})
    for name, each in sorted(entries.items()):
        yield stems[name] if each.origin.path and uses[stems[name]] == 1 else each.origin.id, each


def _rttm(named: Iterable[tuple[str, Diarized]]) -> bytes:
    lines = (
        f"SPEAKER {name} 1 {start:.3f} {end - start:.3f} <NA> <NA> {voice} <NA> <NA>\n"
        for name, each in named
        for start, end, voice in each.turns
    )
    return "".join(lines).encode(errors="replace")
