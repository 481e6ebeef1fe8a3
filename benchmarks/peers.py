"""Other recognisers beside ours, on the same utterances, on one core.

python benchmarks/peers.py DATA LEXICON --lm ARPA... --model MODEL...     (needs the extra ssl, and pocketsphinx)

Every output is normalised as `smallvoice score` does it, after numerals are spelt digit by digit. Whisper's prompt
holds about 200 tokens, so it gets the words of each speaker's own sentences, in alphabetical order.
"""

import argparse
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pocketsphinx
import torch
import transformers
from commands import timed
from free_speech import wav2vec2
from threadpoolctl import threadpool_limits

from smallvoice.audio.samples import FULL_SCALE, write_audio
from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import DataSet, Utterance, transcripts
from smallvoice.io.atomic import write_lines
from smallvoice.io.text import normalise_words
from smallvoice.lexicon.lexicon import read_lexicon
from smallvoice.scoring.wer import count_errors, total

RATE, WHISPER = 16000, "openai/whisper-small"
DIGITS = ["ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE"]
DTYPE = torch.bfloat16 if torch.cpu.get_capabilities().get("avx512_bf16") else torch.float32
Peer = Callable[[list[Utterance]], Iterator[str]]


def whisper(utterances: list[Utterance], prompted_by: DataSet | None = None) -> Iterator[str]:
    processor = transformers.AutoProcessor.from_pretrained(WHISPER)
    network = transformers.WhisperForConditionalGeneration.from_pretrained(WHISPER).to(DTYPE)
    for u in utterances:
        options = {"language": "en", "task": "transcribe", "max_new_tokens": 40}
        if prompted_by:
            words = {word for text in transcripts(prompted_by.by_speaker()[u.speaker]).values() for word in text}
            options["prompt_ids"] = processor.get_prompt_ids(" ".join(sorted(words)).lower(), return_tensors="pt")
        heard = processor(u.samples(RATE) / FULL_SCALE, sampling_rate=RATE, return_tensors="pt").input_features
        yield processor.decode(network.generate(heard.to(DTYPE), **options)[0], skip_special_tokens=True)


def sphinx(lexicon: Path, lm: Path, utterances: list[Utterance]) -> Iterator[str]:
    """Yield pocketsphinx's texts, from its own acoustic model of adults and our words."""
    with tempfile.TemporaryDirectory() as folder:
        lines = [
            f"{word}{f'({number + 1})' * bool(number)} {' '.join(phones)}"
            for word, variants in read_lexicon(lexicon).items()
            for number, phones in enumerate(variants)
        ]
        write_lines(Path(folder, "dict"), lines)
        decoder = pocketsphinx.Decoder(lm=str(lm), dict=f"{folder}/dict", loglevel="FATAL")
    for u in utterances:
        decoder.start_utt()
        decoder.process_raw(np.clip(u.samples(RATE), -32768, 32767).astype(np.int16).tobytes(), full_utt=True)
        decoder.end_utt()
        yield decoder.hyp().hypstr if decoder.hyp() else ""


def ours(model: Path, lm: Path, utterances: list[Utterance]) -> tuple[list[str], float, float]:
    """Return the texts, CPU seconds and megabytes of the whole command."""
    with tempfile.TemporaryDirectory() as folder:
        for u in utterances:
            write_audio(Path(folder, u.speaker, f"{u.id}.wav"), u.samples(RATE), RATE)
        run = timed("transcribe", model, folder, "--lm", lm, "--cores", 1)
    heard = dict(line.partition(" ")[::2] for line in run.output.splitlines())
    return [heard[f"{u.speaker}-{u.id}"] for u in utterances], run.cpu_seconds, run.megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("lexicon", type=Path)
    parser.add_argument("--lm", type=Path, nargs="+", default=[])
    parser.add_argument("--model", type=Path, nargs="+", default=[])
    parser.add_argument("--every", type=int, default=1, metavar="N", help="use every N-th utterance")
    parser.add_argument("--peers", default="", metavar="PATTERN", help="run only the peers whose names match")
    args = parser.parse_args()
    data = read_data_dir(args.data)
    utterances = list(data.utterances[:: args.every])
    references, seconds = transcripts(utterances).values(), sum(len(u.samples(RATE)) for u in utterances) / RATE
    print(f"{len(utterances)} utterances, {sum(map(len, references))} words, {seconds:.0f} s")

    def report(name: str, texts: list[str], cpu_seconds: float, megabytes: float | None = None) -> None:
        heard = [normalise_words(re.sub("[0-9]", lambda m: f" {DIGITS[int(m[0])]} ", text)) for text in texts]
        wer = total(count_errors(*pair) for pair in zip(references, heard, strict=True)).wer
        memory = f", {megabytes:.0f} MB" if megabytes else ""
        print(f"{name}: WER {wer:.1f}, {cpu_seconds:.0f} CPU s{memory}", flush=True)

    for model in args.model:
        for lm in args.lm:
            report(f"{model.parent.name}, LM {lm.parent.name}", *ours(model, lm, utterances))
    peers: dict[str, Peer] = {f"pocketsphinx, LM {lm.parent.name}": partial(sphinx, args.lexicon, lm) for lm in args.lm}
    peers |= {"wav2vec2 CTC": wav2vec2, "Whisper small": whisper}
    peers["Whisper small, words known"] = partial(whisper, prompted_by=data)
    transformers.logging.set_verbosity_error()
    torch.set_num_threads(1)
    for name, peer in peers.items():
        if re.search(args.peers, name):
            with threadpool_limits(1), torch.inference_mode():
                started = time.process_time()
                report(name, list(peer(utterances)), time.process_time() - started)


if __name__ == "__main__":
    main()
