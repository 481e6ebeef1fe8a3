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
    """Each vowel is compared with the same vowel in the lowest pitch group, and the vowels are then averaged."""

    TITLE: ClassVar = "Cepstra of vowels by pitch group, against those under 150 Hz"

    def tabulate(self, sources: Sources) -> list[Row]:
        survey = sources.survey()
        found: dict[str, list[tuple[int, np.ndarray]]] = {group: [] for group in _GROUPS}
        for vowel in common_vowels(survey, 7):
            reference, *_ = groups = [
                survey.cepstra((survey.phones == vowel) & (survey.pitches >= low) & (survey.pitches < high))
                for low, high in _GROUPS.values()
            ]
            for group, cepstra in zip(_GROUPS, groups, strict=True):
                if min(len(reference), len(cepstra)) >= _LEAST_VOWELS:
                    squares = np.square(cepstra - reference.mean(axis=0)).mean(axis=0)
                    found[group].append(
                        (len(cepstra), np.array([cepstra.var(axis=0), squares]) / reference.var(axis=0))
                    )
        rows = []
        for group, vowels in found.items():
            if vowels:
                counts, values = zip(*vowels, strict=True)
                rows += [
                    {
                        "pitch": group,
                        "vowels": sum(counts),
                        "cepstrum": n,
                        "variance_ratio": v,
                        "squared_mahalanobis": d,
                    }
                    for n, (v, d) in enumerate(np.average(values, axis=0, weights=counts).T.tolist(), 1)
                ]
        return rows

    def draw(self, rows: Sequence[Row], figure: "Figure") -> None:
        labels = {"variance_ratio": "variance, as a ratio", "squared_mahalanobis": "mean squared Mahalanobis distance"}
        for axes, (key, label) in zip(figure.subplots(1, 2), labels.items(), strict=True):
            for group in distinct(rows, "pitch"):
                axes.plot(*series(having(rows, pitch=group), "cepstrum", key), marker="o", label=group)
            axes.set(xlabel="cepstrum", ylabel=label, xticks=distinct(rows, "cepstrum"), ylim=0)
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
