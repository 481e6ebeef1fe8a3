"""How quickly the commands answer, how a 20-minute recording fares, and how well `align` flags misreadings.

python benchmarks/commands.py MODEL DATA       (a transcribed data directory)
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smallvoice.audio.samples import write_audio
from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import DataSet, transcripts
from smallvoice.reading.align import align_speaker
from smallvoice.recognition.model_file import load_model_file
from smallvoice.recognition.vocabulary import read_transcripts
from smallvoice.scoring.wer import count_errors

RATE = 16000


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def timed(*arguments: object) -> Run:
    started = time.monotonic()
    child = subprocess.Popen(
        [sys.executable, "-m", "smallvoice", *map(str, arguments)], stdout=subprocess.PIPE, text=True
    )
    output = child.stdout.read()
    _, status, usage = os.wait4(child.pid, 0)
    assert not status
    return Run(time.monotonic() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, output)


def write_long(data: DataSet, folder: Path) -> tuple[list[str], list[tuple[float, float]]]:
    """20 minutes of many speakers end to end, which is harder than one. Returns the words, and each one's sentence."""
    waveforms, words, spans, length = [], [], [], 0.0
    for utterance in data.utterances:
        if length < 1200:
            waveforms.append(utterance.samples(RATE))
            words += (said := transcripts([utterance])[utterance.id])
            spans += [(length, length + len(waveforms[-1]) / RATE)] * len(said)
            length += len(waveforms[-1]) / RATE
    write_audio(folder / "long.wav", np.concatenate(waveforms), RATE)
    (folder / "long.txt").write_text(" ".join(words))
    return words, spans


def write_short(data: DataSet, path: Path) -> None:
    write_audio(path, next(x for u in data.utterances if 3 <= len(x := u.samples(RATE)) / RATE < 3.2), RATE)


def long_recording(model: Path, data: DataSet, folder: Path) -> None:
    words, spans = write_long(data, folder)
    length = spans[-1][1]
    seconds, _, megabytes, _ = timed("align", model, folder / "long.wav", folder / "out")
    middles = [float(f[2]) + float(f[3]) / 2 for f in map(str.split, (folder / "out/words.ctm").open())]
    inside = np.mean([start < middle < end for middle, (start, end) in zip(middles, spans, strict=True)])
    print(f"align, {length / 60:.0f} min: {seconds:.0f} s, {megabytes:.0f} MB, {inside:.1%} of words in their sentence")
    seconds, _, megabytes, output = timed("transcribe", model, folder / "long.wav")
    print(f"transcribe: {seconds:.0f} s, {megabytes:.0f} MB, WER {count_errors(words, output.split()[1:]).wer:.1f}")


def flags(model: Path, data: DataSet) -> None:
    """A tenth of the transcripts are spoilt in each of three ways."""
    model_file, rng, found = load_model_file(model), np.random.default_rng(0), {}
    references = transcripts(data.utterances)
    for utterances in data.by_speaker().values():
        texts, kinds = {}, {}
        for number, u in enumerate(utterances):
            words, other = list(references[u.id]), list(references[rng.choice(list(references))])
            place = rng.integers(len(words))
            kinds[u.id], words = {
                0: ("another sentence", other),
                1: ("a word was skipped", [*words[:place], max(other, key=len), *words[place:]]),
                2: ("a word was added", words[:place] + words[place + 1 :]),
            }.get(number % 10, ("right", words))
            texts[u.id] = " ".join(words)
        waveforms = {u.id: u.samples(RATE) for u in utterances}
        chain = model_file.chain(model_file.stages(None), partial(list, [waveforms]))
        spoilt = read_transcripts(model_file.acoustic, texts, None)
        for key, each in align_speaker(model_file.with_words(spoilt.words), chain, waveforms, spoilt).items():
            found.setdefault(kinds[key], []).append(each)
    for kind, results in found.items():
        print(
            f"{kind}: {np.mean([bool(each.doubts or each.failure) for each in results]):.0%} of {len(results)} flagged"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("data", type=Path)
    args = parser.parse_args()
    data = read_data_dir(args.data)
    with tempfile.TemporaryDirectory() as name:
        write_short(data, short := Path(name, "short.wav"))
        for arguments in (["--help"], ["transcribe", args.model, short]):
            print(f"{arguments[0]}: {np.median([timed(*arguments).seconds for _ in range(5)]):.2f} s, the median of 5")
        long_recording(args.model, data, Path(name))
    flags(args.model, data)


if __name__ == "__main__":
    main()
