import numpy as np
import pytest
import scipy.linalg
import scipy.signal

from helpers import synthetic_speaker
from smallvoice.audio.samples import resample
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.dynamics import normalise
from smallvoice.frontend.linear_prediction import all_pole_cepstra, levinson
from smallvoice.frontend.pmvdr import mvdr_spectrum, pmvdr_cepstra
from smallvoice.frontend.settings import Adjustment, FrontEnd


@pytest.fixture
def lags(rng):
    signal = scipy.signal.lfilter([1], [1, -1.2, 0.8], rng.normal(size=400))
    return np.correlate(signal, signal, "full")[399:420]


def test_levinson_matches_scipy(lags):
    (polynomial,), (error,) = levinson(lags[None])
    np.testing.assert_allclose(-polynomial[1:], scipy.linalg.solve_toeplitz(lags[:-1], lags[1:]), atol=1e-9)
    assert error == pytest.approx(polynomial @ lags)


def test_cepstra_match_the_transform_of_the_log_spectrum(lags):
    polynomial, _ = levinson(lags[None, :9])
    expected = np.fft.irfft(-2 * np.log(np.abs(np.fft.rfft(polynomial[0], 4096))))[1:15]
    np.testing.assert_allclose(all_pole_cepstra(polynomial, 14)[0], expected, atol=1e-9)


def test_mvdr_matches_its_direct_definition(lags):
    (found,) = mvdr_spectrum(lags[None])
    steering = np.exp(1j * np.outer(np.linspace(0, np.pi, len(found)), np.arange(len(lags))))
    direct = 1 / np.einsum("wi,ij,wj->w", steering.conj(), np.linalg.inv(scipy.linalg.toeplitz(lags)), steering).real
    np.testing.assert_allclose(found, direct, rtol=1e-8)


@pytest.mark.parametrize("warp", [1.0, 0.8])
def test_pmvdr_puts_a_peak_where_the_all_pass_filter_does(warp):
    frontend, hz = (
        FrontEnd(kind="pmvdr", sample_rate=8000, cepstra=40, lifter=0, energy="none"),
        np.linspace(0, 4000, 129),
    )
    power = 1 + 1e4 * np.exp(-(((hz - 1000 / warp) / 60) ** 2))
    (cepstra,) = pmvdr_cepstra(power[None], frontend, Adjustment(warp))
    angles = np.linspace(0, np.pi, 1000)
    peak = angles[(np.cos(np.outer(angles, np.arange(1, 41))) @ cepstra).argmax()]
    _, response = scipy.signal.freqz([-0.31, 1], [1, -0.31], [np.pi / 4])
    assert peak == pytest.approx(-np.angle(response[0]), abs=0.03)


def statics(frontend, adjustment, speed=1):
    ((_, samples),) = synthetic_speaker(4, age=30, utterances=1).values()
    samples = resample(samples, 16000 * speed, 16000)
    return normalise([static_features(spectrogram(samples, frontend), frontend, adjustment)], frontend)[0]


@pytest.mark.parametrize("kind", ["mfcc", "plp", "pmvdr"])
def test_the_right_warp_brings_faster_playback_closest(kind):
    frontend, warps = FrontEnd(kind=kind), np.arange(0.7, 1.01, 0.05)
    target = statics(frontend, Adjustment())
    faster = [statics(frontend, Adjustment(warp), speed=1.25) for warp in warps]
    same_moments = np.minimum(np.rint(np.arange(len(faster[0])) * 1.25).astype(int), len(target) - 1)
    distances = [np.square(frames - target[same_moments]).mean() for frames in faster]
    assert warps[np.argmin(distances)] == pytest.approx(0.8)


@pytest.mark.parametrize("kind", ["plp", "pmvdr"])
def test_an_order_at_test_time_equals_that_order_in_the_front_end(kind):
    adjusted = statics(FrontEnd(kind=kind), Adjustment(lp_order=8))
    np.testing.assert_array_equal(adjusted, statics(FrontEnd(kind=kind, lp_order=8), Adjustment()))
    assert np.abs(adjusted - statics(FrontEnd(kind=kind), Adjustment())).mean() > 0.05


@pytest.mark.parametrize("kind", ["plp", "pmvdr"])
@pytest.mark.parametrize("samples", [np.zeros(0), np.zeros(800), np.full(800, 3e4), 3e4 * np.sin(np.arange(800))])
def test_degenerate_signals_give_finite_features(kind, samples):
    frontend = FrontEnd(kind=kind)
    features = static_features(spectrogram(samples, frontend), frontend, Adjustment())
    assert features.shape == (3 * bool(len(samples)), 13) and np.isfinite(features).all()


def test_fewer_filters_keep_the_scale_of_the_cepstra():
    full, fewer = (statics(FrontEnd(), Adjustment(filters=n))[:, [0, 1, 12]] for n in (None, 15))
    np.testing.assert_allclose(fewer.std(axis=0), full.std(axis=0), rtol=0.12)
    assert np.abs(fewer - full).mean() > 0.05
