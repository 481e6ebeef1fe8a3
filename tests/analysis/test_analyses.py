"""Each analysis finds what was planted in a made-up survey."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from helpers import speaker_of, synthetic_speaker
from smallvoice.analysis.base import Sources, having
from smallvoice.analysis.measure import measure_utterances, syllables
from smallvoice.analysis.registry import make_analysis
from smallvoice.analysis.spectra import impulse_train_cepstra, smoothed_spectrum
from smallvoice.analysis.survey import Survey, save_survey
from smallvoice.analysis.vowels import bhattacharyya
from smallvoice.frontend.cepstra import Spectrogram, static_features
from smallvoice.frontend.filterbank import filter_edges, filterbank
from smallvoice.frontend.settings import Adjustment, FrontEnd

FRONTEND = FrontEnd(lifter=0, energy="none")
HZ = np.linspace(0, 8000, 257)
FORMANTS = {"IY": (300, 2200, 3000), "AA": (700, 1200, 2500), "UW": (320, 900, 2300)}


def envelope(formants, scale):
    return 1000 * (0.05 + sum(np.exp(-0.5 * ((HZ / scale - centre) / 120) ** 2) for centre in formants))


@pytest.fixture
def tabulate(tmp_path, rng):
    """Men at 110 Hz, and girls at 280 Hz whose formants are 1.25 times as high and who vary twice as much."""
    measures = dict.fromkeys(("f1", "f2", "f3", "oq", "rq", "sq", "warp", "rate"))
    people = [{"age": 30, "sex": "m", "f0": 110.0, **measures}, {"age": 6.5, "sex": "f", "f0": 280.0, **measures}]
    owners, phones = np.repeat([0, 1], 600), np.tile(list(FORMANTS), 400)
    spectra = np.array([envelope(FORMANTS[p], 1 + o / 4) for p, o in zip(phones, owners, strict=True)])
    spectra *= np.exp(rng.normal(0, 0.1, spectra.shape) * (1 + owners[:, None]))
    pitches = np.array([110.0, 280.0])[owners]
    save_survey(tmp_path / "s.npz", Survey(FRONTEND, people, owners, phones, pitches, spectra.astype(np.float32)))
    settings = {"study": "main", "model": "any", "sets": ["any"]}
    return lambda name: make_analysis(name, settings).tabulate(Sources(surveys=[tmp_path / "s.npz"]))


def test_voices(tabulate):
    assert [(row["age"], row["sex"], row["median"]) for row in tabulate("voices")] == [
        ("to 7", "female", 280),
        ("adult", "male", 110),
    ]


def test_phones_find_the_warp(tabulate):
    rows = tabulate("phones")
    assert len(rows) == 3 and all(abs(row["warp"] - 0.8) < 0.025 and row["after"] < row["before"] / 3 for row in rows)


def test_cepstra_find_the_spread(tabulate):
    rows = tabulate("cepstra")
    assert [row["squared_mahalanobis"] for row in having(rows, pitch="under 150 Hz")] == pytest.approx([1] * 12, 1e-3)
    assert np.mean([row["variance_ratio"] for row in having(rows, pitch="250 to 300 Hz")]) == pytest.approx(4, 0.2)


def test_vowels_that_vary_more_lie_closer(tabulate):
    children, adults = (sum(r["distance"] for r in having(tabulate("vowels"), age=age)) for age in ("to 7", "adult"))
    assert 0 < children < adults / 2


def test_bhattacharyya_matches_its_integral(rng):
    one, other = rng.normal(0, 1, (50, 1)), rng.normal(2, 3, (50, 1))
    overlap = quad(lambda x: np.sqrt(np.prod([norm.pdf(x, v.mean(), v.std()) for v in (one, other)])), -30, 30)[0]
    assert bhattacharyya(one, other) == pytest.approx(-np.log(overlap))


def test_all_cepstra_give_back_the_mel_spectrum():
    whole, bins = FrontEnd(lifter=0, energy="none", cepstra=25), envelope(FORMANTS["AA"], 1)[None].astype(np.float32)
    hz, level = smoothed_spectrum(static_features(Spectrogram(bins, None), whole, Adjustment())[0], whole)
    expected = 20 * np.log10(bins[0] @ filterbank(whole, Adjustment()))
    assert np.interp(filter_edges(whole)[1], hz, level) == pytest.approx(expected - expected.mean(), abs=0.5)


def test_only_a_high_impulse_train_leaves_ripple():
    low, high = (np.abs(impulse_train_cepstra(pitch, FRONTEND)[6:]).max() for pitch in (100, 300))
    assert high > 4 * low


def test_syllables():
    assert [syllables(unit) for unit in ("AE", "Y", "ER", "\u0259", "ZERO", "ONE", "THE")] == [1, 0, 1, 1, 2, 1, 1]


def test_warp_and_rate_follow_the_voice(word_model):
    def medians(**voice):
        utterances = synthetic_speaker(3, age=30, utterances=4, **voice)
        heard = measure_utterances(
            speaker_of(word_model, utterances), {key: words for key, (words, _) in utterances.items()}
        )
        return np.median([each[:2] for each in heard.values()], axis=0)

    warp, rate = medians(scale=1.2, rate=1.3) / medians(scale=1.0, rate=1.0)
    assert warp == pytest.approx(1 / 1.2, abs=0.04) and rate == pytest.approx(1.3, abs=0.12)
