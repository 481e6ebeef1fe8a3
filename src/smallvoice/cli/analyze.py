"""`smallvoice analyze`."""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from smallvoice.adapt.speaker import Recording, Speaker
from smallvoice.adapt.vtln import Vtln
from smallvoice.analysis.measure import measure_utterances, phone_loop
from smallvoice.cli.inputs import source_of
from smallvoice.data.dataset import DataSet, Utterance, transcripts
from smallvoice.data.sources import sample_rates
from smallvoice.frontend.cycles import LOWEST_RATE
from smallvoice.frontend.voice import Measures, measure_voice
from smallvoice.io.tables import print_tsv
from smallvoice.model.acoustic import load_model
from smallvoice.recognition.chain import Chain, Supervision

_HIGHEST_RATE = 16000  # Hz
_DECIMALS = Measures(f0=1, f1=0, f2=0, f3=0, duration=3, oq=3, rq=3, sq=2)


def main(args: argparse.Namespace) -> None:
    with source_of(args).usable() as data:
        rates, measured = sample_rates(data.utterances), _warps_and_rates(args.model, data) if args.model else {}
        rows = [[*_row(u, rates.get(u.path, _HIGHEST_RATE)), *measured.get(u.id, ())] for u in data.utterances]
    print_tsv(["utt", *Measures._fields, *(["warp", "rate"] if args.model else [])], rows)


def _warps_and_rates(path: Path, data: DataSet) -> dict[str, list[str | None]]:
    """The warp and the rate by utterance. One without a transcript is recognised as a free string of phones."""
    model, recognizer = phone_loop(load_model(path))
    rate, cells = model.frontend.sample_rate, {}

    def speaker_of(utterances: Sequence[Utterance]) -> Speaker:
        recordings = {u.id: Recording(partial(u.samples, rate), None) for u in utterances}
        return Speaker(utterances[0].speaker, model, recordings)

    warping = Chain([Vtln()], lambda: map(speaker_of, data.by_speaker().values()))
    for utterances in data.by_speaker().values():
        speaker = speaker_of(utterances)
        words = transcripts(utterances)
        if untranscribed := [u.id for u in utterances if u.text is None]:
            state = recognizer.decode(speaker, warping.run(speaker, speaker.initial_state(), Supervision(recognizer)))
            words |= {key: state.words(key) for key in untranscribed}
        for key, measured in measure_utterances(speaker, words).items():
            cells[key] = [None if value is None else f"{value:.2f}" for value in (measured.warp, measured.rate)]
    return cells


def _row(utterance: Utterance, own_rate: int) -> Sequence[str | None]:
    rate = min(max(own_rate, LOWEST_RATE), _HIGHEST_RATE)
    measures = zip(measure_voice(utterance.samples_or_warning(rate), rate), _DECIMALS, strict=True)
    return [utterance.id, *(None if value is None else f"{value:.{places}f}" for value, places in measures)]
