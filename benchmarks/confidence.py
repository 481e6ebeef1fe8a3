"""How well the confidences of `transcribe` tell right words from wrong ones.

python benchmarks/confidence.py DATA [--model MODEL] [--lm ARPA]... [--draft WHISPER]
                                [--every N] [--speakers N] [--write]

It decodes with the model's own LM, and with each ARPA file. Each speaker's words get their confidences from a
calibration that was fitted on the other speakers.
"""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import kaldialign
import numpy as np
from calibrating import calibration_error, fit, fits_without, store
from scipy.stats import mannwhitneyu

from smallvoice.base.parallel import available_cores, parallel_map
from smallvoice.base.shipped import find_model
from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import Utterance, transcripts
from smallvoice.io.tables import aligned
from smallvoice.recognition.calibration import calibration_name
from smallvoice.recognition.drafting import Drafting
from smallvoice.recognition.model_file import ModelFile, load_model_file
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.recognition.transcribe import recognizer_for, transcribe_speaker

POSTERIOR = -3  # its place among a word's measures


def words_of(
    drafting: Drafting | None, model_file: ModelFile, recognizer: Recognizer, own: Sequence[Utterance]
) -> list[tuple]:
    """Each recognised word's measures, whether it is right, and its speaker."""
    waveforms, said, rows = {u.id: u.samples(16000) for u in own}, transcripts(own), []
    chain = model_file.chain(model_file.stages(None), lambda: [waveforms])
    for key, found in transcribe_speaker(model_file, recognizer, chain, waveforms.items(), drafting).items():
        pairs = kaldialign.align(said[key], [each.word for each in found.words], "")
        right = [one == other for one, other in pairs if other]
        rows += [(m, r, own[0].speaker) for m, r in zip(found.measures, right, strict=True) if m is not None]
    return rows


def describe(confidences: np.ndarray, right: np.ndarray) -> str:
    area = mannwhitneyu(confidences[right], confidences[~right]).statistic / (right.sum() * (~right).sum())
    return f"{confidences.mean():.2f}, {calibration_error(confidences, right):.3f}, {area:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--model", type=Path, default="english")
    parser.add_argument("--lm", type=Path, action="append", default=[], metavar="ARPA")
    parser.add_argument("--draft", metavar="WHISPER")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every N-th utterance of each speaker")
    parser.add_argument("--speakers", type=int, default=1, metavar="N", help="take every N-th speaker")
    parser.add_argument("--write", action="store_true", help="store a fit on all speakers in the package")
    args = parser.parse_args()
    model_file, rows = load_model_file(find_model(args.model)), []
    groups = list(read_data_dir(args.data).by_speaker().values())[:: args.speakers]
    for number, arpa in enumerate([None, *args.lm]):
        work = partial(
            words_of,
            Drafting(args.draft, model_file) if args.draft else None,
            *recognizer_for(model_file, arpa and ("arpa", arpa), None),
        )
        found = parallel_map(work, [own[number % args.every :: args.every] for own in groups], available_cores())
        rows += [(*row, str(arpa or "the model's own")) for own in found for row in own]
    measures, right, speakers, lms = map(np.array, zip(*rows, strict=True))
    held_out, confidences = fits_without(measures, right, speakers), np.empty(len(right))
    for speaker, calibration in held_out.items():
        confidences[speakers == speaker] = calibration.probabilities(measures[speakers == speaker])
    table = [
        {
            "LM": lm,
            "words": np.sum(own := lms == lm),
            "right": f"{right[own].mean():.2f}",
            "N-best posterior: mean, ECE, area under ROC": describe(measures[own, POSTERIOR], right[own]),
            "calibrated": describe(confidences[own], right[own]),
        }
        for lm in dict.fromkeys(lms.tolist())
    ]
    print(*aligned(table), sep="\n")
    if args.write:
        store(calibration_name("a draft" if args.draft else "recognition", model_file.acoustic), fit(measures, right))


if __name__ == "__main__":
    main()
