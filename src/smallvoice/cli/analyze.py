"""`smallvoice analyze`."""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from smallvoice.adapt.speaker import Recording, Speaker
from smallvoice.adapt.vtln import Vtln
from smallvoice.analysis.measure import hear, unit_loop
from smallvoice.cli.inputs import usable
from smallvoice.frontend.cycles import LOWEST_RATE
from smallvoice.frontend.voice import Measures, measure_voice
from smallvoice.io.dataset import DataSet, Utterance, transcripts
from smallvoice.io.sources import sample_rates
from smallvoice.io.tables import print_tsv
from smallvoice.model.acoustic import load_model

_HIGHEST_RATE = 16000  # Hz
_DECIMALS = Measures(f0=1, f1=0, f2=0, f3=0, duration=3, oq=3, rq=3, sq=2)


def main(args: argparse.Namespace) -> None:
    with usable(args) as data:
        rates, heard = sample_rates(data.utterances), _hear(args.model, data) if args.model else {}
        rows = [[*_row(u, rates.get(u.path, _HIGHEST_RATE)), *heard.get(u.id, ())] for u in data.utterances]
    print_tsv(["utt", *Measures._fields, *(["warp", "rate"] if args.model else [])], rows)


def _hear(path: Path, data: DataSet) -> dict[str, list[str | None]]:
    """The warp and the rate by utterance. One without a transcript is recognised as a free string of phones."""
    model, recognizer = unit_loop(load_model(path))
    cells = {}
    for name, utterances in data.by_speaker().items():
        rate = model.frontend.sample_rate
        speaker = Speaker(name, model, {u.id: Recording(partial(u.samples, rate), None) for u in utterances})
        words = transcripts(utterances)
        if untold := [u.id for u in utterances if u.text is None]:
            state = recognizer.advance(speaker, recognizer.decode(speaker, speaker.initial_state()), Vtln(), {})
            words |= {key: state.words(key) for key in untold}
        for key, heard in hear(speaker, words).items():
            cells[key] = [None if value is None else f"{value:.2f}" for value in (heard.warp, heard.rate)]
    return cells


def _row(utterance: Utterance, own_rate: int) -> Sequence[str | None]:
    rate = min(max(own_rate, LOWEST_RATE), _HIGHEST_RATE)
    measures = zip(measure_voice(utterance.samples_or_warning(rate), rate), _DECIMALS, strict=True)
    return [utterance.id, *(None if value is None else f"{value:.{places}f}" for value, places in measures)]
