"""The model of voices: a small network, and the space in which its last layer tells one voice from another."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from smallvoice.audio.samples import resample
from smallvoice.base.progress import stop_if_cancelled
from smallvoice.base.shipped import shipped_file
from smallvoice.io.bundle import BundleFormat
from smallvoice.model.network import Weights, last_hidden
from smallvoice.voices.features import FRAMES, RATE, WIDTH, step_features

FORMAT, SHIPPED = BundleFormat("voices"), shipped_file("voices")
CHUNK = 16  # steps. The mean of so many varies by 1 along each axis, within one person's speech in one recording.
_BLOCK = 4000  # steps that are computed at once
_TABLES = ("dilations", "projection", "between", "across")


class Steps(NamedTuple):
    """These are the steps of a recording in which someone speaks."""

    places: np.ndarray  # (steps,), among all the steps
    adulthood: np.ndarray  # (steps,): the network's log odds of an adult against a child
    vectors: np.ndarray  # (steps, axes)


@dataclass(frozen=True, eq=False)
class VoiceModel:
    weights: Weights  # Their outputs are pause, child and adult.
    dilations: np.ndarray
    projection: np.ndarray  # (width, axes)
    between: np.ndarray  # (axes,): the variance of the difference of two people in one recording
    across: np.ndarray  # (axes,): that of one person's difference between two recordings

    def steps_of(self, features: np.ndarray) -> Steps:
        context, found = int(self.dilations.sum()), []
        for first in range(0, len(features), _BLOCK):
            stop_if_cancelled()
            rows = np.arange(first - context, min(first + _BLOCK, len(features)) + context)
            inputs = features.take(rows, axis=0, mode="clip").reshape(-1, FRAMES * WIDTH)
            hidden = last_hidden(inputs, self.weights, self.dilations)
            pause, child, adult = (hidden @ self.weights["exit"] + self.weights["exit_bias"]).T
            places = np.flatnonzero(np.logaddexp(child, adult) > pause)
            found.append((first + places, (adult - child)[places], hidden[places] @ self.projection))
        if not found:
            return Steps(np.zeros(0, int), np.zeros(0), np.zeros((0, len(self.between))))
        return Steps(*map(np.concatenate, zip(*found, strict=True)))

    def listen(self, samples: np.ndarray, rate: int) -> Steps:
        return self.steps_of(step_features(resample(np.asarray(samples, np.float32), rate, RATE)))


def save_voice_model(path: Path, model: VoiceModel, record: Mapping[str, Any]) -> None:
    """Write the model with a record of its training. The weights are kept in half precision."""
    weights = {f"weights.{name}": value.astype(np.float16) for name, value in model.weights.items()}
    FORMAT.write(path, {"training": record}, weights | {name: getattr(model, name) for name in _TABLES})


def load_voice_model(path: Path) -> VoiceModel:
    with FORMAT.read(path) as (_, arrays):
        weights = {key.removeprefix("weights."): arrays[key].astype(np.float32) for key in arrays if "." in key}
        return VoiceModel(weights, *(arrays[name] for name in _TABLES))


@cache
def shipped_voice_model() -> VoiceModel:
    return load_voice_model(SHIPPED)
