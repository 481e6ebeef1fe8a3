"""Synthetic English by the program flite, which no model of ours has heard. It proves nothing about real children."""

import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from smallvoice.audio.samples import read_audio, write_audio

RATE = 16000


@cache
def say(text, voice="slt"):
    """The samples, and each phone with the time at which the synthesiser ended it."""
    if not shutil.which("flite"):
        pytest.skip("no flite: install it")
    with tempfile.TemporaryDirectory() as folder:
        command = ["flite", "-voice", voice, "-psdur", "--setf", "duration_stretch=1.15", "-t", text]
        done = subprocess.run([*command, "-o", f"{folder}/a.wav"], capture_output=True, text=True, check=True)
        phones = [(phone, float(end)) for phone, end in (each.split(":") for each in done.stdout.split())]
        return read_audio(Path(folder, "a.wav"), RATE), phones


def record(path, *parts):
    """Each part is a text, a text and a voice, or the seconds of a pause. Returns when the speech of each text lies."""
    pieces, spans = [], []
    for part in parts:
        if isinstance(part, int | float):
            pieces.append(np.zeros(round(part * RATE)))
            continue
        offset = sum(map(len, pieces)) / RATE
        samples, phones = say(*part) if isinstance(part, tuple) else say(part)
        spans.append((offset + phones[0][1], offset + phones[-2][1]))
        pieces += [samples, np.zeros(RATE // 3)]
    joined = np.concatenate(pieces)
    write_audio(path, joined + np.random.default_rng(0).normal(0, 30, len(joined)), RATE)
    return spans
