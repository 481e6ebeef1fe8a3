"""`smallvoice align`."""

import argparse
import logging
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from smallvoice.cli.inputs import each_speaker, speakers_waveforms, usable
from smallvoice.errors import InputError
from smallvoice.inference.align import Aligned, align_speaker
from smallvoice.inference.model_file import load_model_file
from smallvoice.inference.vocabulary import read_transcripts
from smallvoice.io.atomic import write_lines
from smallvoice.io.audio import audio_info
from smallvoice.io.dataset import DataSet, Utterance
from smallvoice.io.sources import sample_rates, warn_of_bandwidth
from smallvoice.io.tables import write_tsv
from smallvoice.io.textgrid import Interval, write_textgrid

log = logging.getLogger(__name__)
_BATCH_SECONDS = 900  # of one speaker's speech, held and normalised at once
_COLUMNS = ("utt", "speaker", "status", "reason", "words", "fit", "worst_fit", "worst_at", "warp", "notes", "guessed")


def main(args: argparse.Namespace) -> None:
    model_file = load_model_file(args.model)
    stages, rate = model_file.stages(args.method), model_file.acoustic.frontend.sample_rate
    with usable(args) as data:
        _check(args, data)
        transcripts = read_transcripts(model_file.acoustic, {u.id: u.text or "" for u in data.utterances}, args.lexicon)
        model_file = model_file.with_words(transcripts.words)
        warn_of_bandwidth(sample_rates(data.utterances), model_file.acoustic.frontend.top_hz)
        chain = model_file.chain(stages, lambda: speakers_waveforms(data, rate))

        def work(utterances: Sequence[Utterance]) -> dict[str, Aligned]:
            results: dict[str, Aligned] = {}
            for waveforms in _batches(utterances, rate, results):
                results |= align_speaker(model_file, chain, waveforms, transcripts)
            return results

        results = each_speaker(work, data, args.cores)
        _write_textgrids(args.out, data, results)
    _write_tables(args.out, sorted(data.utterances, key=lambda u: u.id), results)


def _check(args: argparse.Namespace, data: DataSet) -> None:
    if all(u.text is None for u in data.utterances):
        raise InputError(f"{args.data}: no transcripts; put a .txt file beside each recording, or add a metadata.csv")
    beside = (
        path for u in data.utterances if (path := _textgrid(args.out, u)).parent.resolve() == u.path.parent.resolve()
    )
    if any(path.exists() for path in beside):
        raise InputError(f"{args.out}: TextGrids beside the recordings would be overwritten; choose another folder")


def _batches(utterances: Sequence[Utterance], rate: int, failed: dict[str, Aligned]) -> Iterator[dict[str, np.ndarray]]:
    waveforms: dict[str, np.ndarray] = {}
    for utterance in utterances:
        samples, problem = utterance.read(rate)
        if problem or utterance.text is None:
            failed[utterance.id] = Aligned(failure=problem or "no transcript; put a .txt file beside the recording")
            continue
        if waveforms and len(samples) + sum(map(len, waveforms.values())) > _BATCH_SECONDS * rate:
            yield waveforms
            waveforms = {}
        waveforms[utterance.id] = samples
    if waveforms:
        yield waveforms


def _textgrid(out: Path, utterance: Utterance) -> Path:
    return out / f"{utterance.recording}.TextGrid"


def _write_textgrids(out: Path, data: DataSet, results: Mapping[str, Aligned]) -> None:
    """One for each recording. Each speaker has two tiers, and two more wherever their segments overlap."""
    recordings: dict[Path, list[Utterance]] = {}
    for utterance in sorted(data.utterances, key=lambda u: u.start):
        if not results[utterance.id].failure:
            recordings.setdefault(_textgrid(out, utterance), []).append(utterance)
    for path, utterances in recordings.items():
        seconds, several = audio_info(utterances[0].path).seconds, len({u.speaker for u in utterances}) > 1
        tiers: dict[str, list[Interval]] = {}
        for u in utterances:
            words, phones = (
                [Interval(round(u.start + a, 4), min(round(u.start + b, 4), seconds), label) for a, b, label in each]
                for each in (results[u.id].words, results[u.id].phones)
            )
            name, number = f"{u.speaker} - " * several, 1
            while words and (taken := tiers.get(f"{name}words")) and taken[-1].end > words[0].start:
                number += 1
                name = f"{u.speaker} ({number}) - "
            tiers.setdefault(f"{name}words", []).extend(words)
            tiers.setdefault(f"{name}phones", []).extend(phones)
        write_textgrid(path, tiers, seconds)


def _write_tables(out: Path, utterances: Sequence[Utterance], results: Mapping[str, Aligned]) -> None:
    for tier in ("words", "phones"):
        timed: list[tuple[str, Interval]] = [(u.id, each) for u in utterances for each in getattr(results[u.id], tier)]
        write_lines(out / f"{tier}.ctm", (f"{key} 1 {a:.3f} {b - a:.3f} {label}" for key, (a, b, label) in timed))
    rows = []
    for u in utterances:
        each = results[u.id]
        status = "failed" if each.failure else "doubtful" if each.doubts else "ok"
        at = each.worst_at and round(u.start + each.worst_at, 2)
        guessed = "; ".join(f"{word} {phones}" for word, phones in each.guessed.items())
        measures = (len(each.words), each.fit, each.worst_fit, at, each.warp, "; ".join(each.notes), guessed)
        rows.append((u.id, u.speaker, status, each.failure or "; ".join(each.doubts), *measures))
        if each.failure:
            log.warning("'%s' is not aligned: %s", u.id, each.failure)
    write_tsv(out / "quality.tsv", _COLUMNS, rows)
    counts = Counter(row[2] for row in rows)
    if counts["failed"] == len(rows):
        raise InputError(f"nothing could be aligned; {out / 'quality.tsv'} gives the reasons")
    summary = ", ".join(f"{counts[status]} {status}" for status in ("ok", "doubtful", "failed"))
    print(f"Aligned into {out}: {summary}. See {out / 'quality.tsv'}.", file=sys.stderr)
