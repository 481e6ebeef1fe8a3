"""`smallvoice diarize`."""

import argparse
import sys
from functools import partial

from smallvoice.base.errors import InputError
from smallvoice.cli.bar import progress_bar
from smallvoice.cli.inputs import input_files, source_of
from smallvoice.export.diarization import VoicesFolder, by_recording, turns_of
from smallvoice.export.talk import TABLE
from smallvoice.jobs.diarize import by_voice, warn_of_diarization, whole_recordings
from smallvoice.jobs.resuming import run_into
from smallvoice.jobs.transcribe import transcribe
from smallvoice.recognition.model_file import ready_model_file
from smallvoice.voices.finding import VOICES


def main(args: argparse.Namespace) -> None:
    with source_of(args).usable() as data:
        inputs = input_files(args, data)
        folder = VoicesFolder(args.out, data.utterances, inputs, overwrite=args.overwrite, prune=args.prune)
        model_file = ready_model_file(args.model, args.encoder)
        options = {name: getattr(args, name) for name in ("method", "lexicon", "draft", "cores")}
        with progress_bar():
            turns = by_voice(whole_recordings(data), args.adult, args.cores)
            outcome = run_into(folder, partial(transcribe, **options), model_file, turns)
    warn_of_diarization(outcome.records)
    if not (found := turns_of(outcome.records)):
        raise InputError(f"{args.data}: no voice was found; listen for silence, noise or a very faint voice")
    seconds = {name: sum(end - start for start, end, voice in found if voice == name) for name in VOICES}
    summary, count = ", ".join(f"{name} {seconds[name]:.0f} s" for name in VOICES), len(by_recording(outcome.records))
    heading = f"Voices of {count} recording{'s' * (count > 1)} in {args.out}"
    print(f"{heading}: {summary}.{outcome._replace(reused=0)} See {args.out / TABLE}.", file=sys.stderr)
