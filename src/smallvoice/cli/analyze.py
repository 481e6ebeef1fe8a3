"""`smallvoice analyze`."""

import argparse
from collections.abc import Sequence

from smallvoice.errors import raise_problems
from smallvoice.frontend.cycles import LOWEST_RATE
from smallvoice.frontend.voice import Measures, measure_voice
from smallvoice.io.audio import audio_info
from smallvoice.io.dataset import Utterance
from smallvoice.io.sources import inspect_data
from smallvoice.io.tables import print_tsv

_HIGHEST_RATE = 16000  # Hz
_DECIMALS = Measures(f0=1, f1=0, f2=0, f3=0, duration=3, oq=3, rq=3, sq=2)


def main(args: argparse.Namespace) -> None:
    problems: list[str] = []
    utterances: dict[str, Utterance] = {}
    for source in args.data:
        for utterance in inspect_data(source, problems).utterances:
            first = utterances.setdefault(utterance.id, utterance)
            if first != utterance:
                problems.append(f"{utterance.path} and {first.path} both give the id '{first.id}'; rename one")
    raise_problems(problems)
    print_tsv(["utt", *Measures._fields], [_row(utterance) for utterance in utterances.values()])


def _row(utterance: Utterance) -> Sequence[str | None]:
    rate = min(max(audio_info(utterance.path).sample_rate, LOWEST_RATE), _HIGHEST_RATE)
    measures = zip(measure_voice(utterance.samples(rate), rate), _DECIMALS, strict=True)
    return [utterance.id, *(None if value is None else f"{value:.{places}f}" for value, places in measures)]
