"""`assess` on passages that are joined from each child's sentences: words correct per minute, repeats, time and memory.

python benchmarks/passages.py DATA WORD_SCORES [--model MODEL] [--minutes N]...

The true figure counts the words that the experts did not find misread, from the first word to the last as `align` finds
them in the single sentences. Each passage has one sentence twice, and goes on for two sentences that are never read.
"""

import argparse
import tempfile
from collections.abc import Mapping, Sequence
from itertools import cycle, pairwise
from pathlib import Path

import numpy as np
from commands import RATE, timed
from miscues import MISREAD, Text, read_experts

from smallvoice.audio.samples import write_audio
from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.io.tables import read_tsv

TWICE = 7  # the sentence that is read again


def write_passage(path: Path, samples: Sequence[np.ndarray], texts: Sequence[Text]) -> None:
    write_audio(path.with_suffix(".wav"), np.concatenate(samples), RATE)
    path.with_suffix(".txt").write_text("\n".join(" ".join(text.words).capitalize() + "." for text in texts))


def ends_of_speech(groups: Sequence[Sequence[Utterance]], model: str, folder: Path) -> dict[str, list[float]]:
    """The start of each passage's first sentence, and the end of its last, in their own recordings."""
    for own in groups:
        for u in (own[0], own[-1]):
            write_audio(folder / "ends" / u.speaker / f"{u.id}.wav", u.samples(RATE), RATE)
            (folder / "ends" / u.speaker / f"{u.id}.txt").write_text(u.text or "")
    timed("align", model, folder / "ends", folder / "ends_out")
    times: dict[str, list[float]] = {}
    for key, _, start, duration, _ in map(str.split, (folder / "ends_out/words.ctm").read_text().splitlines()):
        times.setdefault(key, []).extend([float(start), float(start) + float(duration)])
    return {o[0].speaker: [times[f"{u.speaker}-{u.id}"][n] for u, n in ((o[0], 0), (o[-1], -1))] for o in groups}


def fluency(data: DataSet, truth: Mapping[str, Text], model: str, folder: Path) -> None:
    groups, expected, repeats = list(data.by_speaker().values()), {}, {}
    ends = ends_of_speech(groups, model, folder)
    for own, others in zip(groups, [*groups[1:], groups[0]], strict=True):
        speaker, texts = own[0].speaker, [truth[u.id] for u in own]
        samples = [u.samples(RATE) for u in [*own[: TWICE + 1], *own[TWICE:]]]
        write_passage(folder / "in" / speaker, samples, texts + [truth[u.id] for u in others[:2]])
        edges = np.cumsum([0, *map(len, samples)]) / RATE
        correct = sum(np.median(each) > MISREAD for text in texts for each in text.experts if each is not None)
        expected[speaker] = 60 * correct / (edges[-2] + ends[speaker][1] - ends[speaker][0])
        repeats[speaker] = edges[TWICE], edges[TWICE + 2]
    for own, others in list(pairwise(groups))[::4]:
        samples = [u.samples(RATE) for u in own]
        write_passage(folder / "in" / f"wrong-{own[0].speaker}", samples, [truth[u.id] for u in others])
    timed("assess", model, folder / "in", folder / "out", "--no-audio")
    readers = {row["utt"]: row for row in read_tsv(folder / "out/readers.tsv")}
    errors = np.array([float(readers[key]["wcpm"] or 0) - value for key, value in expected.items()])
    means = np.abs(np.random.default_rng(0).choice(errors, (1000, len(errors)))).mean(axis=1)
    low, high = np.percentile(means, [2.5, 97.5])
    print(f"words correct per minute, truly {np.mean(list(expected.values())):.0f} on average:")
    print(f"  mean error {np.abs(errors).mean():.1f} ({low:.1f} to {high:.1f}); bias {errors.mean():+.1f}")
    print(f"  worst {np.abs(errors).max():.1f}")
    again = [
        row for row in read_tsv(folder / "out/words.tsv") if row["verdict"] == "repeated" and row["utt"] in repeats
    ]
    found = {row["utt"] for row in again if repeats[row["utt"]][0] < float(row["start"]) < repeats[row["utt"]][1]}
    print(f"the repeated sentence is found in {len(found)} of {len(repeats)} passages")
    wrong = [not row["wcpm"] for key, row in readers.items() if key not in expected]
    print(f"another child's passage gets no figure in {sum(wrong)} of {len(wrong)}")


def long_reading(data: DataSet, truth: Mapping[str, Text], model: str, folder: Path, minutes: float) -> None:
    samples, texts, length = [], [], 0
    for u in cycle(data.utterances):
        if length >= 60 * RATE * minutes:
            break
        samples.append(u.samples(RATE))
        texts.append(truth[u.id])
        length += len(samples[-1])
    write_passage(folder / "long", samples, texts)
    run = timed("assess", model, folder / "long.wav", folder / "long_out", "--cores", 1)
    [row], words = read_tsv(folder / "long_out/readers.tsv"), sum(len(text.words) for text in texts)
    reached = f"{row['words']} of {words} words reached, {row['correct']} correct"
    print(f"{minutes:g} minutes: {run.cpu_seconds:.0f} CPU s, {run.megabytes:.0f} MB; {reached}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("scores", type=Path, metavar="WORD_SCORES")
    parser.add_argument("--model", default="english")
    parser.add_argument("--minutes", type=float, action="append", default=[], help="time a reading of this length only")
    args = parser.parse_args()
    data, experts = read_data_dir(args.data), read_experts(args.scores)
    truth = {u.id: experts[u.id.rpartition("-")[2]] for u in data.utterances}
    with tempfile.TemporaryDirectory() as scratch:
        for minutes in args.minutes:
            long_reading(data, truth, args.model, Path(scratch), minutes)
        if not args.minutes:
            fluency(data, truth, args.model, Path(scratch))


if __name__ == "__main__":
    main()
