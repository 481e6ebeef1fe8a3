"""What the scripts in steps/ and local/ share."""

import argparse
import json
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from smallvoice.errors import InputError, run_command
from smallvoice.settings import parse_settings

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
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def run_step(main: Callable[[], None]) -> NoReturn:
    status = run_command(main)
    if status == 2:
        print(BAD_INPUT, file=sys.stderr)
    elif status == 0:
        print(f"used {time.process_time():.1f} CPU s and {peak_megabytes():.0f} MB", file=sys.stderr)
    sys.exit(status)
