import numpy as np
import parselmouth
import pytest

from smallvoice.audio.samples import audio_info, read_audio, write_audio


def buzz(rate, peak=8000):
    harmonics = sum(np.sin(2 * np.pi * 250 * n * np.arange(rate) / rate) / n for n in range(1, 2 + rate // 600))
    return peak * harmonics / np.abs(harmonics).max()


def test_the_output_has_the_asked_pitch_and_duration_at_the_inputs_rate(cli, tmp_path):
    write_audio(tmp_path / "in.wav", buzz(22050), 22050)
    assert cli("modify", tmp_path / "in.wav", tmp_path / "out.wav", "--pitch", 140, "--duration", 1.2) == (0, "", "")
    assert audio_info(tmp_path / "out.wav") == (22050, 1.2, 1)
    pitch = parselmouth.Sound(str(tmp_path / "out.wav")).to_pitch().selected_array["frequency"]
    assert np.median(pitch) == pytest.approx(140, rel=0.02)


@pytest.mark.parametrize(("length", "level"), [(16000, 1000), (16000, 0), (10, 1000), (0, 0)])
def test_noise_and_silence_pass_unchanged(cli, tmp_path, rng, length, level):
    write_audio(tmp_path / "in.wav", rng.normal(0, level, length), 16000)
    status, _, messages = cli("modify", tmp_path / "in.wav", tmp_path / "out.wav", "--pitch", 140, "--duration", 2)
    assert status == 0 and messages.startswith("warning:") and "unchanged" in messages
    assert (tmp_path / "out.wav").read_bytes() == (tmp_path / "in.wav").read_bytes()


def test_a_loud_recording_is_turned_down_rather_than_clipped(cli, tmp_path):
    write_audio(tmp_path / "in.wav", buzz(16000, peak=32767), 16000)
    status, _, messages = cli("modify", tmp_path / "in.wav", tmp_path / "out.wav", "--pitch", 80)
    assert status == 0 and "turned down" in messages
    assert np.sum(np.abs(read_audio(tmp_path / "out.wav", 16000)) >= 32767) < 5


@pytest.mark.parametrize(
    ("rate", "out", "options", "message"),
    [
        (16000, "out.wav", ["--pitch", 0], "from 60 to 550 Hz"),
        (16000, "out.wav", ["--oq", 3], "from 0.25 to 2"),
        (16000, "out.mp3", [], "ends in .wav"),
        (4000, "out.wav", [], "8000 Hz or more"),
    ],
)
def test_bad_input_is_refused(cli, tmp_path, rate, out, options, message):
    write_audio(tmp_path / "in.wav", buzz(rate), rate)
    status, _, messages = cli("modify", tmp_path / "in.wav", tmp_path / out, *options)
    assert status == 2 and message in messages and not (tmp_path / out).exists()
