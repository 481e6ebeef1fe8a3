"""`smallvoice transcribe`."""

import argparse
import json
import logging
from collections.abc import Sequence

from smallvoice.cli.inputs import each_speaker, usable
from smallvoice.errors import abridged
from smallvoice.io.dataset import Utterance
from smallvoice.io.sources import sample_rates, warn_of_bandwidth
from smallvoice.search.language import one_language
from smallvoice.search.timing import ctm_line
from smallvoice.use.system import load_system
from smallvoice.use.transcribe import Heard, recognizer_for, transcribe_speaker, unsupervised

log = logging.getLogger(__name__)


def main(args: argparse.Namespace) -> None:
    system = load_system(args.model)
    stages, rate = unsupervised(system.stages(args.method)), system.model.frontend.sample_rate
    with usable(args) as data:
        system, recognizer = recognizer_for(system, one_language(args.lm, args.grammar, args.prompts), args.lexicon)
        warn_of_bandwidth(sample_rates(data.utterances), system.model.frontend.top_hz)

        def work(utterances: Sequence[Utterance]) -> dict[str, Heard]:
            return transcribe_speaker(
                system, recognizer, stages, ((u.id, u.samples_or_warning(rate)) for u in utterances)
            )

        heard = each_speaker(work, data, args.cores)
    if edge := [key for key, each in heard.items() if any("edge" in note for note in each.notes)]:
        log.warning("%d utterances have a warp on the edge of the grid: %s", len(edge), abridged(edge, 3))
    _print([(u, heard.get(u.id, Heard())) for u in sorted(data.utterances, key=lambda u: u.id)], args.format)


def _print(results: Sequence[tuple[Utterance, Heard]], form: str) -> None:
    if form == "json":
        print(json.dumps([_record(*result) for result in results], ensure_ascii=False, indent=1))
    for utterance, heard in results:
        if form == "text":
            print(utterance.id, *(word.word for word in heard.words))
        for word in heard.words if form == "ctm" else ():
            print(ctm_line(utterance.id, word))


def _record(utterance: Utterance, heard: Heard) -> dict[str, object]:
    offset = utterance.start
    return {
        "utt": utterance.id,
        "speaker": utterance.speaker,
        "file": str(utterance.path),
        "text": " ".join(word.word for word in heard.words),
        "words": [
            {"word": word, "start": round(offset + start, 2), "end": round(offset + start + duration, 2)}
            | {"confidence": round(confidence, 3)}
            for word, start, duration, confidence in heard.words
        ],
        "warp": heard.warp,
        "notes": heard.notes,
    }
