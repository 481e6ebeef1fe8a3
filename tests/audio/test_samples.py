import numpy as np
import pytest
import soundfile

from smallvoice.audio.samples import read_audio, write_audio
from smallvoice.base.errors import InputError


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


@pytest.mark.parametrize(
    ("form", "subtype", "least_snr"),
    [
        *[("WAV", "PCM_U8", 35), ("WAV", "PCM_32", 90), ("WAV", "DOUBLE", 90), ("WAV", "ALAW", 30)],
        *[("WAVEX", "PCM_24", 90), ("NIST", "PCM_16", 80), ("OGG", "VORBIS", 20), ("MP3", "MPEG_LAYER_III", 20)],
    ],
)
def test_the_content_tells_the_format_whatever_the_suffix(tmp_path, form, subtype, least_snr):
    soundfile.write(tmp_path / "a.wav", tone(16000), 16000, subtype, format=form)
    error = read_audio(tmp_path / "a.wav", 16000) / 32768 - tone(16000)
    assert np.mean(error**2) < np.mean(tone(16000) ** 2) * 10 ** (-least_snr / 10)


def test_a_channel_can_be_chosen(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.outer(tone(8000), (1, 0.1)), 8000, "FLOAT")
    assert read_audio(tmp_path / "a.wav", 8000, channel=2).max() == pytest.approx(1638, abs=1)
    with pytest.raises(InputError, match="choose from 1 to 2"):
        read_audio(tmp_path / "a.wav", 8000, channel=3)


def test_long_audio_is_resampled_without_seams(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.tile(tone(48000), 25), 48000, "FLOAT")
    error = read_audio(tmp_path / "a.wav", 16000) - 32768 * np.tile(tone(16000), 25)
    assert np.abs(error[200:-200]).max() < 20


def test_shorten_that_ffmpeg_cannot_decode_needs_sph2pipe(tmp_path, monkeypatch):
    soundfile.write(tmp_path / "plain.wav", tone(8000), 8000)
    (tmp_path / "a.sph").write_bytes(b"NIST_1A\n   1024\nsample_coding -s26 pcm,embedded-shorten-v2.00\nend_head\n")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="put sph2pipe on the PATH"):
        read_audio(tmp_path / "a.sph", 8000)
    # A mock of the decoder.
    (tmp_path / "a.sph").rename(tmp_path / "b.sph")
    (tmp_path / "sph2pipe").write_text(f'#!/bin/sh\n[ "$3" = {tmp_path}/b.sph ] && /bin/cat {tmp_path}/plain.wav')
    (tmp_path / "sph2pipe").chmod(0o755)
    np.testing.assert_allclose(read_audio(tmp_path / "b.sph", 8000), 32768 * tone(8000), atol=1)
