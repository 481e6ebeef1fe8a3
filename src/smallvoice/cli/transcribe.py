"""`smallvoice transcribe`."""

import argparse
import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from smallvoice.base.errors import InputError
from smallvoice.cli.bar import progress_bar
from smallvoice.cli.inputs import source_of
from smallvoice.data.folder import recording_id
from smallvoice.export.diarization import by_recording, talk_in
from smallvoice.io.tables import aligned
from smallvoice.jobs.diarize import asked_by_voice
from smallvoice.jobs.speakers import collected
from smallvoice.jobs.transcribe import Transcribed, transcribe, warn_of_transcripts
from smallvoice.recognition.model_file import ready_model_file
from smallvoice.search.timing import ctm_line

_OPTIONS = ("method", "lexicon", "lm", "grammar", "prompts", "draft", "beam", "nbest", "cores")


def main(args: argparse.Namespace) -> None:
    if args.nbest and args.format not in ("text", "json"):
        raise InputError("a CTM file has no place for an N-best list; give --nbest with --format text or json")
    model_file = ready_model_file(args.model, args.encoder)
    with source_of(args).usable() as data, progress_bar():
        divided = asked_by_voice(data, args.voices, args.adult, args.cores)
        records = collected(transcribe(model_file, divided, **{name: getattr(args, name) for name in _OPTIONS}))
    warn_of_transcripts(records)
    for line in _lines(records, args.format, with_nbest=bool(args.nbest)):
        print(line)
    if talk := [{"recording": key} | asdict(t) for key, own in by_recording(records).items() for t in talk_in(own)]:
        print(*aligned(talk, left=2), sep="\n", file=sys.stderr)


def _lines(records: Sequence[Transcribed], form: str, *, with_nbest: bool) -> Iterator[str]:
    if form == "json":
        yield json.dumps([_as_json(each, with_nbest) for each in records], ensure_ascii=False, indent=1)
    elif form == "recording-ctm":
        words = ((each.utterance, word) for each in records for word in each.recognition.words)
        for name, channel, start, word in sorted(
            (recording_id(u), u.channel or 1, u.start + w.start, w) for u, w in words
        ):
            yield f"{name} {channel} {start:.2f} {word.duration:.2f} {word.word} {word.confidence:.3f}"
    elif form == "ctm":
        yield from (ctm_line(each.utterance.id, word) for each in records for word in each.recognition.words)
    elif with_nbest:
        for each in records:
            texts = [text for text, _ in each.nbest] or [""]
            yield from (f"{each.utterance.id}-{rank} {text}".rstrip() for rank, text in enumerate(texts, 1))
    else:
        yield from (f"{each.utterance.id} {each.text}".rstrip() for each in records)


def _as_json(record: Transcribed, with_nbest: bool) -> dict[str, object]:
    utterance, recognition = record.utterance, record.recognition
    offset, nbest = utterance.start, [{"text": text, "posterior": posterior} for text, posterior in record.nbest]
    return {
        "utt": utterance.id,
        "speaker": utterance.speaker,
        "file": str(utterance.path),
        "text": record.text,
        "words": [
            {"word": word, "start": round(offset + start, 2), "end": round(offset + start + duration, 2)}
            | {"confidence": round(confidence, 3)}
            for word, start, duration, confidence in recognition.words
        ],
        "warp": recognition.warp,
        "notes": recognition.notes,
        "sound": recognition.sound and recognition.sound.verdict,
        **({"nbest": nbest} if with_nbest else {}),
        **({"voice": utterance.voice.name} if utterance.voice else {}),
    }
