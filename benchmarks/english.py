"""A model on speech from outside its corpora: errors, word boundaries and speed, beside pocketsphinx's own model.

python benchmarks/english.py TEST_DATA [--dev DATA] [--model MODEL] [--method CHAIN]    (pip install pocketsphinx first)

TEST_DATA holds enni_child/, timit_sample/ and timit_times/. DATA is the recipe's data/english/dev_child.
"""

import argparse
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pocketsphinx
from commands import RATE, timed
from contractions import written_out

from smallvoice.audio.samples import write_audio
from smallvoice.data.dataset import DataSet, Utterance, transcripts
from smallvoice.data.sources import inspect_all
from smallvoice.io.tables import aligned
from smallvoice.scoring.significance import bootstrap_interval
from smallvoice.scoring.wer import count_errors, total

Spans = dict[str, list[tuple[float, float]]]  # each word's start and end in seconds, by utterance


def wer(data: DataSet, heard: Mapping[str, Sequence[str]]) -> str:
    """With a 95% interval: over speakers, or over utterances where one person says them all."""
    errors = {
        key: count_errors(written_out(said), written_out(heard[key]))
        for key, said in transcripts(data.utterances).items()
    }
    speakers = [total(errors[u.id] for u in own) for own in data.by_speaker().values()]
    low, high = bootstrap_interval(speakers if len(speakers) > 1 else list(errors.values()))
    return f"{total(speakers).wer:.1f} ({low:.1f} to {high:.1f})"


def sphinx_hears(decoder: pocketsphinx.Decoder, utterance: Utterance) -> None:
    decoder.start_utt()
    decoder.process_raw(utterance.samples(RATE).clip(-32768, 32767).astype(np.int16).tobytes(), full_utt=True)
    decoder.end_utt()


def free_speech(folder: Path, model: str, options: Sequence[str]) -> dict[str, object]:
    data = inspect_all([folder], [])
    seconds = sum(len(u.samples(RATE)) for u in data.utterances) / RATE
    run = timed("transcribe", model, folder, "--cores", 1, *options)
    ours = {key: words for key, *words in map(str.split, run.output.splitlines())}
    started, decoder, theirs = time.process_time(), pocketsphinx.Decoder(loglevel="FATAL"), {}
    for utterance in data.utterances:
        sphinx_hears(decoder, utterance)
        theirs[utterance.id] = decoder.hyp().hypstr.split() if decoder.hyp() else []
    return {
        "set": folder.name,
        "WER %": wer(data, ours),
        "times real time": f"{seconds / run.cpu_seconds:.1f}",
        "MB": f"{run.megabytes:.0f}",
        "pocketsphinx: WER %": wer(data, theirs),
        "its times real time": f"{seconds / (time.process_time() - started):.1f}",
    }


def our_spans(data: DataSet, words: Mapping[str, list[str]], model: str, options: Sequence[str]) -> Spans:
    spans: Spans = {}
    with tempfile.TemporaryDirectory() as scratch:
        for u in data.utterances:
            write_audio(Path(scratch, "in", u.speaker, f"{u.path.stem}.wav"), u.samples(RATE), RATE)
            Path(scratch, "in", u.speaker, f"{u.path.stem}.txt").write_text(" ".join(words[u.id]))
        timed("align", model, Path(scratch, "in"), Path(scratch, "out"), *options)
        for key, _, start, duration, _ in map(str.split, Path(scratch, "out/words.ctm").read_text().splitlines()):
            spans.setdefault(key, []).append((float(start), float(start) + float(duration)))
    return spans


def sphinx_spans(data: DataSet, words: Mapping[str, list[str]]) -> Spans:
    """Without the sentences that have a word which its dictionary lacks."""
    decoder, spans = pocketsphinx.Decoder(lm=None, bestpath=False, loglevel="FATAL"), {}
    for u in data.utterances:
        if all(map(decoder.lookup_word, words[u.id])):
            decoder.set_align_text(" ".join(words[u.id]))
            sphinx_hears(decoder, u)
            spoken = [each for each in decoder.seg() or () if each.word[0] not in "<["]
            if len(spoken) == len(words[u.id]):
                # As in smallvoice, a frame stands for the 10 ms around the middle of its window.
                spans[u.id] = [(0.0078 + each.start_frame / 100, 0.0178 + each.end_frame / 100) for each in spoken]
    return spans


def boundaries(top: Path, model: str, options: Sequence[str]) -> list[dict[str, object]]:
    """Both ends of every word, against the corpus's own times."""
    data, rows = inspect_all([top / "timit_sample"], []), []
    files = top.glob("timit_times/*/*.wrd")
    marks = {f"{p.parent.name}-{p.stem}": [line.split() for line in p.read_text().splitlines()] for p in files}
    words = {key: [word for *_, word in lines] for key, lines in marks.items()}
    for name, spans in {
        model: our_spans(data, words, model, options),
        "pocketsphinx": sphinx_spans(data, words),
    }.items():
        offsets = [1000 * (np.array(spans[key]) - np.array(marks[key])[:, :2].astype(int) / RATE) for key in spans]
        errors = np.abs(np.concatenate(offsets))
        first, last = np.median([(each[0, 0], each[-1, 1]) for each in offsets], axis=0)
        row: dict[str, object] = {"aligner": name, "sentences": f"{len(spans)} of {len(words)}"}
        row |= {f"within {ms} ms": f"{np.mean(errors <= ms):.1%}" for ms in (25, 50)}
        rows.append(row | {"mean ms": f"{errors.mean():.1f}", "first start, last end": f"{first:+.0f}, {last:+.0f} ms"})
    return rows


def one_file(top: Path, model: str, options: Sequence[str]) -> str:
    utterance = min(
        inspect_all([top / "timit_sample"], []).utterances, key=lambda u: abs(len(u.samples(RATE)) - 3 * RATE)
    )
    with tempfile.TemporaryDirectory() as scratch:
        seconds = np.median([timed("align", model, utterance.path, scratch, *options).seconds for _ in range(3)])
    return f"align of one file of {len(utterance.samples(RATE)) / RATE:.1f} s: {seconds:.1f} s in all"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("top", type=Path, metavar="TEST_DATA")
    parser.add_argument("--dev", type=Path, action="append", default=[], metavar="DATA")
    parser.add_argument("--model", default="english")
    parser.add_argument("--method", metavar="CHAIN")
    args = parser.parse_args()
    options = ["--method", args.method] if args.method else []
    print(*aligned(boundaries(args.top, args.model, options)), one_file(args.top, args.model, options), "", sep="\n")
    folders = [args.top / "timit_sample", args.top / "enni_child", *args.dev]
    print(*aligned([free_speech(folder, args.model, options) for folder in folders]), sep="\n")


if __name__ == "__main__":
    main()
