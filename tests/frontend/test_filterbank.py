import numpy as np
import pytest

from smallvoice.base.errors import InputError
from smallvoice.frontend.filterbank import filter_edges, filterbank, warp_frequencies
from smallvoice.frontend.settings import Adjustment, FrontEnd

# Ghai (2011), table 4.1.
CENTRES = [
    63.3,
    132.3,
    207.6,
    289.6,
    379.1,
    476.6,
    583.0,
    699.0,
    825.5,
    963.4,
    1113.8,
    1277.8,
    1456.7,
    1651.6,
]
CENTRES += [1864.3, 2096.1, 2348.9, 2624.6, 2925.1, 3252.9, 3610.3]
WIDTHS = [
    132,
    144,
    157,
    172,
    187,
    204,
    222,
    242,
    264,
    288,
    314,
    343,
    374,
    408,
    444,
    485,
    528,
    576,
    628,
    685,
    747,
]


def test_the_filters_at_8_khz_are_those_of_the_thesis():
    lower, centres, upper = filter_edges(FrontEnd(sample_rate=8000))
    np.testing.assert_allclose(centres, CENTRES, atol=0.1)
    np.testing.assert_allclose(upper - lower, WIDTHS, atol=1)


@pytest.mark.parametrize("warp", [0.65, 0.7, 0.88, 1.2, 1.4])
def test_a_warp_is_monotonic_and_keeps_the_band(warp):
    warped = warp_frequencies(np.arange(8001.0), FrontEnd(), warp)
    assert (np.diff(warped) > 0).all()
    assert warped[[0, 1000, 8000]] == pytest.approx([0, 1000 / warp, 8000])


def test_a_cut_off_that_would_fold_the_band_is_refused():
    with pytest.raises(InputError, match="below 6800 Hz"):
        warp_frequencies(np.zeros(1), FrontEnd(warp_high_hz=7500), 0.7)


def test_a_fixed_width_narrows_and_widens_the_filters_below_a_frequency():
    frontend = FrontEnd(sample_rate=8000, window_ms=200)
    weights = filterbank(frontend, Adjustment(fixed_width=200, fixed_below=1000))
    widths = (weights > 0).sum(axis=0) * 8000 / frontend.fft_size
    np.testing.assert_allclose(widths[1:], [200] * 9 + WIDTHS[10:], atol=5)
    narrow = filterbank(frontend, Adjustment(fixed_width=100, fixed_below=4000))
    np.testing.assert_allclose(narrow.sum(axis=0), filterbank(frontend, Adjustment()).sum(axis=0), rtol=1e-5)


def test_only_narrow_filters_widen_and_they_keep_centre_and_area():
    frontend = FrontEnd(sample_rate=8000, window_ms=200)
    plain, wide = filterbank(frontend, Adjustment()), filterbank(frontend, Adjustment(least_width=300))
    widths = (wide > 0).sum(axis=0) * 8000 / frontend.fft_size
    np.testing.assert_allclose(widths[2:], np.maximum(WIDTHS, 300)[2:], atol=5)
    np.testing.assert_allclose(wide[:, 10:], plain[:, 10:], atol=1e-6)
    np.testing.assert_allclose(wide.argmax(axis=0), plain.argmax(axis=0), atol=1)
    np.testing.assert_allclose(wide.sum(axis=0), plain.sum(axis=0), rtol=1e-5)
