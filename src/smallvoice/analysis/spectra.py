"""The spectra that 12 cepstra stand for: of low and high voices, and of impulse trains (Ghai 2011, chapter 4)."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from smallvoice.analysis.base import Analysis, Row, Sources, common_vowels, distinct, having, series
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.filterbank import filter_edges
from smallvoice.frontend.settings import Adjustment, FrontEnd

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PITCHES = (100, 200, 300)
_NEAREST = 20  # vowels that are averaged for each pitch
_POINTS = 128


def smoothed_spectrum(cepstra: np.ndarray, frontend: FrontEnd) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies in Hz, and decibels about their mean, from unliftered C1 to CN."""
    channels = np.linspace(0, frontend.filters - 1, _POINTS)
    cosines = np.cos(np.pi * np.outer(channels + 0.5, np.arange(1, len(cepstra) + 1)) / frontend.filters)
    hz = np.interp(channels, np.arange(frontend.filters), filter_edges(frontend)[1])
    return hz, 20 / np.log(10) * np.sqrt(2 / frontend.filters) * cosines @ cepstra


def impulse_train_cepstra(pitch: float, frontend: FrontEnd) -> np.ndarray:
    """All harmonics are equally strong, so any ripple comes from the filterbank."""
    phases = 2 * np.pi * pitch * np.arange(frontend.sample_rate // 4) / frontend.sample_rate
    train = 1000 * np.cos(np.outer(phases, np.arange(1, frontend.sample_rate / 2 / pitch))).sum(axis=1)
    flat = frontend.model_copy(update={"preemphasis": 0.0})
    return static_features(spectrogram(train, flat), flat, Adjustment()).mean(axis=0)


class Spectra(Analysis):
    TITLE: ClassVar = "Smoothed mel spectra at low and high pitch"

    def tabulate(self, sources: Sources) -> list[Row]:
        survey = sources.survey()
        curves = {("impulse train", pitch): impulse_train_cepstra(pitch, survey.frontend) for pitch in _PITCHES}
        for vowel in ["IY"] if "IY" in survey.phones else common_vowels(survey, 1):
            for pitch in _PITCHES:
                distances = np.where(survey.phones == vowel, np.abs(survey.pitches / pitch - 1), np.inf)
                nearest = np.argsort(distances, kind="stable")[:_NEAREST]
                if len(nearest := nearest[distances[nearest] < 0.15]):
                    curves[f"vowel {vowel}", pitch] = survey.cepstra(nearest).mean(axis=0)
        return [
            {"sound": sound, "pitch": pitch, "hz": float(hz), "db": float(level)}
            for (sound, pitch), cepstra in curves.items()
            for hz, level in zip(*smoothed_spectrum(cepstra, survey.frontend), strict=True)
        ]

    def draw(self, rows: Sequence[Row], figure: "Figure") -> None:
        sounds = distinct(rows, "sound")
        for axes, sound in zip(figure.subplots(1, len(sounds), squeeze=False)[0], sounds, strict=True):
            for pitch in _PITCHES:
                axes.plot(*series(having(rows, sound=sound, pitch=pitch), "hz", "db"), label=f"F0 near {pitch} Hz")
            ticks = [100, 300, 1000, 3000]
            axes.set(title=sound, xlabel="Hz", ylabel="dB", xscale="log", xticks=ticks, xticklabels=ticks)
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
