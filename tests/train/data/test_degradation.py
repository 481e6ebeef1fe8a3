import numpy as np
import pytest
from scipy.signal import welch

from smallvoice.audio.samples import write_audio
from smallvoice.base.errors import InputError
from smallvoice.base.settings import parse_settings
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.train.data.augmentation import Augmentation
from smallvoice.train.data.sound_store import SoundStore
from smallvoice.train.lora.speech import Pack

RATE = 16000


def test_noise_has_the_level_asked_for(rng):
    clean = [rng.normal(0, 1000, 12 * RATE).astype(np.float32), np.zeros(0, np.float32)]
    for _ in range(4):
        noisy = Augmentation(snr_db=(10, 10)).degraded(clean, RATE, rng)
        assert 20 * np.log10(1000 / (noisy[0] - clean[0]).std()) == pytest.approx(10, abs=0.2) and not len(noisy[1])


def test_a_room_decays_in_the_time_asked_for_and_delays_nothing(rng):
    click = np.eye(1, RATE, 100, dtype=np.float32)[0]
    (heard,) = Augmentation(reverberation=(0.5, 0.5)).degraded([click], RATE, rng)
    assert len(heard) == RATE and heard.argmax() == 100
    decay = 10 * np.log10(np.cumsum(heard[:100:-1] ** 2)[::-1] + 1e-30)  # Schroeder's backward integration
    assert decay[800] - decay[4800] == pytest.approx(30, abs=2)


def test_a_telephone_keeps_its_band_alone(rng):
    (heard,) = Augmentation(telephone=1).degraded([rng.normal(size=4 * RATE).astype(np.float32)], RATE, rng)
    hz, power = welch(heard, RATE)
    assert power[(hz > 400) & (hz < 3300)].mean() == pytest.approx(2 / RATE, rel=0.05)
    assert power[hz > 4200].max() < 1e-4 / RATE


def test_a_range_must_rise():
    with pytest.raises(InputError, match="swap them"):
        parse_settings(Augmentation, {"snr_db": [20, 5]}, "augmentation")


def tone(hz, seconds=1):
    return (1000 * np.sin(2 * np.pi * hz * np.arange(seconds * RATE) / RATE)).astype(np.float32)


def decibels_at(samples, *places):
    """The power near each frequency, against that of a `tone`."""
    hz, power = welch(samples, RATE, nperseg=1024)
    return [10 * np.log10(power[np.abs(hz - each) < 100].sum() * hz[1] / 5e5) for each in places]


@pytest.fixture
def store(tmp_path):
    """Each speaker hums a tone of their own."""
    for hz in (500, 1500, 2500):
        write_audio(tmp_path / f"{hz}.wav", tone(hz), RATE)
    return SoundStore(DataSet(tuple(Utterance(p.stem, p.stem, p, "hum") for p in sorted(tmp_path.glob("*.wav")))))


def test_recorded_noise_and_talkers_each_have_their_level_and_no_one_talks_over_themselves(store, tmp_path, rng):
    write_audio(tmp_path / "noise/fan.wav", tone(4000, 25), RATE)
    copy = Augmentation(noise=str(tmp_path / "noise"), snr_db=(20, 20), talkers=(2, 2), talkers_db=(6, 6))
    for _ in range(4):
        heard = copy.degraded([clean := tone(500, 2), clean[:0], clean], RATE, rng, store, "500")
        assert list(map(len, heard)) == [len(clean), 0, len(clean)]
        own, *others, fan = decibels_at(heard[2] - clean, 500, 1500, 2500, 4000)
        assert own < -40 and min(others) > -25 and fan == pytest.approx(-20, abs=0.2)
        assert 10 * np.log10(sum(10 ** (each / 10) for each in others)) == pytest.approx(-6, abs=0.2)


def test_a_pretrained_model_hears_the_talkers_too(store):
    copy = Augmentation(talkers=(2, 2), talkers_db=(6, 6))
    (clip,) = Pack(store.speech.by_speaker()["500"], copy).clips(RATE, store)
    assert (clip.samples - tone(500)).std() == pytest.approx(tone(500).std() / 2, rel=0.02)


def test_one_speaker_has_no_other_talkers(store, rng):
    alone = SoundStore(store.speech.subset(lambda u: u.speaker == "500"))
    with pytest.raises(InputError, match="'500' is the only speaker"):
        Augmentation(talkers=(1, 1)).degraded([tone(500)], RATE, rng, alone, "500")


def test_reverberation_chooses_among_the_measured_rooms(tmp_path, rng):
    for decay in (0.2, 0.8):
        write_audio(tmp_path / f"{decay}.wav", rng.normal(0, 5e3, RATE) * np.logspace(0, -3 / decay, RATE), RATE)
    click, store = np.eye(1, RATE, dtype=np.float32)[0], SoundStore()
    for _ in range(4):
        (heard,) = Augmentation(rooms=str(tmp_path), reverberation=(0.5, 1)).degraded([click], RATE, rng, store)
        assert 20 * np.log10(heard[800:1600].std() / heard[4000:4800].std()) == pytest.approx(15, abs=1.5)
    with pytest.raises(InputError, match="widen reverberation"):
        Augmentation(rooms=str(tmp_path), reverberation=(2, 3)).degraded([click], RATE, rng, store)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"noise": "esc-10"}, "without snr_db"),
        ({"metres": [1, 2], "reverberation": [1, 2]}, "without rooms"),
        ({"talkers_db": [1, 2]}, "without talkers"),
        ({"rooms": "esc-10"}, "swap them"),
    ],
)
def test_a_key_that_would_do_nothing_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        parse_settings(Augmentation, given, "augmentation")
