import numpy as np
import pytest
import soundfile

from smallvoice.errors import InputError
from smallvoice.io.audio import read_audio, write_audio


def tone(rate):
    return 0.5 * np.sin(2 * np.pi * 440 * np.arange(rate) / rate)


@pytest.mark.parametrize(("subtype", "error"), [("PCM_16", 1), ("PCM_24", 0.1), ("FLOAT", 0.1), ("ULAW", 600)])
def test_codings_share_one_scale(tmp_path, subtype, error):
    soundfile.write(tmp_path / "a.wav", tone(8000), 8000, subtype)
    np.testing.assert_allclose(read_audio(tmp_path / "a.wav", 8000), 32768 * tone(8000), atol=error)


def test_a_segment_is_cut_and_resampled(tmp_path):
    soundfile.write(tmp_path / "a.flac", tone(44100), 44100)
    samples = read_audio(tmp_path / "a.flac", 16000, start=0.11, end=0.61)
    np.testing.assert_allclose(samples[200:-200], 32768 * tone(16000)[1960:9560], atol=20)


@pytest.mark.parametrize("gains", [(0, 1), (1, -1)])
def test_stereo_keeps_the_speech(tmp_path, gains):
    soundfile.write(tmp_path / "a.wav", np.outer(tone(8000), gains), 8000, "FLOAT")
    np.testing.assert_allclose(read_audio(tmp_path / "a.wav", 8000), 32768 * tone(8000), atol=0.1)


def test_bad_audio_is_named(tmp_path):
    soundfile.write(tmp_path / "nan.wav", np.array([0, np.nan]), 8000, "FLOAT")
    (tmp_path / "cut.wav").write_bytes((tmp_path / "nan.wav").read_bytes()[:20])
    for name, cause in [("nan.wav", "NaN"), ("cut.wav", "unreadable"), ("absent.wav", "no such")]:
        with pytest.raises(InputError, match=f"{name}: .*{cause}"):
            read_audio(tmp_path / name, 8000)


def test_written_audio_never_wraps(tmp_path):
    write_audio(tmp_path / "a.wav", np.array([4e4, -4e4, 5.0]), 8000)
    assert read_audio(tmp_path / "a.wav", 8000).tolist() == [32767, -32768, 5]
