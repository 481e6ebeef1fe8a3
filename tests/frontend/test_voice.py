import numpy as np
import pytest
from scipy.signal import lfilter

from smallvoice.audio.samples import read_audio, resample
from smallvoice.frontend.voice import measure_voice


@pytest.mark.parametrize("rate", [8000, 16000])
@pytest.mark.parametrize(
    ("period", "formants"), [(140, (520, 1190, 2390, 3500, 4500)), (64, (750, 2300, 3300, 4500, 5800))]
)
def test_planted_resonances(rate, period, formants):
    poles = np.exp((-np.pi * 100 + 2j * np.pi * np.array(formants)) / 16000)
    vowel = lfilter([1000], np.poly([0.95, *poles, *poles.conj()]).real, np.arange(8000) % period == 0)
    measures = measure_voice(resample(vowel, 16000, rate), rate)
    assert measures[:5] == pytest.approx((16000 / period, *formants[:3], 0.5), rel=0.04)


def test_real_children_against_hillenbrands_measurements(real_data):
    folder, speakers = real_data("hillenbrand"), {}
    for fields in map(str.split, (folder / "vowdata.dat").read_text().splitlines()):
        if len(fields) == 16 and fields[0][0] in "bg":
            found = measure_voice(read_audio(folder / "audio" / f"{fields[0]}.flac", 16000), 16000)
            speakers.setdefault(fields[0][:3], []).append((found.f3, float(fields[5]) or None))
    medians = np.array([np.nanmedian(np.array(pairs, float), axis=0) for pairs in speakers.values()])
    assert len(medians) > 20 and np.abs(medians[:, 0] / medians[:, 1] - 1).mean() < 0.025
