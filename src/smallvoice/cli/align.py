"""`smallvoice align`."""

import argparse
import sys
from collections import Counter
from functools import partial

from smallvoice.base.errors import InputError
from smallvoice.cli.bar import progress_bar
from smallvoice.cli.inputs import input_files, source_of
from smallvoice.export.alignments import AlignmentFolder
from smallvoice.jobs.align import align, warn_of_alignments
from smallvoice.jobs.diarize import drafted_by_voice
from smallvoice.jobs.resuming import run_into
from smallvoice.recognition.model_file import ready_model_file


def main(args: argparse.Namespace) -> None:
    with source_of(args).usable() as data:
        divided = drafted_by_voice(data, args.voices, args.adult, args.cores, drafted=bool(args.draft))
        folder = AlignmentFolder(
            args.out,
            divided.utterances,
            input_files(args, data),
            args.format,
            drafted=bool(args.draft),
            overwrite=args.overwrite,
            prune=args.prune,
        )
        model_file = ready_model_file(args.model, args.encoder)
        options = {name: getattr(args, name) for name in ("method", "lexicon", "draft", "keep_words", "cores")}
        with progress_bar():
            outcome = run_into(folder, partial(align, **options, name=str(args.data)), model_file, divided)
    warn_of_alignments(records := outcome.records)
    counts, quality = Counter(each.status for each in records), args.out / "quality.tsv"
    if counts["failed"] == len(records):
        raise InputError(f"nothing could be aligned; {quality} gives the reasons")
    summary = ", ".join(f"{counts[status]} {status}" for status in ("ok", "doubtful", "failed"))
    print(f"Aligned into {args.out}: {summary}.{outcome} See {quality}.", file=sys.stderr)
