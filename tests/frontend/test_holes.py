import numpy as np
import pytest

from smallvoice.audio.samples import resample
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.settings import Adjustment, FrontEnd


def features(samples, **settings):
    frontend = FrontEnd(**settings)
    return static_features(spectrogram(samples, frontend), frontend, Adjustment())


@pytest.mark.parametrize("kind", ["mfcc", "plp"])
def test_ordinary_sound_stays_and_a_planted_hole_is_mostly_undone(rng, kind):
    noise = rng.normal(0, 300, 16000)
    np.testing.assert_array_equal(features(noise, kind=kind, hole_floor=0.25), features(noise, kind=kind))
    spectrum = np.fft.rfft(noise)
    spectrum[6000:] = 0
    narrow = np.fft.irfft(spectrum)
    cut = np.concatenate([noise[:8000], narrow[8000:]])
    plain, filled = (
        np.abs(features(cut, kind=kind, hole_floor=floor) - features(noise, kind=kind)).mean() for floor in (0, 0.25)
    )
    assert filled < 0.75 * plain


def test_a_band_that_is_empty_throughout_stays_so(rng):
    narrow = resample((rng.normal(0, 1, 8000) * np.repeat([30, 3000], 4000)).astype(np.float32), 8000, 16000)
    np.testing.assert_array_equal(features(narrow, hole_floor=0.25), features(narrow))


@pytest.mark.parametrize("length", [0, 8000])
def test_silence_stays_silence(length):
    np.testing.assert_array_equal(features(np.zeros(length), hole_floor=0.25), features(np.zeros(length)))
