import numpy as np
import parselmouth
import pytest
from scipy.signal import lfilter, welch

from planted_vowels import drawn_vowels, h1_h2
from smallvoice.audio.samples import read_audio, resample
from smallvoice.base.errors import InputError
from smallvoice.corpora.synthesiser import Voice, synthesise
from smallvoice.frontend.cycles import find_cycles
from smallvoice.frontend.inverse_filter import cascade, weighted_predictors
from smallvoice.frontend.psts import Change, modify

RATE = 16000


def speech(*, pitch=260, scale=1.3, open_quotient=0.6):
    voice = Voice(pitch, scale, 1.0, open_quotient, breathiness=0.02, variability=0.0, accent=(1, 1, 1))
    return synthesise(["NINE", "FIVE", "ONE"], voice, np.random.default_rng(0), snr_db=45).astype(np.float32)


def praat(samples, times, rate=RATE):
    """(times, 4): F0 to F3, and NaN where Praat hears no voice."""
    sound = parselmouth.Sound(samples.astype(float), rate)
    pitch, formants = sound.to_pitch(pitch_floor=60), sound.to_formant_burg(maximum_formant=6500)
    rows = np.array(
        [[pitch.get_value_at_time(t), *(formants.get_value_at_time(n, t) for n in (1, 2, 3))] for t in times]
    )
    return np.where(np.isnan(rows[:, :1]), np.nan, rows)


def errors(samples, change):
    """Relative errors of F0 to F3, compared at corresponding times."""
    times = np.arange(0, len(samples) / RATE, 0.01)
    output = modify(find_cycles(samples, RATE), change)
    assert output.dtype == np.float32 and len(output) == round(len(samples) * change.duration)
    before, after = praat(samples, times), praat(output, times * change.duration)
    if change.pitch:
        before[:, 0] *= change.pitch / np.nanmean(before[:, 0])
    return np.abs(np.nanmedian(after / before, axis=0) - 1)


CHANGES = [Change(pitch=110), Change(pitch=180), Change(duration=0.6), Change(pitch=150, duration=1.5)]


@pytest.mark.parametrize("change", CHANGES)
def test_pitch_and_timing_change_and_formants_stay(change):
    assert errors(speech(), change).max() < 0.05


@pytest.mark.parametrize("hz", [100, 130, 190])
def test_a_childs_planted_f1_stays(hz):
    vowels = drawn_vowels(24, child=True)
    errors = np.abs([v.f1_ratio(modify(find_cycles(v.samples(), RATE), Change(hz)), hz) - 1 for v in vowels])
    # Filters by plain LP would give medians of 6 to 9%, and means of about 10%.
    assert np.median(errors) < 0.04 and errors.mean() < 0.07


def test_weighted_prediction_finds_the_filter_between_the_excitations():
    poles = 0.97 * np.exp(1j * np.array([0.25, 0.9]))
    polynomial, pulses = np.poly([*poles, *poles.conj()]).real, np.arange(3000) % 60 == 0
    samples, edges = lfilter([1000], polynomial, pulses), np.arange(0, 3001, 60)
    found = weighted_predictors(samples, 1.0 - pulses, edges, np.arange(50) > 0, width=400, order=4)
    np.testing.assert_allclose(found, [[1, 0, 0, 0, 0], *[polynomial] * 49], atol=0.01)


def test_a_cascade_reflects_unstable_poles():
    found = cascade(np.array([[1, -2.0]]), np.array([[1, 0.3]]), order=2)
    np.testing.assert_allclose(found[0], np.poly([0.5, -0.3]), atol=1e-5)


def test_a_cascade_widens_a_ringing_resonance():
    pole = 0.9999 * np.exp(0.5j)
    found = cascade(np.poly([pole, pole.conj()]).real[None], np.ones((1, 1)), order=40, narrowest=100 / RATE)
    assert -np.log(np.abs(np.roots(found[0])).max()) * RATE / np.pi == pytest.approx(100, rel=0.2)


