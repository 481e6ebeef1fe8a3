"""`smallvoice adapt`."""

import argparse
import logging
import sys
from collections import Counter
from dataclasses import replace

from smallvoice.cli.inputs import usable
from smallvoice.errors import InputError
from smallvoice.io.dataset import transcripts
from smallvoice.io.lexicon import describe_counts, missing_words
from smallvoice.io.sources import sample_rates, warn_of_bandwidth
from smallvoice.use.adapt import adapt_system
from smallvoice.use.system import load_system, save_system
from smallvoice.use.transcribe import recognizer_for
from smallvoice.use.vocabulary import further_words

log = logging.getLogger(__name__)
_TOLD, _UNTOLD = "cmllr+map", "cmllr"  # MAP would learn the recogniser's own errors


def main(args: argparse.Namespace) -> None:
    if args.out.resolve() == args.model.resolve():
        raise InputError(f"{args.out}: that is the model to adapt; give the new one another name")
    system, recognizer = recognizer_for(load_system(args.model), None, None)
    frontend = system.model.frontend
    with usable(args) as data:
        untold = sum(u.text is None for u in data.utterances)
        method = args.method or "vtln+" * (frontend.kind != "ssl") + (_UNTOLD if untold else _TOLD)
        stages = system.stages(method)
        warn_of_bandwidth(sample_rates(data.utterances), frontend.top_hz)
        samples = {u.id: u.samples_or_warning(frontend.sample_rate) for u in data.utterances}
    told = transcripts(data.utterances).values()
    model = system.model.with_words(further_words(system.model, {w for words in told for w in words}, args.lexicon))
    if missing := missing_words(told, model.lexicon):
        log.warning("these words teach nothing; add them with --lexicon: %s", describe_counts(missing))
    adapted, notes = adapt_system(replace(system, model=model), recognizer, stages, data.utterances, samples)
    for event, count in Counter(" ".join(filter(None, [n.event, n.detail and f"({n.detail})"])) for n in notes).items():
        log.warning("%s%s", event, f", {count} times" * (count > 1))
    save_system(args.out, adapted)
    seconds = sum(map(len, samples.values())) / frontend.sample_rate
    speech = f"{seconds:.0f} s in {len(samples)} utterances, {untold} of them without a transcript"
    print(f"Wrote {args.out}, adapted by {method} to {speech}.", file=sys.stderr)
