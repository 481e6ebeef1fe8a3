"""Vowel onsets and offsets against the marks of Hillenbrand et al. (1995), beside pocketsphinx's aligner.

python benchmarks/alignment.py MODEL HILLENBRAND       (pip install pocketsphinx first)
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pocketsphinx

from smallvoice.audio.samples import read_audio
from smallvoice.io.tables import aligned
from smallvoice.reading.align import align_speaker
from smallvoice.recognition.model_file import load_model_file
from smallvoice.recognition.vocabulary import read_transcripts

# By the code in a file's name. Each word is HH, the vowel, and D.
VOWELS = {"ae": "AE", "ah": "AA", "aw": "AO", "eh": "EH", "ei": "EY", "er": "ER"}
VOWELS |= {"ih": "IH", "iy": "IY", "oa": "OW", "oo": "UH", "uh": "AH", "uw": "UW"}
Spans = dict[str, tuple[float, float]]


def ours(model: Path, method: str | None, waveforms: dict[str, np.ndarray]) -> Spans:
    model_file, spans = load_model_file(model), {}
    words = {f"H{code}D".upper(): {("HH", vowel, "D"): 1.0} for code, vowel in VOWELS.items()}
    model_file = model_file.with_words(words)
    speakers: dict[str, dict[str, np.ndarray]] = {}
    for key, samples in waveforms.items():
        speakers.setdefault(key[:3], {})[key] = samples
    chain = model_file.chain(model_file.stages(method), speakers.values)
    for own in speakers.values():
        transcripts = read_transcripts(model_file.acoustic, {key: f"h{key[3:]}d" for key in own}, None)
        found = align_speaker(model_file, chain, own, transcripts)
        spans |= {key: each.phones[1][:2] for key, each in found.items() if each.phones}
    return spans


def sphinx(waveforms: dict[str, np.ndarray]) -> Spans:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "dict").write_text("".join(f"h{code}d HH {vowel} D\n" for code, vowel in VOWELS.items()))
        decoder = pocketsphinx.Decoder(lm=None, dict=f"{folder}/dict", bestpath=False, loglevel="FATAL")
    spans = {}

    def decode(samples: np.ndarray) -> None:
        decoder.start_utt()
        decoder.process_raw(samples.astype(np.int16).tobytes(), full_utt=True)
        decoder.end_utt()

    for key, samples in waveforms.items():
        try:
            decoder.set_align_text(f"h{key[3:]}d")
            decode(samples)
            decoder.set_alignment()
            decode(samples)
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
    waveforms = {path.stem: read_audio(path, 16000) for path in sorted(args.folder.glob("audio/[bg]*"))}
    lines = map(str.split, (args.folder / "timedata.dat").read_text().splitlines())
    marks = {fields[0]: np.array(fields[1:3], float) for fields in lines if fields and fields[0] in waveforms}
    rows = []
    for name, spans in {
        "smallvoice, none": ours(args.model, "none", waveforms),
        "smallvoice, normalised": ours(args.model, None, waveforms),
        "pocketsphinx": sphinx(waveforms),
    }.items():
        errors = np.abs([1000 * np.array(spans[key]) - marks[key] for key in spans])
        row: dict[str, object] = {"aligner": name, "aligned": f"{len(spans)} of {len(waveforms)}"}
        for edge, ms in zip(("onset", "offset"), errors.T, strict=True):
            row[f"{edge}: median, mean ms"] = f"{np.median(ms):.0f}, {ms.mean():.0f}"
            row[f"{edge} within 25 ms"] = f"{np.mean(ms <= 25):.0%}"
        rows.append(row)
    print(*aligned(rows), sep="\n")


if __name__ == "__main__":
    main()
