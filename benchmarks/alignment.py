"""pocketsphinx's aligner against marked times, with the metrics of a recipe's task `align`.

python benchmarks/alignment.py DATA...       (pip install pocketsphinx first)

DATA is a recipe's data directory with a words.ctm or a phones.ctm, such as data/hillenbrand/children. Words that
pocketsphinx's dictionary lacks get the phones that smallvoice gives them.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import pocketsphinx
from commands import RATE
from english import sphinx_hears

from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import Utterance, transcripts
from smallvoice.evaluation.alignments import boundary_observations, marked_units
from smallvoice.evaluation.labels import read_labels
from smallvoice.evaluation.metrics import Observation, summarise
from smallvoice.io.tables import print_tsv
from smallvoice.io.textgrid import Interval
from smallvoice.results.accuracy import METRIC_COLUMNS
from smallvoice.text.pronounce import pronounce

OFFSET = 0.0078  # seconds. As in smallvoice, a frame stands for the 10 ms around the middle of its window.


def interval(first: int, frames: int, name: str) -> Interval:
    return Interval(OFFSET + first / 100, OFFSET + (first + frames) / 100, name.partition("(")[0])


def sphinx_times(decoder: pocketsphinx.Decoder, u: Utterance, unit: str) -> list[Interval]:
    """Return the times of the words, or after a second pass those of the phones. A failure gives none."""
    try:
        decoder.set_align_text(" ".join(transcripts([u])[u.id]).lower())
        sphinx_hears(decoder, u)
        if unit == "word":
            return [interval(w.start_frame, w.end_frame + 1 - w.start_frame, w.word) for w in decoder.seg() or ()]
        decoder.set_alignment()
        sphinx_hears(decoder, u)
    except RuntimeError:
        return []
    return [interval(phone.start, phone.duration, phone.name) for word in decoder.get_alignment() for phone in word]


def observations(folder: Path) -> Iterator[Observation]:
    decoder, labels = pocketsphinx.Decoder(lm=None, bestpath=False, loglevel="FATAL"), read_labels(folder)
    data = read_data_dir(folder)
    for word, variants in pronounce(
        {word for own in transcripts(data.utterances).values() for word in own}
    ).lexicon.items():
        if not decoder.lookup_word(word.lower()):
            decoder.add_word(word.lower(), " ".join(next(iter(variants))), False)
    for u in data.utterances:
        for unit, marked in marked_units(u, labels).items():
            found, seconds = sphinx_times(decoder, u, unit), len(u.samples(RATE)) / RATE
            for metric, value in boundary_observations(unit, marked, found, seconds):
                yield Observation(u.speaker, u.id, metric, value)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, nargs="+", metavar="DATA")
    for folder in parser.parse_args().data:
        print_tsv(METRIC_COLUMNS, summarise(observations(folder)))


if __name__ == "__main__":
    main()
