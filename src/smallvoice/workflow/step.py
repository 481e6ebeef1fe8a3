"""What the scripts in steps/ and local/ share: their arguments, the guard of their outputs, and their records."""

import argparse
import gc
import json
import logging
import os
import platform
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, TypeVar

from smallvoice.base.errors import InputError, abridged, mismatch, run_command
from smallvoice.base.settings import parse_settings
from smallvoice.base.version import VERSION
from smallvoice.data.datadir import AUDIO_TABLE, TABLES, audio_table, read_data_dir
from smallvoice.data.dataset import DataSet
from smallvoice.data.digests import Digests
from smallvoice.io.guard import check_outputs
from smallvoice.io.text import read_values
from smallvoice.io.unmade import why_unmade, write_unmade
from smallvoice.train.too_little import TooLittleSpeech
from smallvoice.workflow.lock import end_with_owner
from smallvoice.workflow.record import Files, Job, kept_name, write_record
from smallvoice.workflow.session import MEMORY, posted_job

T = TypeVar("T")

# Snakemake does not pass on a job's exit status, so the log ends in this line where that is 2.
BAD_INPUT = "Correct this, and run the same command again."
DATA = "a data directory; or one of its tables, and then of text, spk2age and spk2gender only those under --tables"


class Found(NamedTuple):
    """The files that a step reads and writes beyond those that its rule can name."""

    recordings: Files
    outputs: list[str]


def step_parser(description: str | None, **paths: str) -> argparse.ArgumentParser:
    """Return a parser of the given positional paths, each with its help, and of `--settings` and `--workers`."""
    parser = argparse.ArgumentParser(description=description)
    for name, meaning in paths.items():
        parser.add_argument(name, type=Path, help=meaning)
    if paths.get("data") == DATA:
        parser.add_argument("--tables", type=Path, nargs="*", default=[], metavar="TABLE", help="see data")
    parser.add_argument("--settings", default="{}", metavar="JSON", help="keys as in the recipe")
    parser.add_argument("--workers", type=int, default=1, help="threads")
    return parser


def folder_of(data: Path) -> Path:
    return data.parent if data.is_file() else data


def read_set(args: argparse.Namespace) -> DataSet:
    """Read the argument `data`. A rule gives its tables by name, so that the step cannot depend on any other."""
    data, named = read_data_dir(folder_of(args.data)), {path.name for path in (args.data, *args.tables)}
    if args.data.is_dir():
        return data
    utterances = data.utterances if "text" in named else tuple(replace(u, text=None) for u in data.utterances)
    return DataSet(utterances, data.ages if "spk2age" in named else {}, data.genders if "spk2gender" in named else {})


def guard(args: argparse.Namespace, beside: Iterable[Path] = (), **kinds: str) -> None:
    """Refuse outputs, each an argument with its kind or a path `beside` them, that would replace what they must not."""
    given = (value for name, value in vars(args).items() if name not in kinds)
    inputs = [path for each in given for path in (each if isinstance(each, list) else [each]) if isinstance(path, Path)]
    inputs += [folder_of(args.data) / name for name in (*TABLES, "segments")] if "tables" in args else []
    inputs += [path.with_suffix(".scp") for path in inputs if path.suffix == ".ark"]
    for name, kind in kinds.items():
        check_outputs([getattr(args, name)], inputs, kind=kind)
    check_outputs(beside, inputs)


def folders_among(files: Iterable[Path], wanted: Iterable[str | Path], flag: str) -> None:
    """Refuse settings that name a folder of which no file was given, unless none is given at all."""
    if (given := {path.parent for path in files}) and (lacking := set(map(Path, wanted)) - given):
        raise mismatch("--settings", flag, f"the second has no file of {min(lacking)}", "give its files")


def from_json(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"'{text}' is not JSON ({error}); write {{\"key\": value}}") from None


def step_settings(kind: type[T], text: str) -> T:
    return parse_settings(kind, from_json(text), "--settings")


def peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def _flags(job: Job) -> Iterator[str]:
    for flag, value in job.settings.items():
        for each in value if isinstance(value, list) else [value]:
            yield f"--{flag}"
            if each is not True:
                yield json.dumps(each) if isinstance(each, dict) else str(each)


_GATHERING = ("results", "report_page")  # the steps that say which of their inputs could not be made


def _made_or_marked(main: Callable[[], Found | None], job: Job) -> Found | None:
    """Run the step. If its model cannot be trained, leave files that say so, and let the other models' jobs go on."""
    made = (path for name, paths in job.inputs.items() if not name.startswith("own_") for path in paths)
    if job.step in _GATHERING or not (reason := why_unmade(made)):
        try:
            return main()
        except TooLittleSpeech as error:
            reason = f"{job.title.split(',')[0].removeprefix('train ')} cannot be trained: {error}"
            logging.getLogger("smallvoice").warning("%s", reason)
    for path in job.outputs:
        write_unmade(Path(path), reason)
    return None


def _run_job(main: Callable[[], Found | None], job: Job) -> None:
    """Run a step for a rule, with the job's settings as further flags, and write the record of its results."""
    sys.argv += _flags(job)
    record = job.as_record(digests := Digests(MEMORY))  # beforehand, so that a change meanwhile counts as one after
    digests.save()
    recordings, further = _made_or_marked(main, job) or Found({}, [])
    for table in (Path(path) for path in job.inputs.get("audio", ()) if path.endswith(AUDIO_TABLE)):
        data, lines = read_data_dir(table.parent), read_values(table)
        now = audio_table(data, digests)
        if changed := [str(u.path) for u in data.utterances if now[u.id] != lines.get(u.id)]:
            raise InputError(f"{abridged(changed, 3)} changed during the run; leave the corpus alone until it ends")
    named = {path for paths in job.inputs.values() for path in paths}
    if unnamed := {path: digest for path, digest in recordings.items() if path not in named}:
        record["inputs"]["recordings"] = unnamed
    record["outputs"] = {path: digests(path) for path in (*job.outputs, *further)}
    for path, digest in record["outputs"].items():
        if digest and digests(kept := kept_name(path, digest)) == digest:  # nothing is lost with it
            kept.unlink()
    packages = {name: version(name) for name in ("numpy", "scipy", "numba", "soundfile", "soxr")}
    record["software"] = {"smallvoice": VERSION, "python": platform.python_version(), **packages}
    write_record(job.record, record | {"seed": record.get("settings", {}).get("seed"), "arguments": sys.argv[1:]})
    digests.save()


def run_step(main: Callable[[], Found | None]) -> NoReturn:
    def run() -> None:
        log = os.environ.pop("SMALLVOICE_JOB", None)
        _run_job(main, posted_job(log)) if log else main()

    end_with_owner()
    gc.freeze()  # what was imported stays, and need not be searched for garbage
    status = run_command(run)
    if status == 2:
        print(BAD_INPUT, file=sys.stderr)
    elif status == 0:
        print(f"used {time.process_time():.1f} CPU s and {peak_megabytes():.0f} MB", file=sys.stderr)
    gc.freeze()  # or Python searches all of numba's objects for cycles as it exits
    sys.exit(status)
