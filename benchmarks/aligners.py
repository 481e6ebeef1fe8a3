"""The time that `align english` takes, beside Montreal Forced Aligner (MFA) and pocketsphinx's aligner.

python benchmarks/aligners.py MFA_MODEL.zip DATA... [--train DATA] [--minutes N]

Put the programs of `micromamba create -c conda-forge montreal-forced-aligner "kaldi=*=cpu*"` last on the PATH, and pip
install pocketsphinx. With --train, MFA's model is first trained on an hour of that speech: monophones, triphones, LDA
and SAT, of at most 2,500 states and 15,000 Gaussians. All aligners get the same WAV files and CMUdict. MFA and
smallvoice have all cores, and are timed from start to exit. pocketsphinx can use only one, and leaves out the
sentences that have an unknown word.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

import pocketsphinx
import yaml
from commands import RATE, timed
from english import sphinx_hears

from smallvoice.audio.samples import write_audio
from smallvoice.base.parallel import available_cores
from smallvoice.data.dataset import DataSet, Utterance, shuffled, transcripts
from smallvoice.data.sources import inspect_all
from smallvoice.io.atomic import write_lines
from smallvoice.io.tables import aligned
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.text.english.cmudict import pronunciations

SIZE = {"num_leaves": 2500, "max_gaussians": 15000}
TRAINING = [
    {"monophone": {"num_iterations": 20}},
    {"triphone": {"num_leaves": 2000, "max_gaussians": 10000, "num_iterations": 15}},
    {"lda": {**SIZE, "num_iterations": 15}},
    {"sat": {**SIZE, "num_iterations": 15}},
]


def look_up(words: Iterable[str]) -> Lexicon:
    """Return a lexicon of those upper-case words that CMUdict has. A hyphenated word is said as its parts are."""
    lexicon = {}
    for word in sorted(words):
        if found := pronunciations(word):
            lexicon[word] = dict.fromkeys(sorted(found), 1.0)
        elif all(parts := [pronunciations(part) for part in word.split("-")]):
            lexicon[word] = {tuple(phone for part in parts for phone in min(part)): 1.0}
    return lexicon


def lay_out(utterances: Iterable[Utterance], top: Path, minutes: float) -> float:
    """Write `top`/in, with a folder for each speaker, and the dictionary of its words, and return the minutes."""
    written, words = 0.0, set()
    for u in utterances:
        if written < minutes:
            samples, said = u.samples(RATE), transcripts([u])[u.id]
            write_audio(top / "in" / u.speaker / f"{u.id}.wav", samples, RATE)
            write_lines(top / "in" / u.speaker / f"{u.id}.txt", [" ".join(said).lower()])
            written += len(samples) / RATE / 60
            words.update(said)
    lexicon = look_up(words)
    write_lines(top / "dict.txt", [f"{word.lower()}\t{' '.join(each)}" for word in lexicon for each in lexicon[word]])
    return written


def mfa(top: Path, command: str, *arguments: object) -> float:
    """Run one of MFA's commands, and return the seconds that it took."""
    started, jobs = time.monotonic(), available_cores()
    line = ["mfa", command, top / "in", top / "dict.txt", *arguments, "--num_jobs", jobs, "--quiet"]
    subprocess.run(list(map(str, line)), check=True, env={**os.environ, "MFA_ROOT_DIR": str(top / "mfa")})
    return time.monotonic() - started


def train(source: Path, model: Path, top: Path) -> None:
    utterances = {u.id: u for u in inspect_all([source], []).utterances}
    lay_out(map(utterances.get, shuffled(utterances)), top, 60)
    (top / "config.yaml").write_text(yaml.safe_dump({"training": TRAINING}))
    mfa(top, "train", model, "--config_path", top / "config.yaml")


def sphinx_aligns(data: DataSet) -> int:
    """Align the sentences whose words pocketsphinx's dictionary has, and return their number."""
    decoder = pocketsphinx.Decoder(lm=None, bestpath=False, loglevel="FATAL")
    known = [u for u in data.utterances if all(map(decoder.lookup_word, u.text.lower().split()))]
    for u in known:
        decoder.set_align_text(u.text.lower())
        sphinx_hears(decoder, u)
    return len(known)


def compare(source: Path, model: Path, top: Path, minutes: float) -> dict[str, object]:
    minutes = lay_out(inspect_all([source], []).utterances, top, minutes)
    ours, theirs = timed("align", "english", top / "in", top / "ours"), mfa(top, "align", model, top / "theirs")
    made = [len(list((top / name).rglob("*.TextGrid"))) for name in ("ours", "theirs")]
    row = {"speech": source.name, "minutes": round(minutes), "smallvoice s": f"{ours.seconds:.1f}"}
    row |= {"MFA s": f"{theirs:.0f}", "ratio": f"{theirs / ours.seconds:.1f}", "TextGrids": f"{made[0]} and {made[1]}"}
    if minutes > 30:
        return row | {"pocketsphinx s": "", "its sentences": ""}
    started, data = time.monotonic(), inspect_all([top / "in"], [])
    sentences = sphinx_aligns(data)
    return row | {"pocketsphinx s": f"{time.monotonic() - started:.1f}", "its sentences": sentences}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", type=Path, metavar="MFA_MODEL.zip")
    parser.add_argument("data", type=Path, nargs="*", metavar="DATA")
    parser.add_argument("--train", type=Path, metavar="DATA")
    parser.add_argument("--minutes", type=float, default=float("inf"), help="take no more of each DATA")
    args, rows = parser.parse_args(), []
    if args.train:
        with tempfile.TemporaryDirectory() as top:
            train(args.train, args.model.resolve(), Path(top))
    for source in args.data:
        with tempfile.TemporaryDirectory() as top:
            rows.append(compare(source, args.model.resolve(), Path(top), args.minutes))
    if rows:
        print(*aligned(rows), sep="\n")


if __name__ == "__main__":
    main()
