"""`smallvoice assess`."""

import argparse
import logging
import sys
from collections.abc import Sequence
from pathlib import Path

from smallvoice.base.errors import InputError
from smallvoice.cli.inputs import batches, input_files, speakers_waveforms, usable
from smallvoice.cli.speakers import cost_of, each_speaker
from smallvoice.data.dataset import Utterance
from smallvoice.data.sources import sample_rates, warn_of_bandwidth
from smallvoice.data.transcripts.files import read_passage
from smallvoice.export.fluency import FILES, Reader, write_assessments
from smallvoice.io.guard import check_outputs
from smallvoice.reading.assess import assess_speaker, read_texts
from smallvoice.reading.verdicts import Assessment, unread
from smallvoice.recognition.model_file import ready_model_file
from smallvoice.recognition.transcribe import recognizer_for

log = logging.getLogger(__name__)
_NO_TEXT = "no text; put a .txt file beside the recording, or give --passage"


def main(args: argparse.Namespace) -> None:
    passage = read_passage(args.passage) if args.passage else ""
    if args.passage and not any(map(str.isalnum, passage)):
        raise InputError(f"{args.passage}: it has no words; give the text that was to be read")
    with usable(args) as data:
        check_outputs((args.out / name for name in FILES), input_files(args, data))
        model_file, recognizer = recognizer_for(ready_model_file(args.model, args.encoder), None, None)
        stages, rate = model_file.stages(args.method), model_file.acoustic.frontend.sample_rate
        texts = {u.id: text for u in data.utterances if (text := _own_text(u).strip() or passage)}
        if not texts:
            raise InputError(f"{args.data}: {_NO_TEXT}")
        transcripts = read_texts(model_file.acoustic, texts, args.lexicon)
        model_file = model_file.with_words(transcripts.words)
        warn_of_bandwidth(sample_rates(data.utterances), model_file.acoustic.frontend.top_hz)
        chain = model_file.chain(stages, lambda: speakers_waveforms(data, rate))

        def work(utterances: Sequence[Utterance]) -> dict[str, Assessment]:
            results, problems = {u.id: unread([], _NO_TEXT) for u in utterances}, dict[str, str]()
            for waveforms in batches([u for u in utterances if u.id in texts], rate, problems):
                results |= assess_speaker(
                    model_file, lambda: recognizer, chain, waveforms, transcripts, first_minute=args.first_minute
                )
            return results | {key: unread(transcripts.written[key].words, why) for key, why in problems.items()}

        results = each_speaker(work, data, args.cores, cost_of(model_file.acoustic))
        ordered = sorted(data.utterances, key=lambda u: u.id)
        readers = [Reader(u, results[u.id], data.ages.get(u.speaker)) for u in ordered]
        write_assessments(args.out, readers, first_minute=args.first_minute, audio=not args.no_audio)
    _report(args.out, readers)


def _own_text(u: Utterance) -> str:
    """A file that holds nothing but this recording's text is taken as printed: words in brackets are read too."""
    own = u.transcript
    is_plain = own and own.path.suffix.lower() in (".txt", ".docx") and len(own.turns) == 1
    return read_passage(own.path) if own and is_plain and not own.speakers else u.text or ""


def _report(out: Path, readers: Sequence[Reader]) -> None:
    failed = [each for each in readers if each.assessment.problem]
    for each in failed:
        log.warning("'%s' has no figures: %s", each.utterance.id, each.assessment.problem)
    done = f"Assessed {len(readers) - len(failed)} of {len(readers)} recordings"
    print(f"{done}. Open {out / 'report.html'}; words.tsv and readers.tsv lie beside it.", file=sys.stderr)
