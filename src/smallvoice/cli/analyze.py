"""`smallvoice analyze`."""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from smallvoice.adapt.speaker import Recording, Speaker
from smallvoice.adapt.vtln import Vtln
from smallvoice.analysis.measure import hear, unit_loop
from smallvoice.errors import raise_problems
from smallvoice.frontend.cycles import LOWEST_RATE
from smallvoice.frontend.voice import Measures, measure_voice
from smallvoice.io.audio import audio_info
from smallvoice.io.dataset import DataSet, Utterance, transcripts
from smallvoice.io.sources import inspect_data
from smallvoice.io.tables import print_tsv
from smallvoice.model.acoustic import load_model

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
    heard = _hear(args.model, DataSet(tuple(utterances.values()))) if args.model else {}
    columns = ["utt", *Measures._fields, *(["warp", "rate"] if args.model else [])]
    print_tsv(columns, [[*_row(utterance), *heard.get(key, ())] for key, utterance in utterances.items()])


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


def _row(utterance: Utterance) -> Sequence[str | None]:
    rate = min(max(audio_info(utterance.path).sample_rate, LOWEST_RATE), _HIGHEST_RATE)
    measures = zip(measure_voice(utterance.samples(rate), rate), _DECIMALS, strict=True)
    return [utterance.id, *(None if value is None else f"{value:.{places}f}" for value, places in measures)]
