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
    """The mean cepstra of each age and sex are compared with those of the men."""

    TITLE: ClassVar = "Each phone's best warp towards men, and its distance from theirs"

    def tabulate(self, sources: Sources) -> list[Row]:
        survey = sources.survey()
        ages, sexes = np.array(list(map(age_group, survey.column("age")))), survey.column("sex")
        groups = {(age, sex): (ages == age) & (sexes == sex) for age in AGE_GROUPS for sex in SEXES}
        men, rows = groups.pop(("adult", "m")), []
        for phone in np.unique(survey.phones).tolist():
            said = survey.phones == phone
            for (age, sex), members in groups.items():
                if min(np.sum(said & men), count := int(np.sum(said & members))) >= _LEAST_PHONES:
                    means = np.array([survey.cepstra(said & members, warp).mean(axis=0) for warp in _WARPS])
                    distances = np.square(means - survey.cepstra(said & men).mean(axis=0)).sum(axis=1).tolist()
                    rows.append(
                        {"phone": phone, "age": age, "sex": SEXES[sex], "count": count}
                        | {"warp": _WARPS[np.argmin(distances)], "before": distances[_WARPS.index(1)]}
                        | {"after": min(distances)}
                    )
        return rows

    def draw(self, rows: Sequence[Row], figure: "Figure") -> None:
        figure.set_figheight(6.5)
        grid = figure.subplot_mosaic([["phone", "phone", "age"], ["distance", "distance", "distance"]])
        phones, ages = distinct(rows, "phone"), [age for age in AGE_GROUPS if having(rows, age=age)]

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
            grid[name].tick_params("x", labelsize="x-small", labelrotation=90 * (name == "phone"))
            grid[name].legend(fontsize="small", ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1))
