"""Each phone's best warp, and the cepstral distance that it removes (Potamianos and Narayanan 2003, IV-A)."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from smallvoice.analysis.base import AGE_GROUPS, SEXES, Analysis, Row, Sources, age_group, distinct, having

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WARPS = np.arange(0.70, 1.155, 0.01).round(2).tolist()
_LEAST_PHONES = 8


class Phones(Analysis):
    """For each phone, age group and sex, the warp that brings its mean cepstra nearest to the men's.

        D(a) = Σ_n (c_n(a) - m_n)²,    n = 1 to 12        (Potamianos and Narayanan 2003, equation 1)

    c(a) is the group's mean of unliftered cepstra at the warp a, and m the men's, unwarped. `before` is D(1), and
    `after` the least D. The paper resamples the mean spectral envelope; here the filterbank is warped.
    """

    TITLE: ClassVar = "Each phone's best warp towards men, and its distance from theirs"

    def tabulate(self, sources: Sources) -> list[Row]:
        survey = sources.survey()
        ages = np.array([age_group(age) for age in survey.column("age")])
        sexes = survey.column("sex")
        groups = {(age, sex): (ages == age) & (sexes == sex) for age in AGE_GROUPS for sex in SEXES}
        men = groups.pop(("adult", "m"))
        rows = []
        for phone in np.unique(survey.phones).tolist():
            tokens = survey.phones == phone
            for (age, sex), members in groups.items():
                count = int(np.sum(tokens & members))
                if min(np.sum(tokens & men), count) >= _LEAST_PHONES:
                    means = np.array([survey.cepstra(tokens & members, warp).mean(axis=0) for warp in _WARPS])
                    distances = np.square(means - survey.cepstra(tokens & men).mean(axis=0)).sum(axis=1).tolist()
                    rows.append(
                        {
                            "phone": phone,
                            "age": age,
                            "sex": SEXES[sex],
                            "count": count,
                            "warp": _WARPS[np.argmin(distances)],
                            "before": distances[_WARPS.index(1)],
                            "after": min(distances),
                        }
                    )
        return rows

    def draw(self, rows: Sequence[Row], figure: "Figure") -> None:
        figure.set_figheight(6.5)
        grid = figure.subplot_mosaic([["phone", "phone", "age"], ["distance", "distance", "distance"]])
        phones = distinct(rows, "phone")
        ages = [age for age in AGE_GROUPS if having(rows, age=age)]

        def mean(key: str, **values: str) -> float:
            chosen = having(rows, **values)
            return float(np.mean([row[key] for row in chosen])) if chosen else np.nan

        for age in ages:
            grid["phone"].plot(phones, [mean("warp", phone=phone, age=age) for phone in phones], ".", label=age)
        for sex, style in zip(SEXES.values(), ("k-o", "k--s"), strict=True):
            grid["age"].plot(ages, [mean("warp", age=age, sex=sex) for age in ages], style, label=sex)
        for key in ("before", "after"):
            grid["distance"].bar(phones, [mean(key, phone=phone, age=ages[0]) for phone in phones], label=key)
        labels = {"phone": "best warp", "age": "mean over phones", "distance": f"squared distance, age {ages[0]}"}
        for name, label in labels.items():
            grid[name].set_ylabel(label)
            grid[name].tick_params("x", labelsize="x-small", labelrotation=90 if name == "phone" else 0)
            grid[name].legend(fontsize="small", ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1))
