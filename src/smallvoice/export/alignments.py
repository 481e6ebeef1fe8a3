"""The folder that `align` writes: the files of each recording, and the tables of all that are there."""

import hashlib
import logging
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from smallvoice.base.errors import InputError
from smallvoice.data.dataset import Utterance
from smallvoice.data.in_memory import InMemory
from smallvoice.export import chat, elan, listing, praat, subrip, talk
from smallvoice.export.contents import Contents, Origin, refuse_folder_of
from smallvoice.export.early_output import unlisted_output
from smallvoice.export.listing import Listing
from smallvoice.export.timeline import AlignedUtterance, Timeline, timelines
from smallvoice.io.change import Change, changing, check_folder
from smallvoice.io.guard import check_outputs
from smallvoice.reading.align import Aligned
from smallvoice.text.spoken_forms import Token

log = logging.getLogger(__name__)
_SUFFIXES = {"textgrid": ".TextGrid", "chat": ".cha", "chat-words": ".cha", "elan": ".eaf", "srt": ".srt"}
_LONGEST_NAME = 255  # bytes, on the usual file systems


@dataclass(frozen=True)
class Found:
    """This is an utterance's record, less all that DATA tells of it."""

    aligned: Aligned
    tokens: list[Token]
    text: str | None
    channel: int | None
    start: float
    end: float | None


def file_name(recording: str, form: str) -> str:
    """Return the name of a recording's file. What would be too long is cut, and a digest keeps it distinct."""

    def fitting(name: str, suffix: str = "") -> str:
        if len(os.fsencode(name + suffix)) <= _LONGEST_NAME:
            return name + suffix
        digest = hashlib.sha256(whole := os.fsencode(name)).hexdigest()[:8]
        return f"{whole[: _LONGEST_NAME - 20].decode(errors='ignore')}-{digest}{suffix}"

    *folders, last = recording.split("/")
    return "/".join([*map(fitting, folders), fitting(last, _SUFFIXES[form])])


