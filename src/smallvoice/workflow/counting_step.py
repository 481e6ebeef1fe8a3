"""What the steps that count errors share: their arguments, and the reading of those."""

import argparse
from pathlib import Path

from smallvoice.lexicon.language import parse_language
from smallvoice.lexicon.lexicon import read_lexicon
from smallvoice.scoring.counting import Counting, Cutter
from smallvoice.workflow.step import step_settings


def add_counting(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    parser.add_argument("--counting", default="{}", metavar="JSON", help="the recipe's scoring, and its language")
    parser.add_argument("--lexicon", type=Path, nargs="?", help="for an error rate of phones")
    return parser


def cutter(args: argparse.Namespace) -> Cutter:
    counting = step_settings(Counting, args.counting)
    return Cutter(counting, read_lexicon(args.lexicon, None, parse_language(counting.language)) if args.lexicon else {})
