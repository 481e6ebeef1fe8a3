"""What lossy coding costs: a model's errors on a set as it is and after each codec, with and without `hole_floor`.

python benchmarks/coding.py MODEL GRAPH DATA [--penalty X]
"""

import argparse
import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile
from threadpoolctl import threadpool_limits

from smallvoice.adapt.speaker import Speaker, Speech
from smallvoice.audio.samples import FULL_SCALE, resample
from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import transcripts
from smallvoice.graphs.graph import load_graph
from smallvoice.io.tables import aligned
from smallvoice.model.acoustic import load_model
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.recognition.usage import Usage
from smallvoice.scoring.significance import gain_interval
from smallvoice.scoring.wer import count_errors, total
from smallvoice.search.decoder import Decoding

# libsndfile's format, its subtype, and its level of compression from 0 to 1
CODECS = {"Ogg Vorbis": ("OGG", "VORBIS", 0.3), "Opus": ("OGG", "OPUS", 0.93), "MP3": ("MP3", "MPEG_LAYER_III", 0.7)}


def coded(samples: np.ndarray, rate: int, codec: str) -> tuple[np.ndarray, int]:
    """Return the samples after the codec, and the bytes that they took."""
    if codec == "none":
        return samples, 2 * len(samples)
    if codec == "8 kHz":
        return resample(resample(samples, rate, 8000), 8000, rate), 2 * len(samples) * 8000 // rate
    kind, subtype, level = CODECS[codec]
    file = io.BytesIO()
    soundfile.write(file, np.clip(samples / FULL_SCALE, -1, 1), rate, subtype, format=kind, compression_level=level)
    return soundfile.read(io.BytesIO(file.getvalue()), dtype="float32")[0] * FULL_SCALE, len(file.getvalue())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("model", "graph", "data"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--penalty", type=float, default=1.0)
    args = parser.parse_args()
    plain, data = load_model(args.model), read_data_dir(args.data)
    filled = replace(plain, frontend=plain.frontend.model_copy(update={"hole_floor": Usage().hole_floor}))
    recognizer = Recognizer(load_graph(args.graph), Decoding(penalty=args.penalty))
    rate, references = plain.frontend.sample_rate, transcripts(data.utterances)
    waveforms = {u.id: u.samples(rate) for u in data.utterances}
    seconds, rows = sum(map(len, waveforms.values())) / rate, []
    for codec in ("none", *CODECS, "8 kHz"):
        versions = {key: coded(samples, rate, codec) for key, samples in waveforms.items()}
        before, after = [], []
        for name, utterances in data.by_speaker().items():
            for model, errors in ((plain, before), (filled, after)):
                speaker = Speaker(name, model, {u.id: Speech.in_memory(versions[u.id][0]) for u in utterances})
                state = recognizer.decode(speaker, speaker.initial_state())
                errors.append(total(count_errors(references[u.id], state.words(u.id)) for u in utterances))
        low, high = gain_interval(before, after) or (0, 0)
        rows.append(
            {
                "coding": codec,
                "kbit/s": round(sum(size for _, size in versions.values()) / seconds / 125),
                "WER %": f"{total(before).wer:.1f}",
                "holes filled": f"{total(after).wer:.1f}",
                "gain %, 95% interval": f"{low:.0f} to {high:.0f}",
            }
        )
    print(*aligned(rows), sep="\n")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
