"""The CPU time in which `peaks` adapts a model from 3 seconds of speech.

python benchmarks/peaks.py MODEL GRAPH DATA
"""

import argparse
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from smallvoice.adapt.peaks import PeakAlignment
from smallvoice.adapt.speaker import Speaker, Speech
from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import transcripts
from smallvoice.graphs.graph import load_graph
from smallvoice.model.acoustic import load_model
from smallvoice.recognition.chain import Chain, Supervision
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.search.decoder import Decoding


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("model", "graph", "data"):
        parser.add_argument(name, type=Path)
    args = parser.parse_args()
    model, recognizer = load_model(args.model), Recognizer(load_graph(args.graph), Decoding())
    rate, utterances = model.frontend.sample_rate, read_data_dir(args.data).utterances[::4]
    waveforms = [(u, samples) for u in utterances if 2.9 < len(samples := u.samples(rate)) / rate < 3.3]
    for supervised in (True, False):
        seconds, chain = [], Chain([PeakAlignment(supervised=supervised)], group=list)
        for utterance, samples in waveforms:
            started = time.process_time()
            speaker = Speaker(utterance.speaker, model, {utterance.id: Speech.in_memory(samples)})
            supervision = Supervision(recognizer, references=transcripts([utterance]))
            speaker.mixtures(chain.run(speaker, speaker.initial_state(), supervision))
            seconds.append(time.process_time() - started)
        name = "supervised" if supervised else "unsupervised, with its decode"
        # The first call loads the kernels, and builds the tree that all speakers share.
        print(f"{name}: median {np.median(seconds):.3f} s, at most {max(seconds[1:]):.3f} s, over {len(waveforms)}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
