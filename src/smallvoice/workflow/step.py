"""What the scripts in steps/ and local/ share."""

import argparse
import gc
import json
import os
import platform
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from smallvoice.errors import InputError, run_command
from smallvoice.io.atomic import write_lines
from smallvoice.settings import parse_settings
from smallvoice.version import VERSION
from smallvoice.workflow.lock import end_with_owner
from smallvoice.workflow.versions import VERSIONS

T = TypeVar("T")

# Snakemake does not pass on a job's exit status, so the log ends in this line where that is 2.
BAD_INPUT = "Correct this, and run the same command again."


def step_parser(description: str | None, **paths: str) -> argparse.ArgumentParser:
    """A parser of the given positional paths, each with its help, and of `--settings` and `--workers`."""
    parser = argparse.ArgumentParser(description=description)
    for name, meaning in paths.items():
        parser.add_argument(name, type=Path, help=meaning)
    parser.add_argument("--settings", default="{}", metavar="JSON", help="keys as in the recipe")
    parser.add_argument("--workers", type=int, default=1, help="threads")
    return parser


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


def _record() -> dict[str, Any]:
    """What made a step's outputs. The seed is null for the steps that draw no random numbers of the user's."""
    script, *arguments = sys.argv
    step = "prepare" if Path(script).parent.name == "local" else Path(script).stem
    settings = {name[2:]: json.loads(value) for name, value in pairwise(arguments) if value.startswith("{")}
    packages = {name: version(name) for name in ("numpy", "scipy", "numba", "soundfile", "soxr")}
    return {
        "step": step,
        "version": VERSIONS[step],
        "seed": settings.get("settings", {}).get("seed"),
        **settings,
        "arguments": arguments,
        "software": {"smallvoice": VERSION, "python": platform.python_version(), **packages},
    }


def run_step(main: Callable[[], None]) -> NoReturn:
    def recorded() -> None:
        main()
        if path := os.environ.get("SMALLVOICE_RECORD"):
            write_lines(Path(path), [json.dumps(_record(), indent=1)])

    end_with_owner()
    gc.freeze()  # what was imported stays, and need not be searched for garbage
    status = run_command(recorded)
    if status == 2:
        print(BAD_INPUT, file=sys.stderr)
    elif status == 0:
        print(f"used {time.process_time():.1f} CPU s and {peak_megabytes():.0f} MB", file=sys.stderr)
    gc.freeze()  # or Python searches all of numba's objects for cycles as it exits
    sys.exit(status)
