"""`smallvoice analyze`."""

import argparse

from smallvoice.analysis.utterances import voice_measures, warps_and_rates
from smallvoice.cli.inputs import source_of
from smallvoice.frontend.voice import Measures
from smallvoice.io.tables import print_tsv
from smallvoice.model.acoustic import load_model

_DECIMALS = Measures(f0=1, f1=0, f2=0, f3=0, duration=3, oq=3, rq=3, sq=2)


def main(args: argparse.Namespace) -> None:
    with source_of(args).usable() as data:
        by_model = warps_and_rates(load_model(args.model), data) if args.model else {}
        rows = {key: [key, *map(_cell, each, _DECIMALS)] for key, each in voice_measures(data).items()}
    for key, each in by_model.items():
        rows[key] += [_cell(each.warp, 2), _cell(each.rate, 2)]
    print_tsv(["utt", *Measures._fields, *(["warp", "rate"] if args.model else [])], rows.values())


def _cell(value: float | None, places: float | None) -> str | None:
    return None if value is None else f"{value:.{places}f}"
