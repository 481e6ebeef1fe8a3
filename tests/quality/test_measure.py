"""Faults that are planted in synthetic speech, by other means than those that the meter learnt from."""

import tracemalloc
from functools import cache
from itertools import repeat

import numpy as np
import pytest
from scipy import signal

import smallvoice
from smallvoice.audio.samples import resample, write_audio
from smallvoice.cli import validate
from smallvoice.io.tables import read_tsv
from smallvoice.quality.faults import ADVICE, Sound
from smallvoice.quality.measure import measure, measure_pieces
from spoken import RATE, say

TEXT = "The children walked slowly to the river and watched the boats go by until the sun went down behind the hill"
OTHER = "Nobody in the village could remember a colder winter than that one, and many families moved away in the spring"


@cache
def speech(text=TEXT, voice="slt"):
    samples = say(text, voice)[0].astype(np.float32)
    return 2000 * samples / samples.std()


def beside(other, decibels=10):
    other = np.resize(other, len(speech()))
    return speech() + other * 2000 / other.std() / 10 ** (decibels / 20)


def hiss(length, level=1.0):
    return np.random.default_rng(0).normal(0, level, length)


def echoing():
    """The room decays in a second, and its reflections have four times the energy of the direct sound."""
    response = hiss(RATE) * 10 ** (-3 * np.arange(RATE) / RATE)
    response[0] = np.linalg.norm(response) / 2
    return signal.fftconvolve(speech(), response / np.linalg.norm(response))


def halting():
    parts = [np.append(part, np.zeros(2 * RATE)) for part in np.array_split(speech(), 12)]
    return np.concatenate([*parts, np.zeros(30 * RATE)])


CASES = {
    "clean": (speech, "ok"),
    "faint": (lambda: speech() / 10, "ok"),
    "halting, and then stuck": (halting, "ok"),
    "taking turns": (lambda: np.concatenate([speech(), speech(OTHER, "rms") / 3, speech()]), "ok"),
    "talking at once": (lambda: beside(speech(OTHER, "rms")), "other voices"),
    "hiss": (lambda: beside(hiss(10**5)), "noisy"),
    "faint hiss": (lambda: beside(hiss(10**5), 25), "ok"),
    "echo": (echoing, "echo"),
    "clipped, and then turned down": (lambda: np.clip(speech(), -4000, 4000), "clipped"),
    "telephone": (lambda: resample(resample(speech(), RATE, 8000), 8000, RATE), "narrow band"),
}


@pytest.mark.parametrize("name", CASES)
def test_each_fault_is_named_alone_at_any_rate(name):
    samples = CASES[name][0]()
    samples = (samples + hiss(len(samples))).astype(np.float32)
    for rate in (RATE, 44100):
        assert measure(resample(samples, RATE, rate), rate).verdict == CASES[name][1]


def test_the_measures_are_near_the_planted_ones():
    for decibels in (10, 20):  # 1.6 dB of this voice's power lies so low that the meter takes it for rumble
        assert measure(beside(hiss(10**5), decibels), RATE).noise_db == pytest.approx(decibels - 1.6, abs=2.5)
    limit = np.quantile(np.abs(speech()), 0.95)
    assert measure(np.clip(speech(), -limit, limit), RATE).clipped == pytest.approx(0.05, abs=0.01)
    assert measure(CASES["telephone"][0](), RATE).band_hz == pytest.approx(3800, abs=200)


def test_a_band_is_not_narrow_for_a_model_that_hears_no_more():
    narrow = resample(speech(), RATE, 8000)
    assert [measure(narrow, 8000, top_hz).verdict for top_hz in (8000, 4000)] == ["narrow band", "ok"]


@pytest.mark.parametrize("length", [0, 1, 511, 512, 8000])
def test_a_word_or_less_is_too_short_to_tell(length):
    for samples in (beside(hiss(10**5))[RATE:][:length], np.zeros(length)):
        sound = measure(samples, RATE)
        assert (sound.noise_db, sound.voices_db, sound.echo_db, sound.verdict) == (None, None, None, "ok")


def test_a_steady_tone_is_not_clipped_even_in_coarse_steps():
    tone = 3000 * np.sin(0.0917 * np.arange(RATE))
    assert [measure(each, RATE).clipped for each in (tone, 256 * np.rint(tone / 256))] == [0, 0]


@pytest.mark.parametrize(
    ("sound", "verdict"),
    [
        (Sound(19, 30, 9, 0.0009, 5000, 100), "ok"),
        (Sound(17, 30, 30, speech_seconds=100), "noisy"),
        (Sound(17, 30, 30, speech_seconds=2), "ok"),
        (Sound(30, 20, 30, speech_seconds=100), "other voices"),
        (Sound(20, 21, 7, 0.001, 4900, 100), "noisy; other voices; echo; clipped; narrow band"),
    ],
)
def test_the_limits(sound, verdict):
    assert sound.verdict == verdict


def test_memory_does_not_grow_with_the_recording():
    piece, peaks = speech()[: 3 * RATE], []
    for count in (1, 2, 100):
        tracemalloc.start()
        measure_pieces(repeat(piece, count), RATE)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_every_command_names_the_fault_and_gives_advice(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, samples in (("calm", speech()), ("busy", busy := beside(speech(OTHER, "rms")))):
        write_audio(tmp_path / f"in/{name}.wav", samples, RATE)
        (tmp_path / f"in/{name}.txt").write_text(TEXT)
    whole = cli("validate", "in")[1]
    assert "busy: other voices (the speech is" in whole and ADVICE["other voices"] in whole and "calm:" not in whole
    assert whole.endswith("look at the poor sound.\n")
    monkeypatch.setattr(validate, "_PIECE", 3.0)
    in_pieces = cli("validate", "in")[1]
    assert "busy: other voices" in in_pieces and in_pieces.splitlines()[2] == whole.splitlines()[2]
    for command, table in (("align", "quality.tsv"), ("assess", "readers.tsv")):
        messages = cli(command, "english", "in", command, "--method", "none")[2]
        assert f"busy: poor sound (other voices); {ADVICE['other voices']}" in messages
        rows = read_tsv(tmp_path / command / table)
        assert {row["utt"]: row["sound"] for row in rows} == {"busy": "other voices", "calm": "ok"}
    assert smallvoice.measure_sound(busy / 32768, RATE).faults == ("other voices",)
    for prompts in (None, [TEXT]):
        found = smallvoice.load_model("english").transcribe(busy / 32768, RATE, method="none", prompts=prompts)
        assert found.sound == "other voices"
