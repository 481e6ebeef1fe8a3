"""Describe a job, and keep the record beside its results, which alone says whether they are valid."""

import json
import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from smallvoice.base.errors import abridged
from smallvoice.data.digests import Digests, digest_of_json
from smallvoice.io.atomic import write_lines

_FORMAT = {"format": "smallvoice record", "format_version": 2}  # the records of releases before 0.2.0 are version 1
Record = dict[str, Any]
Files = dict[str, str | None]  # digests by path; None where there is no file


def read_json(path: str | Path) -> dict[str, Any]:
    """Return a file's JSON object, or an empty one if the file is missing or damaged."""
    with suppress(OSError, ValueError, RecursionError):
        if isinstance(found := json.loads(Path(path).read_bytes()), dict):
            return found
    return {}


def read_record(path: str | Path) -> Record:
    """Return the record, or an empty one if it is missing, damaged or of another format."""
    record = read_json(path)
    is_whole = record.pop("checksum", None) == digest_of_json(record)
    return record if is_whole and _FORMAT.items() <= record.items() else {}


def is_of_earlier_release(path: str) -> bool:
    return {"step", "arguments", "software"} <= (found := read_json(path).keys()) and "inputs" not in found


def write_record(path: str | Path, record: Record) -> None:
    record = _FORMAT | record
    write_lines(Path(path), [json.dumps(record | {"checksum": digest_of_json(record)}, indent=1)])


def kept_name(path: str, digest: str | None) -> Path:
    """Return the name under which a file is kept if no record vouches for it."""
    return Path(f"{path}.kept-{digest or 'unread':.8}")


@dataclass(frozen=True)
class Job:
    """A job is what a rule makes for one set of wildcards, with what it is made from."""

    title: str
    step: str
    version: int
    settings: dict[str, Any]  # by the step's flag
    inputs: dict[str, list[str]]  # by the rule's name for them. That of the user's own files begins with own_
    outputs: list[str]
    record: str
    log: str
    is_temporary: bool = False

    def as_record(self, digests: Digests) -> Record:
        """Return what the results would be made from now."""
        inputs = {name: {path: digests(path) for path in paths} for name, paths in self.inputs.items()}
        made_from = {"step": self.step, "version": self.version, **self.settings, "inputs": inputs}
        return made_from | {"flags": list(self.settings), "workdir": os.getcwd()}

    def unvouched(self, record: Record, digests: Digests) -> Files:
        """Return the results, present or not, that are not as the record has them."""
        folder = f"{os.path.dirname(self.record)}/"
        made = {path: digest for path, digest in record.get("outputs", {}).items() if path.startswith(folder)}
        expected = dict.fromkeys(self.outputs, "") | made
        return {path: found for path, digest in expected.items() if (found := digests(path)) != digest}

    def why_stale(self, digests: Digests, unsettled: Collection[str] = (), record: Record | None = None) -> str:
        """Return why the job must run, or nothing if it need not. The `unsettled` inputs are not looked at."""
        if not (record := record or read_record(self.record)):
            if is_of_earlier_release(self.record):
                return "an earlier release made it"
            is_there = any(map(os.path.exists, [self.record, *self.outputs]))
            return "its record is damaged or missing" if is_there else "it is not made yet"
        if record["version"] != self.version:
            return "another version of its step made it"
        if differing := self.unvouched(record, digests):
            if edited := [path for path, digest in differing.items() if digest]:
                return f"{abridged(edited, 2)} changed after it was made"
            return f"{abridged(list(differing), 2)} is missing"
        return self._changed_setting(record, digests) or self._changed_input(record, digests, unsettled)

    def _changed_setting(self, record: Record, digests: Digests) -> str:
        old = {flag: record[flag] for flag in record["flags"]}
        if old == self.settings:
            return ""
        from smallvoice.workflow.aliases import in_todays_words  # it imports every stage, which most steps need not

        # The user's files count by their content, wherever they lie.
        then = {path: digest for files in record["inputs"].values() for path, digest in files.items()}
        now = {path: digests(path) for paths in self.inputs.values() for path in paths}
        before, after = dict(_flat(in_todays_words(self.step, old), then)), dict(_flat(self.settings, now))
        keys = (key for key in after | before if before.get(key) != after.get(key))
        changed = dict.fromkeys(re.sub(r"\.\d+(\..*)?$", "", key) for key in keys)  # a list counts as one setting
        return f"its setting {abridged(list(changed), 3)} changed" if changed else ""

    def _changed_input(self, record: Record, digests: Digests, unsettled: Collection[str]) -> str:
        for name in self.inputs | record["inputs"]:
            old = record["inputs"].get(name, {})
            paths = list(old) if name == "recordings" else self.inputs.get(name, [])  # those are found by the step
            # Only the data directories hold the paths of their inputs. For other jobs, the content alone counts.
            if self.step == "prepare" and _have_moved(old, record["workdir"]):
                return "the corpus has moved with the working directory"
            if len(paths) != len(old) or (self.step == "prepare" and paths != list(old)):
                return f"{abridged(sorted(set(paths) ^ set(old)), 2)} came or went"
            pairs = zip(paths, old.values(), strict=True)
            if changed := [path for path, digest in pairs if path not in unsettled and digests(path) != digest]:
                return f"{abridged(changed, 2)} changed"
        return ""


def _have_moved(paths: Collection[str], workdir: str) -> bool:
    return workdir != os.getcwd() and any(path.startswith(f"{workdir}/") for path in paths)


def _flat(value: Any, files: Files, key: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each setting with its dotted key, and with a digest in place of the path of one of the `files`."""
    if isinstance(value, Mapping | list) and value:
        for name, each in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _flat(each, files, f"{key}.{name}".removeprefix(".").removeprefix("settings."))
    else:
        yield key, files.get(value, value) if isinstance(value, str) else value
