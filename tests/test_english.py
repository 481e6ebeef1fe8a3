"""The shipped model, and the tutorial's commands."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import smallvoice
from smallvoice.audio.samples import write_audio
from smallvoice.base.shipped import FOLDER
from smallvoice.io.tables import read_tsv
from smallvoice.scoring.wer import count_errors
from spoken import RATE, record, say

TUTORIAL = (Path(__file__).parents[1] / "docs/tutorial.md").read_text()


def test_the_tutorial_runs_as_it_is_printed(tmp_path):
    """With the `smallvoice` that lies beside this Python, and a synthetic reader."""
    sentence = re.search(r'echo "(.*)" > recordings/', TUTORIAL)[1]
    record(tmp_path / "recordings/child/story.wav", sentence)
    script = "\n".join(re.findall(r"```sh\n(.*?)```", TUTORIAL, re.DOTALL))
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    free, prompted, adapted = (line.split()[1:] for line in done.stdout.splitlines()[-3:])
    words = sentence.upper().rstrip(".").split()
    assert prompted == words and count_errors(words, free).wer < 30 and count_errors(words, adapted).wer < 30
    [quality] = read_tsv(tmp_path / "textgrids/quality.tsv")
    assert (quality["status"], quality["words"]) == ("ok", str(len(sentence.split())))


def test_models_are_listed_and_an_unknown_name_lists_them(cli, tmp_path):
    status, output, _ = cli("models")
    assert status == 0 and "CC BY 4.0" in Path(output.splitlines()[2].split(": ")[1]).read_text()
    sizes = {path.name: path.stat().st_size for path in FOLDER.iterdir()}
    assert sizes.pop("english-encoder.npz") <= 10e6 and sum(sizes.values()) <= 17e6
    status, _, messages = cli("align", "englsh", tmp_path, tmp_path)
    assert status == 2 and "shipped model: english" in messages


@pytest.mark.parametrize("options", [["english-encoder"], ["english", "--draft", "openai/whisper-tiny"]])
def test_without_the_extra_the_message_gives_the_install_command(cli, recordings, monkeypatch, options):
    monkeypatch.setitem(sys.modules, "torch", None)
    status, output, messages = cli("transcribe", options[0], recordings, *options[1:])
    assert (status, output) == (2, "") and "pip install 'smallvoice[ssl]'" in messages


def test_a_file_of_the_same_name_wins(cli, model_file, recordings, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("english").write_bytes(model_file.read_bytes())
    status, output, messages = cli("transcribe", "english", recordings)
    assert status == 0, messages
    lines = [line.split() for line in output.splitlines()]
    assert len(lines) == len(list(recordings.rglob("*.wav"))) and all(words for _, *words in lines)
    assert (status, output, messages) == cli("transcribe", model_file, recordings)


def test_phones_end_where_the_synthesiser_ended_them():
    samples, phones = say("She sells fish and cheese in a small shop")
    aligned = smallvoice.load_model("english").align(samples / 32768, RATE, "She sells fish and cheese in a small shop")
    errors = np.array([phone.end for phone in aligned.phones]) - [end for phone, end in phones if phone != "pau"]
    assert np.median(np.abs(errors)) < 0.02


def test_sound_that_is_no_english_gets_a_warning(cli, tmp_path):
    record(tmp_path / "in/plain.wav", "The children walked slowly to the river and watched the boats go by.")
    samples = 32768 * soundfile.read(tmp_path / "in/plain.wav")[0]
    carrier = np.cos(2 * np.pi * 3500 * np.arange(len(samples)) / RATE)  # which turns the spectrum upside down
    write_audio(tmp_path / "in/scrambled.wav", samples * carrier, RATE)
    _, _, messages = cli("transcribe", "english", tmp_path / "in")
    assert "scrambled: the sound fits the model very badly" in messages and "plain" not in messages


def test_a_short_word_that_is_all_but_cut_out_keeps_its_place():
    samples, phones = say(text := "She had your dark suit in greasy wash water all year")
    assert [phone for phone, _ in phones[6:9]] == ["y", "ao", "r"]
    swallowed = np.delete(samples, slice(round((phones[5][1] + 0.03) * RATE), round(phones[8][1] * RATE)))
    aligned = smallvoice.load_model("english").align(swallowed / 32768, RATE, text)
    assert [word.label for word in aligned.words] == text.split()


def test_words_beside_a_pause_begin_and_end_where_the_synthesiser_put_them(tmp_path):
    phrases = ["She sells fish", "Big dogs bark", "Nine red lemons", "All fell over", "Two cats sleep"]
    spans = record(tmp_path / "a.wav", *(part for phrase in phrases for part in (0.5, phrase)))
    words = smallvoice.load_model("english").align(*soundfile.read(tmp_path / "a.wav"), " ".join(phrases)).words
    found = np.array([(first.start, last.end) for first, last in zip(words[::3], words[2::3], strict=True)])
    assert np.median(found - spans, axis=0) == pytest.approx([0, 0], abs=0.025)


def test_a_word_that_fast_speech_swallows_keeps_its_place(real_data):
    text = "She had your dark suit in greasy wash water all year"
    aligned = smallvoice.load_model("english").align(
        *soundfile.read(real_data("timit_sample/mcpm0/mcpm0_sa1.flac")), text
    )
    assert [word.label for word in aligned.words] == text.split()


def test_words_beside_a_pause_begin_and_end_where_timit_has_them(cli, real_data, tmp_path):
    assert cli("align", "english", real_data("timit_sample/madc0"), tmp_path, "--one-speaker")[0] == 0
    lines, offsets = [line.split() for line in (tmp_path / "words.ctm").read_text().splitlines()], []
    for path in real_data("timit_times/madc0").glob("*.wrd"):
        marks, own = path.read_text().split(), [line for line in lines if line[0] == path.stem]
        ours = np.array([float(own[0][2]), float(own[-1][2]) + float(own[-1][3])])
        offsets.append(ours - [int(marks[0]) / RATE, int(marks[-2]) / RATE])
    assert np.median(offsets, axis=0) == pytest.approx([0, 0], abs=0.025)
