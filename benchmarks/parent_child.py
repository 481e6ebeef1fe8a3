"""Measure diarize on a real conversation, whose clips lie in the folders child/ and adult/, and sort by name.

python benchmarks/parent_child.py FOLDER

The clips are joined in order into one recording. With a sample, the adult's first clips make it, and are left out.
"""

import argparse
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from smallvoice.audio.samples import is_recording, read_audio, write_audio
from smallvoice.evaluation.voices import voice_of
from smallvoice.voices.features import RATE
from smallvoice.voices.finding import VOICES, find_voices
from smallvoice.voices.sample import read_adult_sample

SAMPLED = 12  # clips


def measure(title, paths, gap, sample=None):
    clips = [np.pad(read_audio(path, RATE), (0, round(gap * RATE))) for path in paths]
    edges, began = np.cumsum([0, *map(len, clips)]) / RATE, time.process_time()
    turns = find_voices(np.concatenate(clips), RATE, sample).turns
    print(f"{title}: {edges[-1]:.0f} s of sound in {time.process_time() - began:.1f} s")
    for truth in VOICES[:2]:
        found = [voice_of(turns, *edges[n : n + 2]) for n, path in enumerate(paths) if path.parent.name == truth]
        shares = (f"{name or 'nobody'} {100 * count / len(found):.1f}%" for name, count in Counter(found).most_common())
        print(f"  {len(found)} clips of the {truth}: {', '.join(shares)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    paths = sorted(filter(is_recording, parser.parse_args().folder.glob("*/*")), key=lambda path: path.name)
    measure("without pauses", paths, 0)
    measure("with 0.3 s between the clips", paths, 0.3)
    sampled = [path for path in paths if path.parent.name == "adult"][:SAMPLED]
    with tempfile.TemporaryDirectory() as folder:
        write_audio(file := Path(folder, "adult.wav"), np.concatenate([read_audio(p, RATE) for p in sampled]), RATE)
        measure("the same, with a sample", [p for p in paths if p not in sampled], 0.3, read_adult_sample(file))


if __name__ == "__main__":
    main()
