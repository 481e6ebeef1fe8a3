"""The fit of training transcripts, where some were made wrong before the training."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from helpers import synthetic_speaker, training_set
from smallvoice.adapt.cached import CachedFeatures
from smallvoice.building import examples, fit
from smallvoice.corpora.checks.fit_table import Contest, Fit, fit_findings, write_fits
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.io.tables import read_tsv
from smallvoice.train.gmm.flat_start import Monophone


@pytest.fixture(scope="module")
def planted(men, digit_lexicon):
    """A model and its speech. `s0` has his neighbours' transcripts, `s1-3` a wrong one, and `s50` is a child."""
    speakers = [*map(dict, men[:5]), synthetic_speaker(50, age=7, utterances=8, scale=1.3, pitch=280)]
    texts = [words for words, _ in men[0].values()]
    speakers[0] = {key: (texts[n - 1], samples) for n, (key, (_, samples)) in enumerate(men[0].items())}
    speakers[1]["s1-3"] = texts[0], men[1]["s1-3"][1]
    speakers[2]["s2-0"] = texts[0] * 20, men[2]["s2-0"][1]
    speakers[2]["s2-1"] = (), men[2]["s2-1"][1]
    frontend, spoken = FrontEnd(), {key: each for speaker in speakers for key, each in speaker.items()}
    model = Monophone(iterations=15, gaussians=200).train(frontend, digit_lexicon, training_set(speakers))
    cepstra = {key: static_features(spectrogram(x, frontend), frontend, Adjustment()) for key, (_, x) in spoken.items()}
    data = DataSet(tuple(Utterance(key, key.split("-")[0], Path(), " ".join(w)) for key, (w, _) in spoken.items()))
    return model, examples.TrainingSpeech(data, frontend, CachedFeatures(cepstra, {}))


@pytest.mark.parametrize("most_words", [3000, 30], ids=["whole speakers", "in parts"])
def test_wrong_transcripts_are_named_and_an_unusual_voice_is_not(planted, tmp_path, monkeypatch, most_words):
    monkeypatch.setattr(examples, "_MOST_WORDS", most_words)
    write_fits(path := tmp_path / "fit.tsv", fit.measure_fits(planted[0], replace(planted[1]), 2))
    verdicts = {row["utt"]: row["verdict"] for row in read_tsv(path) if row["verdict"] != "ok"}
    wrong = {f"s0-{n}": "poor_speaker" for n in range(12)}
    assert verdicts == wrong | {"s1-3": "poor", "s2-0": "too_short", "s2-1": "unjudged"}
    found = {each.check: each.message for each in fit_findings(path, "train")}
    assert found["poor_speakers"].startswith("the transcripts of s0 in train") and "s1-3" in found["poor_utterances"]


def test_a_lone_speaker_is_not_judged_by_others(planted):
    model, speech = planted
    fits = fit.measure_fits(model, replace(speech, corpus=speech.corpus.subset(lambda u: u.speaker == "s3")), 1)
    assert not any(each.others for each in fits) and any(each.own for each in fits)


def test_the_scores_are_those_of_gaussians(rng):
    features, means, deviations = rng.normal(size=(5, 3)), rng.normal(size=(4, 3)), rng.uniform(0.5, 2, (4, 3))
    found = fit._scores(features, np.column_stack([np.ones(4), means, means**2 + deviations**2]))
    expected = norm.logpdf(features[:, None], means, deviations).sum(axis=2)
    np.testing.assert_allclose(found - 1.5 * np.log(2 * np.pi), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("others", "count", "words", "own", "lost", "verdict"),
    [
        (20, 3, 4, (2.6, 0), 0.2, "ok"),
        (20, 3, 4, (2.4, 0), 0.2, "poor"),
        (20, 3, 4, (9, 0), 0.25, "poor_speaker"),
        (20, 3, 3, (9, 0), 0.5, "ok"),
        (20, 2, 9, (9, 0), 0.5, "ok"),
        (16, 3, 4, (0, 0.5), 0.5, "unjudged"),
        (10, 11, 4, (0.1, 0.5), 0.5, "poor_set"),
    ],
)
def test_the_verdicts_follow_their_limits(tmp_path, others, count, words, own, lost, verdict):
    fits = [Fit(f"a{n}", "ann", 4, 2, -60, Contest(10, 0), Contest(5, 0)) for n in range(others)]
    fits += [Fit(f"k{n}", "kim", words, 2, -60, Contest(*own), Contest(1, lost)) for n in range(count)]
    write_fits(path := tmp_path / "fit.tsv", fits)
    assert read_tsv(path)[-1]["verdict"] == verdict
