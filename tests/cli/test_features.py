import kaldiio
import numpy as np
import pytest
import soundfile

from smallvoice.audio.samples import write_audio

PAIRS = [(f"hcopy{n}.conf", f"test.wav.fea_htk.{n}") for n in range(1, 7)]
PAIRS += [(f"fbank{n}.conf", f"test.wav.fbank_htk.{n}") for n in range(1, 5)]
PAIRS += [("plp1.conf", "test.wav.plp_htk.1")]


def assert_same_htk_file(found, expected):
    assert found.read_bytes()[:12] == expected.read_bytes()[:12]
    np.testing.assert_allclose(*(np.fromfile(path, ">f4", offset=12) for path in (found, expected)), atol=1e-3)


@pytest.mark.parametrize(("config", "output"), PAIRS)
def test_hcopys_output_is_reproduced(cli, tmp_path, real_data, config, output):
    folder = real_data("formats/htk/kaldi")
    assert cli("features", folder / "test.wav", tmp_path, "--htk-config", folder / config)[0] == 0
    assert_same_htk_file(tmp_path / "test.htk", folder / output)


def test_hcopys_output_is_reproduced_at_8_khz(cli, tmp_path, real_data):
    folder = real_data("formats/htk/pyhtk-8k")
    write_audio(tmp_path / "a.wav", np.fromfile(folder / "file.raw", "<i2"), 8000)
    cli("features", tmp_path / "a.wav", tmp_path, "--htk-config", folder / "hcopy8k.conf")
    assert_same_htk_file(tmp_path / "a.htk", folder / "file8k.htk")


def test_the_warp_flag_overrides_the_config(cli, tmp_path, real_data):
    folder = real_data("formats/htk/kaldi")
    cli("features", folder / "test.wav", tmp_path, "--htk-config", folder / "fbank4.conf", "--warp", 0.9)
    assert_same_htk_file(tmp_path / "test.htk", folder / "test.wav.fbank_htk.3")


@pytest.fixture
def recordings(tmp_path, rng):
    for name, level in [("a", 100), ("b", 3000)]:
        write_audio(tmp_path / "in" / "ann" / f"{name}.wav", rng.normal(0, level, 8000), 16000)
    return tmp_path / "in"


@pytest.mark.parametrize("per", ["speaker", "utterance"])
def test_an_archive_of_normalised_features(cli, tmp_path, recordings, per):
    assert cli("features", recordings, tmp_path / "f.ark", "--set", f"normalise={per}") == (0, "", "")
    found = dict(kaldiio.load_scp(str(tmp_path / "f.scp")))
    assert found["ann-a"].shape == (48, 39)
    assert np.abs((found["ann-a"] + found["ann-b"])[:, :13].mean(axis=0)).max() < 1e-3
    assert (found["ann-a"][:, 12].mean() < -5) == (per == "speaker")


@pytest.mark.parametrize("out", ["f.ark", "htk"])
def test_unreadable_audio_is_named_and_the_rest_is_written(cli, tmp_path, recordings, out):
    soundfile.write(recordings / "z.wav", np.full(8000, np.nan), 16000, "FLOAT")
    status, _, messages = cli("features", recordings, tmp_path / out)
    assert status == 0 and "z.wav: unreadable audio" in messages and (tmp_path / out).exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("NUMCHAN = 20", "conf:2: unknown option 'NUMCHAN'; did you mean 'NUMCHANS'?"),
        ("NUMCEPS twelve", "conf:2: malformed"),
        ("USEPOWER = 3", "must be T or F"),
        ("TARGETKIND = LPC", "must be MFCC"),
        ("WARPFREQ = 2", "between 0.65 and 1.4"),
        ("HIFREQ = 9000", "half the sample rate"),
    ],
)
def test_bad_configs_are_refused(cli, tmp_path, recordings, line, message):
    (tmp_path / "conf").write_text(f"HPARM: TARGETKIND = MFCC_0\n{line}\n")
    status, _, messages = cli("features", recordings, tmp_path / "out", "--htk-config", tmp_path / "conf")
    assert status == 2 and message in messages
