"""An output folder has an entry for each recording, of this run or an earlier one, and its tables are made of those."""

import hashlib
import logging
import os
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from smallvoice.base.errors import InputError, abridged
from smallvoice.data.dataset import Utterance
from smallvoice.data.folder import recording_id
from smallvoice.io.change import Change
from smallvoice.io.ledger import HIDDEN
from smallvoice.io.stored import read_stored, stored_form

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Origin:
    """This says which recording a result is of."""

    name: str  # with its folders
    ids: tuple[str, ...]  # of its utterances
    speakers: tuple[str, ...] = ()
    path: str = ""  # absolute, or empty where no file is known
    digest: str = ""  # of the file and the choice of its channel

    @property
    def id(self) -> str:
        """The name as the tables have it, which `kim/a` and `kim-a` share."""
        return recording_id(Utterance(self.name, "", Path()))

    @property
    def is_gone(self) -> bool:
        """Whether the file has left its folder. One on a drive that is not mounted has not."""
        return bool(self.path) and os.path.isdir(os.path.dirname(self.path)) and not os.path.lexists(self.path)


@dataclass(frozen=True, kw_only=True)
class Entry:
    origin: Origin
    is_empty: bool = False  # whether it says only that the recording was of no use


E = TypeVar("E", bound=Entry)


def hidden_name(command: str, kind: str, name: str) -> str:
    """Return where a command keeps its file for a recording or a speaker, whose name may hold any signs."""
    return f"{HIDDEN}/{command}/{kind}/{hashlib.sha256(ascii(name).encode()).hexdigest()[:32]}.json"


def refuse_folder_of(command: str, folder: Path) -> None:
    """Refuse a folder with the results of another command, whose files have the same names."""
    if any((folder / hidden_name(command, "recordings", "")).parent.glob("*.json")):
        raise InputError(f"{folder} holds the results of {command}, which these would replace; choose another folder")


class Contents(Generic[E]):
    """This keeps a command's entries. `current` has the names of the recordings of the run in hand."""

    def __init__(self, folder: Path, command: str, kind: type[E], current: Collection[str]) -> None:
        self._folder, self._command, self._kind, self._current = folder, command, kind, current
        self._read: dict[tuple[object, ...], E | None] = {}  # by what tells one state of a file from another
        self.entries: dict[str, E] = {}
        self._silenced: set[str] = set()  # the speakers of the entries that were dropped or replaced
        self.refresh()

    def refresh(self) -> None:
        """Read the entries that are new, since another run may be writing into the folder too."""
        before, self._read = self._read, {}
        for path in (self._folder / self._name("")).parent.glob("*.json"):
            try:
                status = path.stat()
            except OSError:
                continue
            signs = path.name, status.st_ino, status.st_mtime_ns, status.st_size
            self._read[signs] = before[signs] if signs in before else read_stored(path, self._kind)
        self.entries = {entry.origin.name: entry for entry in self._read.values() if entry}

    @property
    def others(self) -> list[E]:
        """The entries of the recordings that only other runs had."""
        return [entry for name, entry in sorted(self.entries.items()) if name not in self._current]

    def put(self, change: Change, entry: E) -> None:
        change.write(self._name(entry.origin.name), stored_form(entry), overwrite=True)
        self._silenced.update(self.entries.get(entry.origin.name, entry).origin.speakers)
        self.entries[entry.origin.name] = entry

    def drop(self, change: Change, entry: E) -> None:
        change.remove(self._name(entry.origin.name), overwrite=True)
        self._silenced.update(entry.origin.speakers)
        self.entries.pop(entry.origin.name, None)

    def displaced(self, origins: Collection[Origin]) -> list[E]:
        """Return the entries of other names that these recordings replace, and warn where that is another recording.

        A recording replaces one with its id or any of its utterances', and itself as it was before a renaming.
        """
        by_id = {key: origin for origin in origins for key in origin.ids}
        by_name, by_digest = {each.name: each for each in origins}, {each.digest: each for each in origins}
        alike = {each.id: each for each in origins}
        found, lost = [], []
        for name, entry in self.entries.items():
            old, is_other = entry.origin, name not in self._current
            new = by_name.get(name) or next((by_id[key] for key in old.ids if key in by_id), None)
            new = new or (alike.get(old.id) if is_other else None)
            if new and old.path not in ("", new.path) and old.digest != new.digest and os.path.exists(old.path):
                lost.append(f"{old.path} by {new.path or new.name}")
            if not new and is_other and old.digest and (twin := by_digest.get(old.digest)):
                new = twin if old.path == twin.path or not os.path.exists(old.path) else None
            if new and name not in by_name:
                found.append(entry)
        if lost:
            log.warning(
                "%s: the results of an earlier run are replaced by those of other recordings with the same names: %s. "
                "To keep both, rename the recordings, or give each run its own folder",
                self._folder,
                abridged(lost, 3),
            )
        return found

    def unwanted(self, *, prune: bool) -> Iterator[E]:
        """Yield the other runs' entries that are to go: all of them, or those that only tell of a file that is gone."""
        return (entry for entry in self.others if prune or (entry.is_empty and entry.origin.is_gone))

    def close(self, change: Change) -> None:
        """Remove what is kept of speakers who have no entry any more, and warn of recordings that are gone."""
        for name in self._silenced.difference(*(entry.origin.speakers for entry in self.entries.values())):
            change.remove(hidden_name(self._command, "speakers", name), overwrite=True)
        if gone := [entry.origin.path for entry in self.others if entry.origin.is_gone]:
            log.warning(
                "%s keeps the results of recordings that are no longer there: %s. --prune removes all results but "
                "those of DATA",
                self._folder,
                abridged(gone, 3),
            )

    def _name(self, name: str) -> str:
        return hidden_name(self._command, "recordings", name)
