"""`smallvoice align`."""

import argparse
import logging
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from smallvoice.base.errors import InputError, abridged
from smallvoice.cli.automatic import automatic_texts
from smallvoice.cli.channels import with_best_channels
from smallvoice.cli.inputs import batches, input_files, speakers_waveforms, usable
from smallvoice.cli.speakers import cost_of, each_speaker
from smallvoice.data.dataset import DataSet, Utterance, left_out
from smallvoice.data.sources import sample_rates, warn_of_bandwidth
from smallvoice.export import chat, elan, praat, subrip, tables
from smallvoice.export.folder import unlisted_output, write_files
from smallvoice.export.timeline import Timeline, timelines
from smallvoice.io.guard import check_outputs
from smallvoice.io.tables import format_table
from smallvoice.reading.align import POOR_FIT, Aligned, align_speaker
from smallvoice.recognition.model_file import ready_model_file
from smallvoice.recognition.vocabulary import read_transcripts

log = logging.getLogger(__name__)
_NO_TRANSCRIPT = "no transcript; put a .txt file beside the recording"
_NO_WORDS = "no words were heard; listen for silence, noise or a very faint voice"
_COLUMNS = (
    "utt",
    "speaker",
    "status",
    "reason",
    "words",
    "fit",
    "worst_fit",
    "worst_at",
    "warp",
    "notes",
    "guessed",
    "unspoken",
    "transcript",
)
_SUFFIXES = {"textgrid": ".TextGrid", "chat": ".cha", "chat-words": ".cha", "elan": ".eaf", "srt": ".srt"}


def main(args: argparse.Namespace) -> None:
    with usable(args) as data:
        check_outputs((args.out / name for name in _names(args, data)), input_files(args, data))
        model_file = ready_model_file(args.model, args.encoder)
        stages, rate = model_file.stages(args.method), model_file.acoustic.frontend.sample_rate
        if not args.draft and all(u.text is None for u in data.utterances):
            raise InputError(
                f"{args.data}: no transcripts; put a .txt file beside each recording, or add a metadata.csv. "
                "With --draft they are made automatically"
            )
        texts = args.draft and automatic_texts(model_file, data, args.draft, args.method, args.lexicon, args.cores)
        automatic = frozenset(texts or ())
        if texts:
            data = replace(data, utterances=tuple(replace(u, text=texts.get(u.id) or u.text) for u in data.utterances))
        if notes := left_out(data.utterances):
            log.warning("these are taken for notes, labels or comments, and are not aligned: %s", abridged(notes))
        transcripts = read_transcripts(model_file.acoustic, {u.id: u.text or "" for u in data.utterances}, args.lexicon)
        model_file = model_file.with_words(transcripts.words)
        warn_of_bandwidth(sample_rates(data.utterances), model_file.acoustic.frontend.top_hz)
        plain = model_file.chain([], list)
        data = with_best_channels(data, lambda tried: align_speaker(model_file, plain, tried, transcripts), rate)
        chain = model_file.chain(stages, lambda: speakers_waveforms(data, rate))

        def work(utterances: Sequence[Utterance]) -> dict[str, Aligned]:
            results = dict[str, Aligned]()
            problems = {u.id: _why_no_text(u, u.id in automatic, rate) for u in utterances if u.text is None}
            for waveforms in batches([u for u in utterances if u.text is not None], rate, problems):
                results |= align_speaker(model_file, chain, waveforms, transcripts)
            return results | {key: Aligned(failure=problem) for key, problem in problems.items()}

        results = each_speaker(work, data, args.cores, cost_of(model_file.acoustic))
        for key in automatic:
            results[key].is_automatic = True
        files = _files(args, data, results, timelines(data.utterances, results, transcripts.tokens))
        kept = write_files(args.out, files, unlisted_output(args.out, data.utterances), overwrite=args.overwrite)
    _report(args.out, results, kept)


