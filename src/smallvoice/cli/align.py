"""`smallvoice align`."""

import argparse
import sys
from collections import Counter

from smallvoice.base.errors import InputError
from smallvoice.cli.bar import progress_bar
from smallvoice.cli.inputs import input_files, source_of
from smallvoice.export.alignments import check_alignment_folder, write_alignments
from smallvoice.jobs.align import align, warn_of_alignments
from smallvoice.jobs.speakers import collected
from smallvoice.recognition.model_file import ready_model_file


def main(args: argparse.Namespace) -> None:
    with source_of(args).usable() as data:
        check_alignment_folder(
            args.out, data.utterances, args.format, input_files(args, data), drafted=bool(args.draft)
        )
        model_file = ready_model_file(args.model, args.encoder)
        options = {name: getattr(args, name) for name in ("method", "lexicon", "draft", "cores")}
        with progress_bar():
            records = collected(align(model_file, data, **options, name=str(args.data)))
        warn_of_alignments(records)
        write_alignments(args.out, records, args.format, overwrite=args.overwrite)
    counts, quality = Counter(each.status for each in records), args.out / "quality.tsv"
    if counts["failed"] == len(records):
        raise InputError(f"nothing could be aligned; {quality} gives the reasons")
    summary = ", ".join(f"{counts[status]} {status}" for status in ("ok", "doubtful", "failed"))
    print(f"Aligned into {args.out}: {summary}. See {quality}.", file=sys.stderr)
