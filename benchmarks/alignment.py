"""Vowel onsets and offsets against the marks of Hillenbrand et al. (1995), beside pocketsphinx's aligner.

python benchmarks/alignment.py MODEL HILLENBRAND       (pip install pocketsphinx first)
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pocketsphinx

from smallvoice.io.audio import read_audio
from smallvoice.io.tables import aligned
from smallvoice.use.align import align_speaker
from smallvoice.use.system import load_system

# By the code in a file's name. Each word is HH, the vowel, and D.
VOWELS = {"ae": "AE", "ah": "AA", "aw": "AO", "eh": "EH", "ei": "EY", "er": "ER"}
VOWELS |= {"ih": "IH", "iy": "IY", "oa": "OW", "oo": "UH", "uh": "AH", "uw": "UW"}
Spans = dict[str, tuple[float, float]]


def ours(model: Path, method: str | None, takes: dict[str, np.ndarray]) -> Spans:
    system, spans = load_system(model), {}
    words = {f"H{code}D".upper(): {("HH", vowel, "D"): 1.0} for code, vowel in VOWELS.items()}
    system = replace(system, model=system.model.with_words(words))
    for speaker in {key[:3] for key in takes}:
        own = {key: samples for key, samples in takes.items() if key.startswith(speaker)}
        found = align_speaker(system, system.stages(method), own, {key: f"h{key[3:]}d" for key in own})
        spans |= {key: each.phones[1][:2] for key, each in found.items() if each.phones}
    return spans


def sphinx(takes: dict[str, np.ndarray]) -> Spans:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "dict").write_text("".join(f"h{code}d HH {vowel} D\n" for code, vowel in VOWELS.items()))
        decoder = pocketsphinx.Decoder(lm=None, dict=f"{folder}/dict", bestpath=False, loglevel="FATAL")
    spans = {}

    def listen(samples: np.ndarray) -> None:
        decoder.start_utt()
        decoder.process_raw(samples.astype(np.int16).tobytes(), full_utt=True)
        decoder.end_utt()

    for key, samples in takes.items():
        try:
            decoder.set_align_text(f"h{key[3:]}d")
            listen(samples)
            decoder.set_alignment()
            listen(samples)
        except RuntimeError:
            continue
        for phone in (phone for word in decoder.get_alignment() for phone in word if phone.name == VOWELS[key[3:]]):
            # As in smallvoice, a frame stands for the 10 ms around the middle of its window.
            spans[key] = (0.0078 + phone.start / 100, 0.0078 + (phone.start + phone.duration) / 100)
    return spans


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    takes = {path.stem: read_audio(path, 16000) for path in sorted(args.folder.glob("audio/[bg]*"))}
    lines = map(str.split, (args.folder / "timedata.dat").read_text().splitlines())
    marks = {fields[0]: np.array(fields[1:3], float) for fields in lines if fields and fields[0] in takes}
    rows = []
    for name, spans in {
        "smallvoice, none": ours(args.model, "none", takes),
        "smallvoice, normalised": ours(args.model, None, takes),
        "pocketsphinx": sphinx(takes),
    }.items():
        errors = np.abs([1000 * np.array(spans[key]) - marks[key] for key in spans])
        row: dict[str, object] = {"aligner": name, "aligned": f"{len(spans)} of {len(takes)}"}
        for edge, ms in zip(("onset", "offset"), errors.T, strict=True):
            row[f"{edge}: median, mean ms"] = f"{np.median(ms):.0f}, {ms.mean():.0f}"
            row[f"{edge} within 25 ms"] = f"{np.mean(ms <= 25):.0%}"
        rows.append(row)
    print(*aligned(rows), sep="\n")


if __name__ == "__main__":
    main()
