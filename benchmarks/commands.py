"""How quickly the commands answer, and the time and memory that a long recording takes.

python benchmarks/commands.py MODEL DATA [--minutes N]      (a transcribed data directory)
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smallvoice.audio.samples import write_audio
from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import DataSet, transcripts
from smallvoice.io.tables import read_tsv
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


def write_long(data: DataSet, folder: Path, minutes: float = 20) -> tuple[list[str], list[tuple[float, float]]]:
    """Join many speakers, which is harder than one, and return the words and the span of each one's sentence."""
    waveforms, words, spans, length = [], [], [], 0.0
    for utterance in cycle(data.utterances):
        if length >= 60 * minutes:
            break
        waveforms.append(utterance.samples(RATE))
        words += (said := transcripts([utterance])[utterance.id])
        spans += [(length, length + len(waveforms[-1]) / RATE)] * len(said)
        length += len(waveforms[-1]) / RATE
    write_audio(folder / "long.wav", np.concatenate(waveforms), RATE)
    (folder / "long.txt").write_text(" ".join(words))
    return words, spans


def write_short(data: DataSet, path: Path) -> None:
    write_audio(path, next(x for u in data.utterances if 3 <= len(x := u.samples(RATE)) / RATE < 3.2), RATE)


def long_recording(model: Path, data: DataSet, folder: Path, minutes: float) -> None:
    words, spans = write_long(data, folder, minutes)
    length = spans[-1][1]
    seconds, _, megabytes, _ = timed("align", model, folder / "long.wav", folder / "out")
    middles = [float(f[2]) + float(f[3]) / 2 for f in map(str.split, (folder / "out/words.ctm").open())]
    inside = np.mean([start < middle < end for middle, (start, end) in zip(middles, spans, strict=True)])
    print(f"align, {length / 60:.0f} min: {seconds:.0f} s, {megabytes:.0f} MB, {inside:.1%} of words in their sentence")
    seconds, _, megabytes, output = timed("transcribe", model, folder / "long.wav")
    print(f"transcribe: {seconds:.0f} s, {megabytes:.0f} MB, WER {count_errors(words, output.split()[1:]).wer:.1f}")


def long_reading(model: Path, folder: Path) -> None:
    seconds, _, megabytes, _ = timed("assess", model, folder / "long.wav", folder / "marks")
    [row] = read_tsv(folder / "marks/readers.tsv")
    print(f"assess: {seconds:.0f} s, {megabytes:.0f} MB, {row['words']} words reached")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--minutes", type=float, default=20)
    args = parser.parse_args()
    data = read_data_dir(args.data)
    with tempfile.TemporaryDirectory() as name:
        write_short(data, short := Path(name, "short.wav"))
        for arguments in (["--help"], ["transcribe", args.model, short]):
            print(f"{arguments[0]}: {np.median([timed(*arguments).seconds for _ in range(5)]):.2f} s, the median of 5")
        long_recording(args.model, data, Path(name), args.minutes)
        long_reading(args.model, Path(name))


if __name__ == "__main__":
    main()
