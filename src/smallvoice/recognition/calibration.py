"""Calibrations: small networks that turn the measures of a word into a probability."""

import json
from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np

from smallvoice.base.shipped import FOLDER
from smallvoice.model.acoustic import AcousticModel

Purpose = Literal["reading", "recognition", "a draft"]
Origin = Literal["own", "parent", "generic"]  # of the model whose scores it was fitted to
_EDGE = 5  # deviations. A measure further from those of the fit counts as one at their edge.
# The acoustic scale that suits the generic calibrations, by the kind of model.
_GENERIC_SCALES = {"Gaussians": 1 / 15, "a network": 1 / 14, "an encoder": 1 / 12}


def logistic(log_odds: np.ndarray) -> np.ndarray:
    """Return the probabilities that have these log odds. This form cannot overflow."""
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


class Calibration(NamedTuple):
    """Logistic regression on the standardised measures, and on a layer of tanh units over them."""

    means: np.ndarray  # (measures,)
    deviations: np.ndarray
    hidden: np.ndarray  # (measures + 1, units), with the biases last
    weights: np.ndarray  # (measures + 1 + units,)
    origin: Origin = "own"

    def inputs(self, measures: np.ndarray) -> np.ndarray:
        """Return the standardised measures, with a column of ones for the biases."""
        standardised = np.clip((measures - self.means) / self.deviations, -_EDGE, _EDGE)
        return np.column_stack([standardised, np.ones(len(measures))])

    def probabilities(self, measures: np.ndarray) -> np.ndarray:
        """Return a probability for each row of the (words, measures) array."""
        inputs = self.inputs(measures)
        return logistic(np.column_stack([inputs, np.tanh(inputs @ self.hidden)]) @ self.weights)

    def as_json(self) -> dict[str, Any]:
        return {key: np.asarray(value).tolist() for key, value in self._asdict().items()}


def calibration_from(stored: Mapping[str, Any]) -> Calibration:
    arrays = {key: np.array(stored[key]) for key in ("means", "deviations", "hidden", "weights")}
    return Calibration(**arrays, origin=stored.get("origin", "generic"))


def _kind(model: AcousticModel) -> str:
    return "an encoder" if model.encoder_network else "a network" if model.network else "Gaussians"


def generic_scale(model: AcousticModel) -> float:
    """Return the acoustic scale for which this kind of model's generic calibrations hold."""
    return _GENERIC_SCALES[_kind(model)]


@cache
def _generic_calibrations() -> dict[str, Calibration]:
    stored = json.loads((FOLDER / "calibration.json").read_text())
    return {name: calibration_from(each) for name, each in stored.items()}


def generic_calibration(purpose: Purpose, model: AcousticModel) -> Calibration:
    """Return the calibration that serves a model which has none for this purpose."""
    kind = _kind(model)
    if (purpose, kind) == ("a draft", "Gaussians"):  # none was fitted for that
        kind = "a network"
    return _generic_calibrations()[f"{purpose} with {kind}"]
