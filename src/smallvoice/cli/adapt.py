"""`smallvoice adapt`."""

import argparse
import sys

from smallvoice.cli.inputs import input_files, source_of
from smallvoice.io.guard import check_outputs
from smallvoice.jobs.adapt import adapt
from smallvoice.model.acoustic import load_model
from smallvoice.recognition.model_file import ready_model_file, save_model_file


def main(args: argparse.Namespace) -> None:
    with source_of(args).usable() as data:
        check_outputs([args.out], input_files(args, data), kind="model")
        model_file = ready_model_file(args.model, args.encoder)
        adapted, method, seconds = adapt(model_file, data, method=args.method, lexicon=args.lexicon)
    if args.encoder:  # the new file should work on other machines too
        adapted = adapted.with_encoder(load_model(args.model).frontend.encoder)
    save_model_file(args.out, adapted)
    untranscribed = sum(u.text is None for u in data.utterances)
    speech = f"{seconds:.0f} s in {len(data.utterances)} utterances, {untranscribed} of them without a transcript"
    print(f"Wrote {args.out}, adapted by {method} to {speech}.", file=sys.stderr)
