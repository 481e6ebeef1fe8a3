"""What the steps that run a command's job share: their arguments, and the reading of those."""

import argparse
import logging
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from smallvoice.base.settings import parse_settings
from smallvoice.base.shipped import find_model
from smallvoice.data.dataset import DataSet
from smallvoice.evaluation.fits import read_fits
from smallvoice.evaluation.labels import WORD_SCORES, Labels, check_scored_words, read_labels
from smallvoice.evaluation.miscues import Planter
from smallvoice.evaluation.options import Options
from smallvoice.evaluation.runner import Runner
from smallvoice.lexicon.lexicon import read_lexicon
from smallvoice.recognition.model_file import ready_model_file
from smallvoice.workflow.step import DATA, folder_of, from_json, read_set

log = logging.getLogger("smallvoice")


def command_parser(
    description: str | None, choice: tuple[str, Sequence[str]] | None = None, *, out: str, has_shards: bool = True
) -> argparse.ArgumentParser:
    """Return a parser of a model, a set and an output. Before them may come one argument with its choices."""
    parser = argparse.ArgumentParser(description=description)
    files: dict[str, Any] = {"type": Path, "nargs": "*", "default": [], "metavar": "FILE"}
    if choice:
        parser.add_argument(choice[0], choices=choice[1])
        parser.add_argument("--miscues", type=int, default=2, help="to plant in each well-read sentence")
        parser.add_argument("--words", type=Path, nargs="?", metavar="LEXICON", help="for words that CMUdict lacks")
    for name, meaning in {"model": "a model file, or a shipped model's name", "data": DATA, "out": out}.items():
        parser.add_argument(name, type=Path, help=meaning)
    parser.add_argument("--tables", **files, help="see data")
    parser.add_argument("--options", action="append", metavar="JSON", help="the command's flags, and a model's usage")
    parser.add_argument("--files", **files, help="those that the options name")
    parser.add_argument("--workers", type=int, default=1, help="threads")
    parser.set_defaults(calibrations=[], shard=0, shards=1)
    if has_shards:
        parser.add_argument("--calibrations", **files, help="the model's fits, so that none has seen its speaker")
        parser.add_argument("--shard", type=int, default=0, help="take only this shard of the speakers")
        parser.add_argument("--shards", type=int, default=1, help="of so many")
        parser.add_argument("--join", **files, help="only join these files of shards")
    return parser


def runners(args: argparse.Namespace) -> Iterator[Runner]:
    """Yield a runner for each `--options`."""
    model_file, data = ready_model_file(find_model(args.model), None), read_set(args)
    shard, calibrations = slice(args.shard, None, args.shards), list(map(read_fits, args.calibrations))
    for text in args.options or ["{}"]:
        options = parse_settings(Options, from_json(text), "--options")
        yield Runner(model_file, options, data, args.workers, shard, calibrations)


def scored_labels(args: argparse.Namespace, data: DataSet) -> Labels:
    """Read the set's labels for a task that needs to know which words were read well."""
    labels = read_labels(folder := folder_of(args.data))
    check_scored_words(folder / WORD_SCORES, labels, data.utterances)
    if not labels.scores:
        log.warning("%s has no experts' scores, so every word of its transcripts is taken to be read well", folder)
    return labels


def planter_for(args: argparse.Namespace, data: DataSet, labels: Labels) -> Planter:
    return Planter(
        data, labels, read_lexicon(args.words, None, data.language) if args.words and args.words.stat().st_size else {}
    )
