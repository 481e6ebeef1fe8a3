"""Distributions of the measures of a voice, by age and sex (Ghai 2011, 3.2; Potamianos and Narayanan 2003, II)."""

from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from smallvoice.analysis.base import AGE_GROUPS, SEXES, Analysis, Row, Sources, age_group, distinct, having, series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MEASURES = {
    "f0": "F0 (Hz)",
    "rate": "syllables per second",
    "warp": "warp",
    "f1": "F1 (Hz)",
    "f2": "F2 (Hz)",
    "f3": "F3 (Hz)",
    "oq": "open quotient",
    "rq": "return quotient",
    "sq": "speed quotient",
}
_PERCENTILES = {"p5": 5, "p25": 25, "median": 50, "p75": 75, "p95": 95}


class Voices(Analysis):
    """Percentiles over utterances of F0, formants (Hz), syllables per second, warp and glottal quotients."""

    TITLE: ClassVar = "Voices by age and sex: median, quartiles, and 5% to 95% of utterances"

    def tabulate(self, sources: Sources) -> list[Row]:
        utterances = [{**row, "age": age_group(row["age"])} for row in sources.survey().utterances]
        rows = []
        for measure, age, sex in product(_MEASURES, [*AGE_GROUPS, None], [*SEXES, None]):
            values = [row[measure] for row in having(utterances, age=age, sex=sex) if row[measure] is not None]
            if values:
                group = {"measure": measure, "age": age or "unknown", "sex": SEXES[sex] if sex else "unknown"}
                percentiles = {name: float(np.percentile(values, percent)) for name, percent in _PERCENTILES.items()}
                rows.append({**group, "utterances": len(values), **percentiles})
        return rows

    def draw(self, rows: Sequence[Row], figure: "Figure") -> None:
        figure.set_figheight(7)
        ages = [age for age in [*AGE_GROUPS, "unknown"] if having(rows, age=age)]
        for axes, (measure, label) in zip(figure.subplots(3, 3, sharex=True).flat, _MEASURES.items(), strict=True):
            for number, sex in enumerate(distinct(rows, "sex")):
                chosen = having(rows, measure=measure, sex=sex)
                places = [ages.index(row["age"]) + 0.25 * number - 0.125 for row in chosen]
                axes.vlines(places, *series(chosen, "p5", "p95"), color=f"C{number}", linewidth=1)
                axes.vlines(places, *series(chosen, "p25", "p75"), color=f"C{number}", linewidth=7, label=sex)
                axes.plot(places, *series(chosen, "median"), "w_", markersize=7)
            axes.set(ylabel=label, xticks=range(len(ages)), xticklabels=ages)
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
        figure.supxlabel("age in years", fontsize="medium")