def _why_no_text(u: Utterance, is_automatic: bool, rate: int) -> str:
    return (u.read(rate)[1] or _NO_WORDS) if is_automatic else _NO_TRANSCRIPT


def _names(args: argparse.Namespace, data: DataSet) -> Iterator[str]:
    """Yield the names that `_files` gives if every recording with a transcript can be aligned."""
    suffixes = dict.fromkeys(_SUFFIXES[form] for form in ("textgrid", *args.format) if form in _SUFFIXES)
    for name in dict.fromkeys(u.recording or u.id for u in data.utterances if args.draft or u.text is not None):
        yield from (f"{name}{suffix}" for suffix in suffixes)
    yield from ("words.ctm", "phones.ctm", "recordings.ctm", "quality.tsv")
    if "csv" in args.format:
        yield "alignments.csv"


def _files(
    args: argparse.Namespace, data: DataSet, results: Mapping[str, Aligned], recordings: Sequence[Timeline]
) -> Iterator[tuple[str, bytes]]:
    """The name and the content of each."""
    for each in recordings:
        yield f"{each.name}.TextGrid", praat.textgrid(each)
        if {"chat", "chat-words"}.intersection(args.format):
            yield f"{each.name}.cha", chat.cha(each, word_times="chat-words" in args.format)
        if "elan" in args.format:
            yield f"{each.name}.eaf", elan.eaf(each, (args.out / each.name).parent)
        if "srt" in args.format:
            yield f"{each.name}.srt", subrip.srt(each)
    for tier in ("words", "phones"):
        yield f"{tier}.ctm", tables.ctm_by_utterance(results, tier)
    yield "recordings.ctm", tables.ctm_by_recording(recordings)
    if "csv" in args.format:
        yield "alignments.csv", tables.csv_table(recordings)
    rows = (_quality(u, results[u.id]) for u in sorted(data.utterances, key=lambda u: u.id))
    yield "quality.tsv", format_table(_COLUMNS, rows, "\t").encode()


def _status(each: Aligned) -> str:
    return "failed" if each.failure else "doubtful" if each.doubts else "ok"


def _quality(u: Utterance, each: Aligned) -> tuple[object, ...]:
    at = each.worst_at and round(u.start + each.worst_at, 2)
    guessed = "; ".join(f"{word} {phones}" for word, phones in each.guessed.items())
    measures = (len(each.words), each.fit, each.worst_fit, at, each.warp, "; ".join(each.notes), guessed)
    source = "automatic" if each.is_automatic else "" if u.text is None else "given"
    reason = each.failure or "; ".join(each.doubts)
    return u.id, u.speaker, _status(each), reason, *measures, " | ".join(each.unspoken), source


def _report(out: Path, results: Mapping[str, Aligned], kept: Sequence[Path]) -> None:
    for key, each in sorted(results.items()):
        if each.failure:
            log.warning("'%s' is not aligned: %s", key, each.failure)
    if poor := [key for key, each in sorted(results.items()) if POOR_FIT in each.doubts]:
        log.warning("%s: %s; check the text, the language and the sound of the recording", abridged(poor, 3), POOR_FIT)
    if cut := [key for key, each in sorted(results.items()) if each.unspoken]:
        log.warning("%s: some words were not heard, and have no times; quality.tsv names them", abridged(cut, 3))
    for path in kept:
        log.warning("%s was edited, or not written by align, and is left alone; --overwrite replaces it", path)
    if automatic := [key for key, each in sorted(results.items()) if each.is_automatic and not each.failure]:
        log.warning("%s: the words are automatic; check them by ear", abridged(automatic, 3))
    counts = Counter(map(_status, results.values()))
    if counts["failed"] == len(results):
        raise InputError(f"nothing could be aligned; {out / 'quality.tsv'} gives the reasons")
    summary = ", ".join(f"{counts[status]} {status}" for status in ("ok", "doubtful", "failed"))
    print(f"Aligned into {out}: {summary}. See {out / 'quality.tsv'}.", file=sys.stderr)
