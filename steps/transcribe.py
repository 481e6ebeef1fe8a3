"""Recognise a set as `smallvoice transcribe` does, and write a decode directory."""

from smallvoice.jobs.transcribe import warn_of_transcripts
from smallvoice.results.decode_dir import TRANSCRIPTION_FILES, join_decodes, write_transcription
from smallvoice.workflow.command_step import command_parser, runners
from smallvoice.workflow.step import guard, run_step


def main() -> None:
    args = command_parser(__doc__, out="the decode directory to write").parse_args()
    guard(args, beside=[args.out / name for name in TRANSCRIPTION_FILES])
    if args.join:
        join_decodes(args.out, list(dict.fromkeys(path.parent for path in args.join)), TRANSCRIPTION_FILES)
        return
    records = sorted(next(runners(args)).transcribe(), key=lambda each: each.utterance.id)
    warn_of_transcripts(records)
    write_transcription(args.out, records)


if __name__ == "__main__":
    run_step(main)
