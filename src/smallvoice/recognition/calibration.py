"""Measures of a word into a probability, by a small network that `benchmarks/calibrating.py` fits."""

import json
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from smallvoice.base.shipped import FOLDER
from smallvoice.model.acoustic import AcousticModel

FILE = FOLDER / "calibration.json"
Purpose = Literal["reading", "recognition", "a draft"]


class Calibration(NamedTuple):
    """Logistic regression on the standardised measures, and on a layer of tanh units over them."""

    means: np.ndarray  # (measures,)
    deviations: np.ndarray
    hidden: np.ndarray  # (measures + 1, units), with the biases last
    weights: np.ndarray  # (measures + 1 + units,)

    def inputs(self, measures: np.ndarray) -> np.ndarray:
        """A measure far beyond those of the fit counts as one at their edge."""
        return np.column_stack([np.clip((measures - self.means) / self.deviations, -5, 5), np.ones(len(measures))])

    def probabilities(self, measures: np.ndarray) -> np.ndarray:
        inputs = self.inputs(measures)
        return 0.5 + 0.5 * np.tanh(np.column_stack([inputs, np.tanh(inputs @ self.hidden)]) @ self.weights / 2)


def calibration_name(purpose: Purpose, model: AcousticModel) -> str:
    """A network's scores are spread otherwise than those of Gaussians. Gaussians under a draft have no fit."""
    if model.encoder_network:
        return f"{purpose} with an encoder"
    return f"{purpose} with {'a network' if model.network or purpose == 'a draft' else 'Gaussians'}"


@cache
def _load(name: str) -> Calibration:
    return Calibration(**{key: np.array(value) for key, value in json.loads(FILE.read_text())[name].items()})


def calibrated(purpose: Purpose, model: AcousticModel, measures: np.ndarray) -> np.ndarray:
    """From (words, measures) to (words,)."""
    return _load(calibration_name(purpose, model)).probabilities(measures)
