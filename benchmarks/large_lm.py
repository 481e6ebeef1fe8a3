"""Compile and decode with a generated trigram of 20,000 words and a million n-grams.

    python benchmarks/large_lm.py MODEL DATA

MODEL is a trained phone model and DATA a data directory, of which one speaker is decoded. The lexicon is the
model's, with invented words made of two of its own. The text is random, so the words found mean nothing.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from smallvoice.adapt.speaker import Recording, Speaker
from smallvoice.io.datadir import read_data_dir
from smallvoice.model.acoustic import load_model, save_model
from smallvoice.recognizer import Recognizer
from smallvoice.search.decoder import Decoding
from smallvoice.search.graph import load_graph
from smallvoice.search.kneser_ney import kneser_ney
from smallvoice.search.ngram import write_arpa
from smallvoice.workflow.resources import PIPELINE
from smallvoice.workflow.step import peak_megabytes

WORDS, TOKENS, SENTENCE = 20_000, 672_000, 12


def generate(model_path: Path, folder: Path) -> None:
    model, rng = load_model(model_path), np.random.default_rng(0)
    lexicon, pronunciations = (
        dict(model.lexicon),
        [phones for variants in model.lexicon.values() for phones in variants],
    )
    while len(lexicon) < WORDS:
        head, tail = (pronunciations[n] for n in rng.integers(len(pronunciations), size=2))
        lexicon[f"W{len(lexicon)}"] = {head[:4] + tail[-3:]: 1.0}
    words, zipf = list(lexicon), 1 / np.arange(1, WORDS + 1)
    text = rng.choice(WORDS, (TOKENS // SENTENCE, SENTENCE), p=zipf / zipf.sum())
    lm = kneser_ney(([words[n] for n in sentence] for sentence in text), lexicon, 3)
    print(f"{len(lexicon)} words, {len(lm.probabilities)} n-grams", flush=True)
    write_arpa(folder / "lm.arpa", lm)
    save_model(folder / "model.npz", replace(model, lexicon=lexicon))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("data", type=Path)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch, name) for name in ("model.npz", "lm.arpa", "graph.npz")]
        generate(args.model, Path(scratch))
        print("compiling:", flush=True)
        subprocess.run([sys.executable, PIPELINE / "steps" / "graph.py", *files], check=True)
        model, recognizer = load_model(files[0]), Recognizer(load_graph(files[2]), Decoding())
    name, utterances = next(iter(read_data_dir(args.data).by_speaker().items()))
    rate = model.frontend.sample_rate
    speaker = Speaker(name, model, {u.id: Recording(partial(u.samples, rate), None) for u in utterances})
    started = time.process_time()
    state = recognizer.decode(speaker, speaker.initial_state())
    used, seconds = time.process_time() - started, sum(len(u.samples(rate)) for u in utterances) / rate
    words = sum(len(state.words(u.id)) for u in utterances)
    print(
        f"decoding: {words} words from {seconds:.0f} s of speech in {used:.1f} CPU s, at most {peak_megabytes():.0f} MB"
    )


if __name__ == "__main__":
    main()
