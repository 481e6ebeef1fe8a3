"""Free speech: our shipped models beside Whisper and wav2vec 2.0's CTC output, on the same audio.

python benchmarks/free_speech.py OUT_DIR DATA... [--speakers FIRST::STEP] [--systems PATTERN]    (needs the extra ssl)

Each system's words are kept in OUT_DIR, and are not made again. All are scored as `smallvoice score` does it, and then
without contractions. p is that of a paired permutation test against Whisper: over speakers, or over utterances where
one person says them all. Our commands are timed from start to exit on all cores, and the others in CPU time.
"""

import argparse
import json
import re
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from commands import RATE, timed
from contractions import written_out

from smallvoice.audio.samples import FULL_SCALE, resample, write_audio
from smallvoice.base.shipped import DEFAULT_WHISPER
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.data.sources import inspect_all
from smallvoice.frontend.settings import DEFAULT_ENCODER
from smallvoice.io.tables import aligned
from smallvoice.pretrained.conversion import converted
from smallvoice.pretrained.drafter import Drafter
from smallvoice.pretrained.weights import find_weights
from smallvoice.scoring.significance import paired_p_value, wer_interval
from smallvoice.scoring.spoken_forms import comparable
from smallvoice.scoring.wer import Errors, count_errors, total

WHISPER = "Whisper small"
DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


def whisper(utterances: Sequence[Utterance]) -> Iterator[str]:
    """Yield Whisper's texts as faster-whisper makes them: in 8 bits, with a beam of 5, each clip padded to 30 s."""
    from faster_whisper import WhisperModel

    weights = find_weights(DEFAULT_WHISPER)
    with tempfile.TemporaryDirectory() as folder:
        for path in (*converted(weights, None).iterdir(), weights.folder / "tokenizer.json"):
            Path(folder, path.name).symlink_to(path)
        network = WhisperModel(folder, "cpu", compute_type="int8", cpu_threads=1)
    for u in utterances:
        segments, _ = network.transcribe(u.samples(RATE) / FULL_SCALE, language="en", without_timestamps=True)
        yield " ".join(each.text for each in segments)


def drafts(utterances: Sequence[Utterance], speed: float = 1.0) -> Iterator[str]:
    """Yield the best hypotheses of `--draft`, before our decoder. A slower speed lowers the pitch and formants."""
    drafter, found = Drafter(DEFAULT_WHISPER), {}
    for own in DataSet(tuple(utterances)).by_speaker().values():
        found |= drafter.drafts({u.id: resample(u.samples(RATE), round(speed * RATE), RATE) for u in own})
    return (" ".join(found[u.id][0].words) if found[u.id] else "" for u in utterances)


def wav2vec2(utterances: Sequence[Utterance]) -> Iterator[str]:
    import torch
    import transformers

    torch.set_num_threads(1)
    processor = transformers.AutoProcessor.from_pretrained(DEFAULT_ENCODER)
    network = transformers.Wav2Vec2ForCTC.from_pretrained(DEFAULT_ENCODER)
    for u in utterances:
        heard = processor(u.samples(RATE) / FULL_SCALE, sampling_rate=RATE, return_tensors="pt").input_values
        with torch.inference_mode():
            best = network(heard).logits[0].argmax(dim=-1)
        yield processor.decode(best)


def peer(recognise: Callable[[Sequence[Utterance]], Iterator[str]], utterances: Sequence[Utterance]) -> dict:
    started = time.process_time()
    return {"texts": list(recognise(utterances)), "CPU s": time.process_time() - started}


def ours(options: Sequence[str], utterances: Sequence[Utterance]) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        for u in utterances:
            write_audio(Path(folder, u.speaker, f"{u.id}.wav"), u.samples(RATE), RATE)
        run = timed("transcribe", options[0], folder, *options[1:], "--format", "json")
    heard = {Path(each["file"]).stem: each["text"] for each in json.loads(run.output)}
    return {"texts": [heard[u.id] for u in utterances], "CPU s": run.cpu_seconds, "s": run.seconds, "MB": run.megabytes}


SYSTEMS = {
    WHISPER: partial(peer, whisper),
    "wav2vec 2.0, CTC": partial(peer, wav2vec2),
    "the draft alone": partial(peer, drafts),
    "the draft alone, voice lowered by 15%": partial(peer, partial(drafts, speed=0.85)),
    "english": partial(ours, ["english"]),
    "english --draft": partial(ours, ["english", "--draft", DEFAULT_WHISPER]),
    "english-encoder": partial(ours, ["english-encoder"]),
    "english-encoder --draft": partial(ours, ["english-encoder", "--draft", DEFAULT_WHISPER]),
}


def errors_in(reference: str, text: str) -> Errors:
    """Count the errors. A numeral is read as suits the reference best, which may be digit by digit."""
    by_digit = re.sub(r"[0-9][-.,]?", lambda match: f" {DIGITS[int(match[0][0])]} ", text)
    found = (count_errors(*map(written_out, comparable(reference, each))) for each in (text, by_digit))
    return min(found, key=lambda each: each.count)


def table(data: DataSet, results: dict[str, dict]) -> Iterator[dict[str, object]]:
    speakers = list(data.by_speaker().values())
    units = speakers if len(speakers) > 1 else [[u] for u in data.utterances]
    seconds, errors = sum(len(u.samples(RATE)) for u in data.utterances) / RATE, {}
    for name, result in results.items():
        texts = dict(zip((u.id for u in data.utterances), result["texts"], strict=True))
        errors[name] = [total(errors_in(u.text, texts[u.id]) for u in own) for own in units]
        yield {
            "system": name,
            "words": total(errors[name]).words,
            "WER %": "{:.1f} ({:.1f} to {:.1f})".format(total(errors[name]).wer, *wer_interval(errors[name])),
            "p": f"{paired_p_value(errors[WHISPER], errors[name]):.3f}" if WHISPER in errors.keys() - {name} else "",
            "CPU s per s": f"{result['CPU s'] / seconds:.2f}",
            "times real time": f"{seconds / result['s']:.1f}" if "s" in result else "",
            "MB": f"{result['MB']:.0f}" if "MB" in result else "",
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("out", type=Path, metavar="OUT_DIR")
    parser.add_argument("data", type=Path, nargs="+", metavar="DATA")
    parser.add_argument("--speakers", default="0::1", metavar="FIRST::STEP", help="a slice of each set's speakers")
    parser.add_argument("--systems", default="", metavar="PATTERN", help="run only those whose names match")
    args = parser.parse_args()
    first, step = map(int, args.speakers.split("::"))
    args.out.mkdir(parents=True, exist_ok=True)
    for folder in args.data:
        speakers = list(inspect_all([folder], []).by_speaker().values())[first::step]
        data, results = DataSet(tuple(u for own in speakers for u in own)), {}
        for name, system in SYSTEMS.items():
            path = args.out / f"{folder.name}, {first} by {step}, {name}.json"
            if not path.exists() and re.search(args.systems, name):
                path.write_text(json.dumps(system(data.utterances)))
            if path.exists():
                results[name] = json.loads(path.read_text())
        print(folder.name, *aligned(list(table(data, results))), "", sep="\n", flush=True)


if __name__ == "__main__":
    main()
