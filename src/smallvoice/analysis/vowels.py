"""How far apart the vowels of adults and of children lie (Ghai 2011, section 7.4.3)."""

from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from smallvoice.analysis.base import AGE_GROUPS, Analysis, Row, Sources, age_group, common_vowels, distinct, having

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEAST_VOWELS = 20


def bhattacharyya(one: np.ndarray, other: np.ndarray) -> float:
    """Return the Bhattacharyya distance between diagonal Gaussians fitted to two sets of vectors.

        BD = Σ_i [(μ1_i - μ2_i)² / (8 v_i) + ½ log(v_i / √(v1_i v2_i))],    v = (v1 + v2) / 2

    over the dimensions i, with means μ and variances v (Ghai 2011, equation 7.5). It has no unit.

    Parameters
    ----------
    one, other : (count, dimensions); the counts may differ
    """
    variances = np.array([one.var(axis=0), other.var(axis=0)])
    pooled = variances.mean(axis=0)
    difference = one.mean(axis=0) - other.mean(axis=0)
    return float(np.sum(difference**2 / pooled / 8 + np.log(pooled / np.sqrt(variances.prod(axis=0))) / 2))


class Vowels(Analysis):
    """The `bhattacharyya` distance between the cepstra of each pair of common vowels, within each age group."""

    TITLE: ClassVar = "Bhattacharyya distance between vowels: the larger, the easier they are to tell apart"

    def tabulate(self, sources: Sources) -> list[Row]:
        survey = sources.survey()
        ages = np.array([age_group(age) for age in survey.column("age")])
        vowels = sorted(common_vowels(survey, 7))
        rows = []
        for age in AGE_GROUPS:
            cepstra = {vowel: survey.cepstra((survey.phones == vowel) & (ages == age)) for vowel in vowels}
            rows += [
                {"age": age, "one": one, "other": other, "distance": bhattacharyya(cepstra[one], cepstra[other])}
                for one, other in combinations(vowels, 2)
                if min(len(cepstra[one]), len(cepstra[other])) >= _LEAST_VOWELS
            ]
        return rows

    def draw(self, rows: Sequence[Row], figure: "Figure") -> None:
        axes = figure.subplots()
        ages = distinct(rows, "age")
        vowels = sorted({*distinct(rows, "one"), *distinct(rows, "other")})
        for number, age in enumerate(ages):
            pairs = [having(rows, age=age, one=vowel) + having(rows, age=age, other=vowel) for vowel in vowels]
            means = [np.mean([row["distance"] for row in each]) if each else np.nan for each in pairs]
            axes.bar(np.arange(len(vowels)) + 0.2 * (number - (len(ages) - 1) / 2), means, 0.19, label=age)
        axes.set(ylabel="mean distance to the other vowels", xticks=range(len(vowels)), xticklabels=vowels)
        figure.legend(title="age", loc="outside right center")
