"""The command line. Each command's module is imported only when it is called, which keeps `--help` quick."""

import argparse
import atexit
import gc
import importlib
import io
import logging
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

from smallvoice.base.errors import run_command
from smallvoice.base.shipped import find_model
from smallvoice.base.version import VERSION
from smallvoice.cli.arguments import COMMANDS


def _imported(name: str) -> ModuleType:
    """Import a module with the garbage collector off.

    Imports make many objects and no garbage. Searching those for cycles would take a third of a short command.
    """
    if name in sys.modules:
        return sys.modules[name]
    gc.disable()
    try:
        return importlib.import_module(name)
    finally:
        gc.freeze()
        gc.enable()
        gc.set_threshold(50_000)  # a lexicon is many objects too
        atexit.register(gc.freeze)


def _carry_out(command: str, args: argparse.Namespace) -> int | None:
    if getattr(args, "model", None):
        args.model = find_model(args.model)
    if getattr(args, "plugin", None):
        _imported("smallvoice.base.plugins").load_all(args.plugin, [Path()])
    return _imported(f"smallvoice.cli.{command}").main(args)


def _split(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return the parser's own arguments, and the flags that it does not know with their values."""
    flags, is_own = re.findall(r"--?[\w-]+", f"{parser.format_usage()} --help"), True
    own, others = list[str](), list[str]()
    for position, argument in enumerate(arguments):
        if argument == "--" and "".join(arguments[position + 1 :]).startswith("-"):
            return own, [*others, *arguments[position + 1 :]]
        if re.match(r"--?[A-Za-z]", argument):
            is_own = any(flag.startswith(argument.partition("=")[0]) for flag in flags)
        (own if is_own else others).append(argument)
    return own, others


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="smallvoice",
        description="Alignment and speech recognition for children's voices.",
    )
    parser.add_argument("--version", action="version", version=f"smallvoice {VERSION}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (add_arguments, summary, examples) in COMMANDS.items():
        epilog = "\n".join(["examples:", *(f"  smallvoice {name} {example}".rstrip() for example in examples)])
        add_arguments(
            commands.add_parser(
                name,
                help=summary,
                description=summary,
                epilog=epilog,
                formatter_class=argparse.RawTextHelpFormatter,
            )
        )
    name = arguments[0] if arguments else ""
    if name not in COMMANDS:
        parser.parse_args(arguments or ["--help"])  # prints the help, the version or the error, and exits
    own, others = _split(commands.choices[name], arguments[1:]) if name == "run" else (arguments[1:], [])
    args = commands.choices[name].parse_intermixed_args(own, argparse.Namespace(snakemake=others))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    # Work is spread over threads of our own, and idle BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.setswitchinterval(2e-4)  # or a thread that comes back from a kernel waits 5 ms for one that runs Python
    return run_command(lambda: _carry_out(name, args), level=logging.WARNING)