def test_a_detour_changes_the_samples_and_leaves_pitch_and_formants():
    samples, change = speech(), Change(via_pitch=130)
    assert np.std(modify(find_cycles(samples, RATE), change) - samples) > 0.1 * samples.std()
    assert errors(samples, change).max() < 0.05
    assert errors(samples, Change(pitch=180, duration=0.8, via_pitch=130)).max() < 0.05


@pytest.mark.parametrize("change", CHANGES)
def test_real_children(real_data, change):
    paths = sorted(real_data("hillenbrand/audio").glob("[bg]*"))[::23]
    assert np.median([errors(read_audio(path, RATE), change) for path in paths], axis=0).max() < 0.05


@pytest.mark.parametrize("rate", [8000, 22050, 44100])
@pytest.mark.parametrize("hz", [120, 380])
def test_other_sample_rates(rate, hz):
    output = modify(find_cycles(resample(speech(), RATE, rate), rate), Change(pitch=hz))
    assert np.nanmean(praat(output, np.arange(0, 2, 0.01), rate)[:, 0]) == pytest.approx(hz, rel=0.05)


@pytest.mark.parametrize("rate", [8000, 16000, 22050])
def test_neutral_settings_return_the_input(rate):
    samples = resample(speech(), RATE, rate)
    np.testing.assert_allclose(modify(find_cycles(samples, rate), Change()), samples, atol=0.5)


def test_a_lower_pitch_keeps_the_level_of_every_band():
    samples = speech()
    bands = [welch(each, nperseg=32)[1][1:-1] for each in (samples, modify(find_cycles(samples, RATE), Change(100)))]
    assert np.abs(10 * np.log10(bands[1] / bands[0])).max() < 5


def test_slowed_noise_does_not_buzz(rng):
    samples = np.concatenate([speech(), rng.normal(0, 2000, RATE)])
    noise = modify(find_cycles(samples, RATE), Change(duration=3))[-2 * RATE :]
    assert max(abs(np.corrcoef(noise[:-lag], noise[lag:])[0, 1]) for lag in range(40, 200)) < 0.1


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("open_quotient", [0.45, 0.6, 0.8])
def test_the_synthesisers_glottal_pulse_is_found(open_quotient, polarity):
    samples = polarity * speech(pitch=120, scale=1.0, open_quotient=open_quotient)
    oq, rq, sq = find_cycles(samples, RATE).pulses.median
    # Its cubic pulse peaks two thirds of the way through, and shuts at once. It also opens more abruptly than
    # an LF pulse, which makes up for that by opening earlier.
    assert oq == pytest.approx(open_quotient, rel=0.15) and rq < 0.05 and sq == pytest.approx(2, rel=0.3)


def test_a_smaller_open_quotient_gives_the_harmonics_of_such_a_voice():
    wide, narrow = (speech(pitch=120, scale=1.0, open_quotient=each) for each in (0.8, 0.56))
    cycles = find_cycles(wide, RATE)
    before, after, planted = (h1_h2(each, cycles.pitch) for each in (wide, modify(cycles, Change(oq=0.7)), narrow))
    assert after == pytest.approx(planted, abs=2) and after < before - 6


@pytest.mark.parametrize("change", [Change(oq=0.7), Change(rq=0.5), Change(sq=0.7)])
def test_glottal_changes_alter_the_waveform_and_leave_pitch_and_formants(change):
    samples = speech(pitch=120)
    assert np.std(modify(find_cycles(samples, RATE), change) - samples) > 0.05 * samples.std()
    assert errors(samples, change).max() < 0.05


@pytest.mark.parametrize("change", [Change(60, 0.25, 0.25, 0.25, 0.25), Change(550, 4, 2, 2, 2)])
@pytest.mark.parametrize("length", [700, 8000])
@pytest.mark.parametrize("hz", [70, 540])
def test_extreme_changes_of_a_bare_tone_stay_bounded(change, length, hz):
    tone = 10000 * np.sin(2 * np.pi * hz * np.arange(length) / RATE)
    assert np.abs(modify(find_cycles(tone, RATE), change)).max() < 1e5


@pytest.mark.parametrize("value", [0.0, 9.0, float("nan")])
def test_a_factor_out_of_range_is_refused(value):
    with pytest.raises(InputError, match=r"from 0\.25 to 4"):
        Change(duration=value)
