"""`smallvoice transcribe`."""

import argparse
import json
import logging
from collections.abc import Sequence

from smallvoice.base.errors import abridged
from smallvoice.cli.inputs import batches, speakers_waveforms, usable
from smallvoice.cli.speakers import cost_of, each_speaker
from smallvoice.data.dataset import Utterance
from smallvoice.data.folder import recording_id
from smallvoice.data.sources import sample_rates, warn_of_bandwidth
from smallvoice.graphs.language import one_language
from smallvoice.reading.prompts import prompted_speaker, read_prompts
from smallvoice.recognition.drafting import drafting_for
from smallvoice.recognition.model_file import ready_model_file
from smallvoice.recognition.transcribe import POOR_FIT, Recognition, recognizer_for, transcribe_speaker, unsupervised
from smallvoice.search.timing import ctm_line

log = logging.getLogger(__name__)
_CAUSES = "do not trust the words, and listen for noise, music, another language or another text"


def main(args: argparse.Namespace) -> None:
    model_file = ready_model_file(args.model, args.encoder)
    stages, rate = unsupervised(model_file.stages(args.method)), model_file.acoustic.frontend.sample_rate
    with usable(args) as data:
        language = one_language(args.lm, args.grammar, args.prompts)
        drafting = drafting_for(args.draft, model_file, language)
        if args.prompts:
            model_file, prompts = read_prompts(model_file, args.prompts, args.lexicon, args.beam)
        else:
            model_file, recognizer = recognizer_for(model_file, language, args.lexicon, args.beam)
        warn_of_bandwidth(sample_rates(data.utterances), model_file.acoustic.frontend.top_hz)
        chain = model_file.chain(stages, lambda: speakers_waveforms(data, rate))

        def recognise(utterances: Sequence[Utterance]) -> dict[str, Recognition]:
            waveforms = ((u.id, u.samples_or_warning(rate)) for u in utterances)
            return transcribe_speaker(model_file, recognizer, chain, waveforms, drafting)

        def follow(utterances: Sequence[Utterance]) -> dict[str, Recognition]:
            found, problems = dict[str, Recognition](), dict[str, str]()
            for waveforms in batches(utterances, rate, problems):
                found |= prompted_speaker(model_file, prompts, chain, waveforms)
            for problem in problems.values():
                log.warning("%s", problem)
            return found

        cost = cost_of(model_file.acoustic, () if args.prompts else stages, drafted=bool(drafting))
        results = each_speaker(follow if args.prompts else recognise, data, args.cores, cost)
    if poor := sorted(key for key, each in results.items() if POOR_FIT in each.notes):
        log.warning("%s: %s; %s", abridged(poor, 3), POOR_FIT, _CAUSES)
    if wordless := sorted(key for key, each in results.items() if not each.words):
        log.warning("%s: no words were heard; listen for silence, noise or a very faint voice", abridged(wordless, 3))
    if edge := [key for key, each in results.items() if any("edge" in note for note in each.notes)]:
        log.warning("%d utterances have a warp on the edge of the grid: %s", len(edge), abridged(edge, 3))
    _print([(u, results.get(u.id, Recognition())) for u in sorted(data.utterances, key=lambda u: u.id)], args.format)


def _print(results: Sequence[tuple[Utterance, Recognition]], form: str) -> None:
    if form == "json":
        print(json.dumps([_record(*result) for result in results], ensure_ascii=False, indent=1))
    if form == "recording-ctm":
        for name, channel, start, word in sorted(
            (recording_id(u), u.channel or 1, u.start + word.start, word) for u, each in results for word in each.words
        ):
            print(f"{name} {channel} {start:.2f} {word.duration:.2f} {word.word} {word.confidence:.3f}")
    for utterance, recognition in results:
        if form == "text":
            print(utterance.id, *(word.word for word in recognition.words))
        for word in recognition.words if form == "ctm" else ():
            print(ctm_line(utterance.id, word))


def _record(utterance: Utterance, recognition: Recognition) -> dict[str, object]:
    offset = utterance.start
    return {
        "utt": utterance.id,
        "speaker": utterance.speaker,
        "file": str(utterance.path),
        "text": " ".join(word.word for word in recognition.words),
        "words": [
            {"word": word, "start": round(offset + start, 2), "end": round(offset + start + duration, 2)}
            | {"confidence": round(confidence, 3)}
            for word, start, duration, confidence in recognition.words
        ],
        "warp": recognition.warp,
        "notes": recognition.notes,
    }
