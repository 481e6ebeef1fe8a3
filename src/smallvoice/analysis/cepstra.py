"""How pitch disturbs each cepstrum of a vowel (Ghai 2011, sections 3.2.1 and 7.3)."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from smallvoice.analysis.base import Analysis, Row, Sources, common_vowels, distinct, having, series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GROUPS = {
    "under 150 Hz": (1, 150),
    "150 to 250 Hz": (150, 250),
    "250 to 300 Hz": (250, 300),
    "over 300 Hz": (300, 1e4),
}
_LEAST_VOWELS = 10


class Cepstra(Analysis):
    """The variance and the Mahalanobis distance of each cepstrum, by pitch group.

    For the cepstrum c of a vowel's tokens in a group, with μ and v its mean and variance in the lowest group,

        variance_ratio = var(c) / v        squared_mahalanobis = mean((c - μ)²) / v

    Summed over the cepstra, the latter is the mean square of the distance in Ghai 2011, equations 3.1 and 7.1. The
    vowels are averaged, each weighted by its tokens. The thesis's reference group in section 3.2.1 is 75 to 100 Hz.
    """

    TITLE: ClassVar = "Cepstra of vowels by pitch group, against those under 150 Hz"

    def tabulate(self, sources: Sources) -> list[Row]:
        survey = sources.survey()
        tokens: dict[str, list[int]] = {group: [] for group in _GROUPS}  # a count for each vowel
        ratios: dict[str, list[np.ndarray]] = {group: [] for group in _GROUPS}  # (2, cepstra) for each vowel
        for vowel in common_vowels(survey, 7):
            by_pitch = [
                survey.cepstra((survey.phones == vowel) & (survey.pitches >= low) & (survey.pitches < high))
                for low, high in _GROUPS.values()
            ]
            reference = by_pitch[0]
            for group, cepstra in zip(_GROUPS, by_pitch, strict=True):
                if min(len(reference), len(cepstra)) >= _LEAST_VOWELS:
                    squares = np.square(cepstra - reference.mean(axis=0)).mean(axis=0)
                    tokens[group].append(len(cepstra))
                    ratios[group].append(np.array([cepstra.var(axis=0), squares]) / reference.var(axis=0))
        rows = []
        for group, counts in tokens.items():
            if not counts:
                continue
            averages = np.average(ratios[group], axis=0, weights=counts)
            for cepstrum, (variance_ratio, distance) in enumerate(averages.T.tolist(), 1):
                rows.append(
                    {
                        "pitch": group,
                        "vowels": sum(counts),
                        "cepstrum": cepstrum,
                        "variance_ratio": variance_ratio,
                        "squared_mahalanobis": distance,
                    }
                )
        return rows

    def draw(self, rows: Sequence[Row], figure: "Figure") -> None:
        labels = {"variance_ratio": "variance, as a ratio", "squared_mahalanobis": "mean squared Mahalanobis distance"}
        for axes, (key, label) in zip(figure.subplots(1, 2), labels.items(), strict=True):
            for group in distinct(rows, "pitch"):
                axes.plot(*series(having(rows, pitch=group), "cepstrum", key), marker="o", label=group)
            axes.set(xlabel="cepstrum", ylabel=label, xticks=distinct(rows, "cepstrum"), ylim=0)
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
