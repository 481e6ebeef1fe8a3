import numpy as np
import pytest

from helpers import save_model, synthetic_speaker
from smallvoice.audio.samples import write_audio


def test_a_row_for_each_utterance_with_empty_cells_for_silence(cli, tmp_path):
    [(_, samples)] = synthetic_speaker(1, age=8, utterances=1, pitch=280).values()
    write_audio(tmp_path / "child.wav", samples, 16000)
    write_audio(tmp_path / "more" / "empty.wav", np.zeros(0), 16000)
    write_audio(tmp_path / "more" / "quiet.wav", np.zeros(22050), 44100)
    status, output, _ = cli("analyze", tmp_path / "child.wav", tmp_path / "more")
    header, child, empty, quiet = (line.split("\t") for line in output.splitlines())
    assert status == 0 and header == ["utt", "f0", "f1", "f2", "f3", "duration", "oq", "rq", "sq"]
    assert child[0] == "child" and all(child) and float(child[1]) == pytest.approx(280, rel=0.1)
    assert empty == ["empty", "", "", "", "", "0.000", "", "", ""]
    assert quiet == ["quiet", "", "", "", "", "0.500", "", "", ""]


def test_every_problem_is_listed_before_any_row(cli, tmp_path):
    for folder in "ab":
        write_audio(tmp_path / folder / "take.wav", np.zeros(100), 16000)
    status, output, messages = cli("analyze", tmp_path / "a", tmp_path / "b", tmp_path / "missing.wav")
    assert (status, output) == (2, "") and "both give the id 'take'" in messages and "missing.wav" in messages


def test_a_model_adds_the_warp_and_the_rate_without_a_transcript(cli, tmp_path, word_model):
    save_model(tmp_path / "model.npz", word_model)
    for key, (_, samples) in synthetic_speaker(1, age=30, utterances=3, scale=1.2, rate=1).items():
        write_audio(tmp_path / "audio" / "kim" / f"{key}.wav", samples, 16000)
    write_audio(tmp_path / "audio" / "quiet.wav", np.zeros(8000), 16000)
    status, output, _ = cli("analyze", tmp_path / "audio", "--model", tmp_path / "model.npz")
    header, *spoken, quiet = (line.split("\t")[-2:] for line in output.splitlines())
    assert (status, header, quiet) == (0, ["warp", "rate"], ["", ""])
    assert all(abs(float(warp) - 1 / 1.2) < 0.05 and 2.5 < float(rate) < 5 for warp, rate in spoken)