class AlignmentFolder:
    """This takes the alignments of some utterances, as they are finished.

    It is refused at once if it cannot be written, or if anything that must stay lies where a file would go. Without
    `overwrite`, a file that was edited is left alone. With `prune`, the results of all other recordings are removed.
    """

    command, kind, takes_parts = "align", Found, True

    def __init__(
        self,
        path: Path,
        utterances: Sequence[Utterance],
        inputs: Iterable[Path],
        formats: Collection[str] = (),
        *,
        drafted: bool = False,
        overwrite: bool = False,
        prune: bool = False,
    ) -> None:
        if "elan" in formats and any(isinstance(u, InMemory) for u in utterances):
            raise InputError(
                "an ELAN file points at its recording's file; give files in place of samples, or drop 'elan'"
            )
        self.path, self._utterances, self._overwrite, self._prune = path, utterances, overwrite, prune
        self._forms = {_SUFFIXES[form]: form for form in _SUFFIXES if form in ("textgrid", *formats)}
        self._wants_csv, self._is_new = "csv" in formats, True
        self._transcripts = {os.path.realpath(u.transcript.path) for u in utterances if u.transcript}
        recordings = dict.fromkeys(u.recording or u.id for u in utterances if drafted or u.text is not None)
        names = [file_name(name, form) for name in recordings for form in self._forms.values()]
        names += [talk.TABLE] * any(u.voice for u in utterances)
        check_outputs((path / name for name in (*names, *listing.NAMES, *[listing.CSV] * self._wants_csv)), inputs)
        check_folder(path)
        refuse_folder_of("diarize", path)
        self.contents = Contents(path, self.command, Listing, {u.recording or u.id for u in utterances})

    @staticmethod
    def has_failed(record: AlignedUtterance) -> bool:
        return bool(record.aligned.failure)

    @staticmethod
    def kept(record: AlignedUtterance) -> Found:
        u = record.utterance
        return Found(record.aligned, list(record.tokens), u.text, u.channel, u.start, u.end)

    @staticmethod
    def record(utterance: Utterance, kept: Found) -> AlignedUtterance:
        used = replace(utterance, text=kept.text, channel=kept.channel, start=kept.start, end=kept.end)
        return AlignedUtterance(used, kept.aligned, kept.tokens)

    def add(self, recordings: Mapping[Origin, Sequence[AlignedUtterance]], *, is_last: bool) -> None:
        """Write these recordings' files, and the tables."""
        contents = self.contents
        with changing(self.path) as change:
            contents.refresh()
            if self._is_new:
                self._take_over(change)
            deleted = [each for each in contents.others if self._was_deleted(each)]
            unwanted = contents.unwanted(prune=self._prune) if is_last else ()
            for each in {e.origin.name: e for e in (*contents.displaced(recordings), *deleted, *unwanted)}.values():
                self._remove(change, each.origin.name, each.formats)
                contents.drop(change, each)
            for origin, records in recordings.items():
                contents.put(change, self._write(change, origin, records))
            self._write_tables(change, warn=is_last)
            if is_last:
                contents.close(change)
        self._is_new = False

    def _take_over(self, change: Change) -> None:
        """Give entries to the results that have none: an earlier release's, and those whose entries were damaged."""
        change.claim(unlisted_output(self.path, self._utterances))
        names = (path.relative_to(self.path).as_posix() for path in self.path.rglob("*.TextGrid"))
        unknown = {name.removesuffix(".TextGrid") for name in names}.difference(self.contents.entries)
        grids = {name: self._earlier_forms(change, name) for name in unknown}
        for each in list(listing.unlisted(change, self.contents.entries, grids)):
            self.contents.put(change, each)

    def _earlier_forms(self, change: Change, name: str) -> list[str]:
        forms = [form for form in _SUFFIXES if form == "textgrid" or change.knows(file_name(name, form))]
        if "chat" in forms:
            path = self.path / file_name(name, "chat")
            forms.remove("chat" if path.is_file() and b"\n%wor:" in path.read_bytes() else "chat-words")
        return forms

    def _present(self, name: str, forms: Iterable[str]) -> dict[str, str]:
        """Return by format those of a recording's files that are there, but for any that is now a transcript."""
        names = {form: file_name(name, form) for form in forms if form in _SUFFIXES}
        there = {form: name for form, name in names.items() if os.path.isfile(self.path / name)}
        return {form: n for form, n in there.items() if os.path.realpath(self.path / n) not in self._transcripts}

    def _was_deleted(self, entry: Listing) -> bool:
        return bool(entry.formats) and not entry.is_empty and not self._present(entry.origin.name, entry.formats)

    def _remove(self, change: Change, recording: str, forms: Iterable[str]) -> list[str]:
        """Remove a recording's files, and return the formats of those that stay because they were edited."""
        edited = {form: name for form, name in self._present(recording, forms).items() if not change.remove(name)}
        for name in edited.values():
            log.warning("%s was edited, and is left alone, although the tables have no times for it", self.path / name)
        return list(edited)

    def _write(self, change: Change, origin: Origin, records: Sequence[AlignedUtterance]) -> Listing:
        """Write a recording's files, also in the formats of earlier runs, lest those tell another story."""
        earlier = old.formats if (old := self.contents.entries.get(origin.name)) else []
        if not (timeline := next(iter(timelines(records)), None)):
            return listing.listing(origin, records, None, self._remove(change, origin.name, earlier))
        forms = {_SUFFIXES[form]: form for form in self._present(origin.name, earlier)} | self._forms
        for suffix, form in forms.items():
            path = self.path / (name := file_name(origin.name, form))
            if name != origin.name + suffix:
                log.warning("the name %s is too long, so the file is %s", origin.name + suffix, path)
            if not change.write(name, _content(timeline, form, path.parent), overwrite=self._overwrite):
                log.warning("%s was edited, or not written by align, and is left alone; --overwrite replaces it", path)
        return listing.listing(origin, records, timeline, forms.values())

    def _write_tables(self, change: Change, *, warn: bool) -> None:
        entries = self.contents.entries
        edited = {
            name: list(filter(change.is_edited, self._present(name, each.formats).values()))
            for name, each in entries.items()
        }
        with_csv = self._wants_csv or (change.knows(listing.CSV) and (self.path / listing.CSV).is_file())
        tables = list(listing.whole_tables(entries, edited, with_csv=with_csv))
        if any(each.talk for each in entries.values()) or change.knows(talk.TABLE):
            tables.append((talk.TABLE, talk.talk_table((e.origin.id, e.talk) for _, e in sorted(entries.items()))))
        for name, content in tables:
            if (taken := change.write_table(name, content, overwrite=self._overwrite)) != name and warn:
                log.warning(
                    "%s was edited, or not written by align, and is left alone; see %s, or give --overwrite",
                    self.path / name,
                    taken,
                )


def _content(timeline: Timeline, form: str, folder: Path) -> bytes:
    if form == "elan":
        return elan.eaf(timeline, folder)
    if form == "textgrid":
        return praat.textgrid(timeline)
    return subrip.srt(timeline) if form == "srt" else chat.cha(timeline, word_times=form == "chat-words")
