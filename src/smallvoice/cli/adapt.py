"""`smallvoice adapt`."""

import argparse
import logging
import sys
from collections import Counter

from smallvoice.base.parallel import available_cores, using_cores
from smallvoice.cli.inputs import input_files, usable
from smallvoice.data.sources import sample_rates, warn_of_bandwidth
from smallvoice.io.guard import check_outputs
from smallvoice.model.acoustic import AcousticModel, load_model
from smallvoice.recognition.adapt import adapt_model
from smallvoice.recognition.model_file import ready_model_file, save_model_file
from smallvoice.recognition.transcribe import recognizer_for
from smallvoice.recognition.vocabulary import read_transcripts

log = logging.getLogger(__name__)


def _default_method(model: AcousticModel, *, all_transcribed: bool) -> str:
    transforms = "cmllr+map" if all_transcribed else "cmllr"  # MAP would learn the recogniser's own errors
    analysis = "pitchfb+vtln" if model.network else "vtln"  # as the shipped network was trained
    return f"{analysis}+{transforms}" if model.frontend.traits.uses_spectrum else transforms


def main(args: argparse.Namespace) -> None:
    with usable(args) as data:
        check_outputs([args.out], input_files(args, data), kind="model")
        model_file, recognizer = recognizer_for(ready_model_file(args.model, args.encoder), None, None)
        frontend = model_file.acoustic.frontend
        untranscribed = sum(u.text is None for u in data.utterances)
        method = args.method or _default_method(model_file.acoustic, all_transcribed=not untranscribed)
        stages = model_file.stages(method)
        warn_of_bandwidth(sample_rates(data.utterances), frontend.top_hz)
        samples = {u.id: u.samples_or_warning(frontend.sample_rate) for u in data.utterances}
    texts = {u.id: u.text for u in data.utterances if u.text is not None}
    transcripts = read_transcripts(model_file.acoustic, texts, args.lexicon)
    with using_cores(available_cores()):
        adapted, notes = adapt_model(model_file, recognizer, stages, data, samples, transcripts)
    events = Counter(f"{note.event} ({note.detail})" if note.detail else note.event for note in notes)
    for event, count in events.items():
        log.warning("%s", f"{event}, {count} times" if count > 1 else event)
    if args.encoder:  # the new file should work on other machines too
        adapted = adapted.with_encoder(load_model(args.model).frontend.encoder)
    save_model_file(args.out, adapted)
    seconds = sum(map(len, samples.values())) / frontend.sample_rate
    speech = f"{seconds:.0f} s in {len(samples)} utterances, {untranscribed} of them without a transcript"
    print(f"Wrote {args.out}, adapted by {method} to {speech}.", file=sys.stderr)
