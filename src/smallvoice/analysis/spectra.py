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
_PITCH_TOLERANCE = 0.15  # how far a vowel's F0 may lie from the pitch, as a fraction of it
_POINTS = 128


def smoothed_spectrum(cepstra: np.ndarray, frontend: FrontEnd) -> tuple[np.ndarray, np.ndarray]:
    """Return the log mel spectrum that the cepstra stand for, by the inverse DCT (Ghai 2011, chapter 4).

        S(j) = 20 / ln 10 · √(2 / M) Σ_n c_n cos(π n (j + ½) / M)

    where M is the number of filters, and j runs from 0 to M - 1, between the channels too.

    Parameters
    ----------
    cepstra : (N,), unliftered C1 to CN

    Returns
    -------
    hz : (points,)
    levels : (points,), in dB about their mean, since C0 is left out
    """
    channels = np.linspace(0, frontend.filters - 1, _POINTS)
    cosines = np.cos(np.pi * np.outer(channels + 0.5, np.arange(1, len(cepstra) + 1)) / frontend.filters)
    _, centres, _ = filter_edges(frontend)
    hz = np.interp(channels, np.arange(frontend.filters), centres)
    return hz, 20 / np.log(10) * np.sqrt(2 / frontend.filters) * cosines @ cepstra


def impulse_train_cepstra(pitch: float, frontend: FrontEnd) -> np.ndarray:
    """Return the mean static features, as (statics,), of a band-limited impulse train of `pitch` Hz.

        x(t) = 1000 Σ_k cos(2π k pitch t),    over the harmonics k below half the sample rate

    All harmonics are equally strong, and there is no pre-emphasis, so any ripple comes from the filterbank.
    """
    phases = 2 * np.pi * pitch * np.arange(frontend.sample_rate // 4) / frontend.sample_rate
    train = 1000 * np.cos(np.outer(phases, np.arange(1, frontend.sample_rate / 2 / pitch))).sum(axis=1)
    flat = frontend.model_copy(update={"preemphasis": 0.0})
    return static_features(spectrogram(train, flat), flat, Adjustment()).mean(axis=0)


class Spectra(Analysis):
    """The `smoothed_spectrum` of an impulse train, and of a vowel's mean cepstra, at each of three pitches."""

    TITLE: ClassVar = "Smoothed mel spectra at low and high pitch"

    def tabulate(self, sources: Sources) -> list[Row]:
        survey = sources.survey()
        curves = {("impulse train", pitch): impulse_train_cepstra(pitch, survey.frontend) for pitch in _PITCHES}
        vowels = ["IY"] if "IY" in survey.phones else common_vowels(survey, 1)
        for vowel in vowels:
            for pitch in _PITCHES:
                distances = np.where(survey.phones == vowel, np.abs(survey.pitches / pitch - 1), np.inf)
                nearest = np.argsort(distances, kind="stable")[:_NEAREST]
                nearest = nearest[distances[nearest] < _PITCH_TOLERANCE]
                if len(nearest):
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
