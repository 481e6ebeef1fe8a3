"""`smallvoice assess`."""

import argparse
import sys
from functools import partial

from smallvoice.base.errors import InputError
from smallvoice.cli.bar import progress_bar
from smallvoice.cli.inputs import input_files, source_of
from smallvoice.export.fluency.folder import AssessmentFolder, warn_of_remarks
from smallvoice.jobs.assess import assess, passage_text, warn_of_assessments
from smallvoice.jobs.resuming import run_into
from smallvoice.reading.marks import Rules
from smallvoice.recognition.model_file import ready_model_file


def main(args: argparse.Namespace) -> None:
    passage = passage_text(args.passage, args.guess)
    with source_of(args).usable() as data:
        folder = AssessmentFolder(
            args.out, data.utterances, input_files(args, data), audio=not args.no_audio, prune=args.prune
        )
        model_file = ready_model_file(args.model, args.encoder)
        options = {name: getattr(args, name) for name in ("method", "lexicon", "adult", "one_voice", "cores")}
        options["rules"] = Rules(args.first_minute, args.probe, args.list)
        with progress_bar():
            outcome = run_into(
                folder, partial(assess, **options, passage=passage, name=str(args.data)), model_file, data
            )
    readers = [folder.corrected[each.utterance.id] for each in outcome.records]
    warn_of_assessments(readers)
    warn_of_remarks(readers)
    page = args.out / "report.html"
    if not (marked := [each.assessment.record for each in readers if each.assessment.attempted is not None]):
        raise InputError(f"nothing could be assessed; open {page} for the reasons, and to listen and mark by hand")
    done = f"Assessed {len(marked)} of {len(readers)} recordings"
    if corrected := sum(bool(each.by_hand) for each in marked):
        done += f", {corrected} with saved corrections"
    print(f"{done}.{outcome} Open {page}; the tables lie beside it.", file=sys.stderr)
