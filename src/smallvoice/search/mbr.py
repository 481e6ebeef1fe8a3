"""The word string with the fewest expected errors (Stolcke, Konig and Weintraub 1997)."""

from collections.abc import Sequence
from itertools import combinations

import kaldialign
import numpy as np

_CANDIDATES = 30  # of the likeliest strings; the work grows with the square


def distances(strings: Sequence[Sequence[str]]) -> np.ndarray:
    """The edit distance in words between each two of the first 30 strings, as (candidates, candidates)."""
    candidates = min(len(strings), _CANDIDATES)
    table = np.zeros((candidates, candidates))
    for one, other in combinations(range(candidates), 2):
        longer, shorter = sorted((strings[one], strings[other]), key=len, reverse=True)
        table[one, other] = table[other, one] = kaldialign.edit_distance(longer, shorter)["total"]
    return table


def minimum_risk(errors: np.ndarray, costs: Sequence[float], scale: float) -> int:
    """The index of the string with the minimum Bayes risk, MBR (Stolcke, Konig and Weintraub 1997).

        argmin_i Σ_j errors[i, j] P(j),    P(j) ∝ exp(-scale · costs[j])

    Parameters
    ----------
    errors : (candidates, candidates), from `distances`
    costs : each string's, as from `Hypothesis.cost`; those beyond the candidates are ignored
    scale : below 1, it flattens the posteriors
    """
    compared = np.array(costs[: len(errors)])
    posteriors = np.exp(scale * (compared.min() - compared))  # unnormalised, which does not move the minimum
    return int(np.argmin(errors @ posteriors))
