import numpy as np
import pytest
from scipy.signal import welch

from smallvoice.base.errors import InputError
from smallvoice.base.settings import parse_settings
from smallvoice.train.data.augmentation import Augmentation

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
