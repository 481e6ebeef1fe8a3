import numpy as np
import pytest

from helpers import synthetic_speaker
from smallvoice.audio.samples import read_audio
from smallvoice.frontend.pitch import mean_pitch, track_pitch


@pytest.mark.parametrize("rate", [8000, 16000])
@pytest.mark.parametrize("hz", [60, 85, 130, 220, 300, 410, 500, 550])
@pytest.mark.parametrize("first_harmonic", [1, 2])
def test_harmonics_in_noise(rng, rate, hz, first_harmonic):
    time = np.arange(rate) / rate
    voice = sum(np.sin(2 * np.pi * hz * n * time) / n for n in range(first_harmonic, 3800 // hz))
    pitch = track_pitch(3000 * (voice + rng.normal(0, 0.1 * voice.std(), rate)), rate)
    np.testing.assert_allclose(pitch[4:-4], hz, rtol=0.01)


@pytest.mark.parametrize("hz", [70, 120, 250, 380, 500])
def test_the_synthesisers_pitch_is_found(hz):
    utterances = synthetic_speaker(1, age=8, utterances=6, pitch=hz)
    assert np.mean([mean_pitch(samples, 16000) for _, samples in utterances.values()]) == pytest.approx(hz, rel=0.05)


def test_noise_and_silence_have_no_pitch(rng):
    for samples in (rng.normal(0, 1000, 16000), np.zeros(16000), np.zeros(100), np.zeros(0)):
        assert mean_pitch(samples, 16000) is None


def test_real_children_against_hillenbrands_measurements(real_data):
    folder, errors = real_data("hillenbrand"), []
    for fields in map(str.split, (folder / "vowdata.dat").read_text().splitlines()):
        if len(fields) == 16 and fields[0][0] in "bg":
            pitch = track_pitch(read_audio(folder / "audio" / f"{fields[0]}.flac", 16000), 16000)
            errors.append(abs(np.median(pitch[pitch > 0]) / float(fields[2]) - 1))
    assert len(errors) > 200 and max(errors) < 0.2 and np.median(errors) < 0.025
