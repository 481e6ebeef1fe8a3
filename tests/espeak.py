"""Small corpora of synthetic speech in other languages, from the synthesiser espeak-ng."""

import io
import shutil
import subprocess
from typing import NamedTuple

import numpy as np
import pytest
import soundfile
import soxr

RATE = 16000
needs_espeak = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="no espeak-ng: install it")
TRAINING_VOICES, TEST_VOICES = ("m1", "m2", "m3", "m4"), ("m7",)


class Spoken(NamedTuple):
    samples: np.ndarray
    spans: list[tuple[float, float]]  # of each word, in seconds


def _word(text, voice):
    wav = subprocess.run(["espeak-ng", "-v", voice, "-z", "--stdout", text], capture_output=True, check=True).stdout
    samples, rate = soundfile.read(io.BytesIO(wav))
    loud = np.flatnonzero(np.abs(samples) > 0.005)
    return soxr.resample(samples[loud[0] : loud[-1]], rate, RATE)


class Voice:
    """This splices words that were synthesised one by one, so that their times are known."""

    def __init__(self, name, rng):
        self._name, self._rng, self._words = name, rng, {}

    def say(self, words):
        pieces, spans = [np.zeros(RATE // 5)], []
        for word in words:
            if word not in self._words:
                self._words[word] = _word(word, self._name)
            start = sum(map(len, pieces)) / RATE
            pieces += [self._words[word], np.zeros(int(RATE * self._rng.uniform(0.03, 0.15)))]
            spans.append((start, start + len(self._words[word]) / RATE))
        samples = np.concatenate([*pieces, np.zeros(RATE // 10)])
        return Spoken(0.5 * samples + self._rng.normal(0, 0.001, len(samples)), spans)


def write_corpus(folder, voice, words, rng, *, write=" ".join, rounds=3):
    """Write `train/` and `test/`, in which each speaker says the words so many times, four to an utterance."""
    for name, variants in (("train", TRAINING_VOICES), ("test", TEST_VOICES)):
        for variant in variants:
            speaker = Voice(f"{voice}+{variant}", rng)
            (own := folder / name / variant).mkdir(parents=True)
            said = [word for _ in range(rounds) for word in rng.permutation(words).tolist()]
            for first in range(0, len(said), 4):
                soundfile.write(own / f"{first}.wav", speaker.say(said[first : first + 4]).samples, RATE)
                (own / f"{first}.txt").write_text(write(said[first : first + 4]), encoding="utf-8")
