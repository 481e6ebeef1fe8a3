"""Run transcribe, align, assess or diarize on a set, and measure the results against its transcripts and labels."""

from typing import get_args

from smallvoice.base.errors import InputError
from smallvoice.evaluation.alignments import measure_boundaries, measure_doubts
from smallvoice.evaluation.confidences import measure_confidences
from smallvoice.evaluation.files import EVALUATION_FILES, Findings, read_findings, write_findings
from smallvoice.evaluation.hardships import measure_cues, measure_kept_words
from smallvoice.evaluation.labels import read_labels
from smallvoice.evaluation.marks import measure_marks
from smallvoice.evaluation.passages import measure_passages
from smallvoice.evaluation.poor_sound import measure_poor_sound
from smallvoice.evaluation.sessions import measure_sessions
from smallvoice.evaluation.splicing.truth import read_truth
from smallvoice.evaluation.told import measure_told
from smallvoice.evaluation.voices import measure_voices
from smallvoice.workflow.command_step import command_parser, planter_for, runners, scored_labels
from smallvoice.workflow.step import folder_of, guard, run_step
from smallvoice.workflow.study import Task


def main() -> None:
    tasks = [task for task in get_args(Task) if task != "transcribe"]  # which has a step of its own
    args = command_parser(__doc__, ("task", tasks), out="the directory to write").parse_args()
    guard(args, beside=[args.out / name for name in EVALUATION_FILES])
    if args.join:
        write_findings(args.out, read_findings(dict.fromkeys(path.parent for path in args.join)))
        return

    runner, findings = next(runners(args)), Findings()
    runner.data = findings.watch(runner.data)
    if args.task == "confidence":
        measure_confidences(runner, findings)
    elif args.task == "align":
        labels = read_labels(folder_of(args.data))
        if not (labels.words or labels.phones):
            raise InputError(
                f"{folder_of(args.data)}: it has no marked times to compare with; "
                "put a words.ctm, or a folder times/ of TextGrids, beside the corpus's sets"
            )
        measure_boundaries(runner, labels, findings)
    elif args.task == "diarize":
        measure_voices(runner, folder_of(args.data), findings)
    elif args.task == "cues":
        measure_cues(runner, scored_labels(args, runner.data), findings)
    elif args.task == "passages":
        measure_passages(runner, scored_labels(args, runner.data), findings)
    elif measure := {"sessions": measure_sessions, "sound": measure_poor_sound, "told": measure_told}.get(args.task):
        measure(runner, read_truth(folder_of(args.data), [u.id for u in runner.data.utterances]), findings)
    else:
        planter = planter_for(args, runner.data, labels := scored_labels(args, runner.data))
        if args.task == "doubts":
            measure_doubts(runner, planter, findings)
        elif args.task == "keep_words":
            measure_kept_words(runner, labels, planter, findings)
        else:
            measure_marks(runner, labels, planter, args.miscues, findings)
    write_findings(args.out, findings)


if __name__ == "__main__":
    run_step(main)
