"""The time and memory that a model takes for free speech, and the errors and the time of pocketsphinx's own model.

python benchmarks/english.py DATA... [--model MODEL]    (pip install pocketsphinx first)

DATA is a recipe's data directory. pocketsphinx's words are scored as that recipe scores ours.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pocketsphinx
from commands import RATE, timed

from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import Utterance, transcripts
from smallvoice.io.tables import aligned
from smallvoice.io.text import normalise_words
from smallvoice.results.rows import format_interval, format_wer
from smallvoice.scoring.wer import count_errors, total


def sphinx_hears(decoder: pocketsphinx.Decoder, utterance: Utterance) -> None:
    decoder.start_utt()
    decoder.process_raw(utterance.samples(RATE).clip(-32768, 32767).astype(np.int16).tobytes(), full_utt=True)
    decoder.end_utt()


def free_speech(folder: Path, model: str) -> dict[str, object]:
    data = read_data_dir(folder)
    seconds = sum(len(u.samples(RATE)) for u in data.utterances) / RATE
    run, said = timed("transcribe", model, folder, "--cores", 1), transcripts(data.utterances)
    started, decoder, errors = time.process_time(), pocketsphinx.Decoder(loglevel="FATAL"), {}
    for u in data.utterances:
        sphinx_hears(decoder, u)
        errors[u.id] = count_errors(said[u.id], normalise_words(decoder.hyp().hypstr if decoder.hyp() else ""))
    theirs = time.process_time() - started
    speakers = [total(errors[u.id] for u in own) for own in data.by_speaker().values()]
    return {
        "set": folder.name,
        "times real time": f"{seconds / run.cpu_seconds:.1f}",
        "MB": f"{run.megabytes:.0f}",
        "pocketsphinx: WER %": format_wer(total(speakers)),
        "its 95% interval": format_interval(speakers),
        "its times real time": f"{seconds / theirs:.1f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, nargs="+", metavar="DATA")
    parser.add_argument("--model", default="english")
    args = parser.parse_args()
    print(*aligned([free_speech(folder, args.model) for folder in args.data]), sep="\n")


if __name__ == "__main__":
    main()
