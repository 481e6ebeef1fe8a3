"""Calibrations are fitted to planted probabilities, and never measured on a speaker whom they have seen."""

from pathlib import Path

import numpy as np
import pytest
from scipy.special import expit

from smallvoice.base.errors import InputError
from smallvoice.evaluation.fits import LabelledWord, fit, fit_by_folds, held_out_models, read_fits, write_fits
from smallvoice.recognition.model_file import load_model_file


def test_a_fit_finds_a_probability_that_no_line_gives(rng):
    measures = rng.normal([5, -2], [2, 0.5], (6000, 2))
    truth = expit(1.5 - 0.5 * (measures[:, 0] - 5) ** 2 + 2 * (measures[:, 1] + 2))
    found = fit(measures, (rng.random(6000) < truth).astype(float)).probabilities(measures)
    assert np.abs(found - truth).mean() < 0.03


def test_a_speaker_is_scored_by_a_fit_that_has_not_seen_them(rng, model_file, tmp_path):
    """The one measure tells the speakers apart, and only the words of `odd` are wrong."""
    places = {"ann": 0, "ben": 1, "cy": 2, "odd": 6}
    examples = [
        LabelledWord(name, rng.normal([at], 0.1), name != "odd") for name, at in places.items() for _ in range(50)
    ]
    write_fits(tmp_path / "fits.jsonl", fit_by_folds("reading", examples, list(places), Path("dev")))
    fits = read_fits(tmp_path / "fits.jsonl")
    model = load_model_file(model_file).with_calibration("reading", fits.whole)
    scores = {
        name: each.calibration("reading").probabilities(np.array([[6.0]]))[0]
        for each, group in held_out_models(model, [fits], [*places, "stranger"])
        for name in group
    }
    assert scores.pop("odd") > 0.5 > max(scores.values()) and len(scores) == 4


@pytest.mark.parametrize(("speakers", "wrong"), [(["ann"], 50), (["ann", "ben"], 5)])
def test_too_few_examples_are_refused(speakers, wrong):
    examples = [LabelledWord(name, np.array([n]), n >= wrong) for name in speakers for n in range(100)]
    with pytest.raises(InputError, match=r"dev: .* name a larger dev set"):
        fit_by_folds("recognition", examples, speakers, Path("dev"))
