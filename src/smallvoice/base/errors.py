"""Bad input raises one kind of error, which these helpers word and which a command reports without a traceback."""

import difflib
import logging
import os
import sys
import textwrap
from collections.abc import Callable, Iterable, Sequence

COMPILING = (
    "Compiling numerical routines for this computer. That takes up to a minute, and they are kept for next time."
)


class InputError(Exception):
    """The input or the configuration is wrong. Commands print the message alone and exit with status 2."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """Return a message for a misspelt name, which suggests the nearest known name or else lists the choices."""
    choices = sorted(known)
    nearest = difflib.get_close_matches(name, choices, n=1)
    listed = textwrap.shorten(", ".join(choices), 600, placeholder=" and more")
    remedy = f"did you mean '{nearest[0]}'?" if nearest else f"choose from: {listed}"
    return f"unknown {kind} '{name}'; {remedy}"


def raise_problems(problems: Sequence[str]) -> None:
    """Raise one error that lists every problem, if there is any."""
    if len(problems) == 1:
        raise InputError(problems[0])
    if problems:
        raise InputError("\n  ".join([f"{len(problems)} problems:", *problems]))


def mismatch(one: object, other: object, cause: str, remedy: str) -> InputError:
    """Return the error for two inputs that were not made for each other."""
    return InputError(f"{one} and {other} do not belong together: {cause}; {remedy}")


def abridged(names: Sequence[str], most: int = 10) -> str:
    """Join the first few names with commas, and say how many more there are."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


class _LevelFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        message = super().format(record)
        return message if record.levelno < logging.WARNING else f"{record.levelname.lower()}: {message}"


def run_command(command: Callable[[], int | None], *, level: int = logging.INFO) -> int:
    """Run a command or a step with its log on standard error, and return its exit status."""
    handler = logging.StreamHandler()
    handler.setFormatter(_LevelFormatter())
    log = logging.getLogger("smallvoice")
    log.handlers, log.propagate = [handler], False
    log.setLevel(level)
    logging.getLogger("smallvoice.base.kernels").setLevel(logging.INFO)  # it says only `COMPILING`
    try:
        return command() or 0
    except InputError as error:
        log.error("%s", error)
        return 2
    except KeyboardInterrupt:
        log.error("interrupted")
        return 1
    except BrokenPipeError:  # the reader has had enough, as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        log.error("%s", error)
        return 1
