"""The options that every command has for DATA."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from smallvoice.data.dataset import DataSet
from smallvoice.jobs.inputs import Source

_FILE_ARGUMENTS = ("model", "lexicon", "passage", "htk_config", "adult")


def source_of(args: argparse.Namespace) -> Source:
    """Return DATA with the options for reading it."""
    paths = args.data if isinstance(args.data, list) else [args.data]
    return Source(paths, args.channel, args.one_speaker, args.allow_pipes, args.guess)


def input_files(args: argparse.Namespace, data: DataSet) -> Iterator[Path]:
    """Yield every file that the command reads: those that its arguments name, and those of DATA."""
    yield from (path for name in _FILE_ARGUMENTS if (path := getattr(args, name, None)))
    yield from source_of(args).files(data)
