"""The word string with the fewest expected errors (Stolcke, Konig and Weintraub 1997)."""

from collections.abc import Sequence
from itertools import combinations

import kaldialign
import numpy as np

_CANDIDATES = 30  # of the likeliest strings; the work grows with the square


def distances(strings: Sequence[Sequence[str]]) -> np.ndarray:
    """The word errors between each two of the first strings."""
    table = np.zeros((min(len(strings), _CANDIDATES),) * 2)
    for one, other in combinations(range(len(table)), 2):
        longer, shorter = sorted((strings[one], strings[other]), key=len, reverse=True)
        table[one, other] = table[other, one] = kaldialign.edit_distance(longer, shorter)["total"]
    return table


def minimum_risk(errors: np.ndarray, costs: Sequence[float], scale: float) -> int:
    """The number of that string. `errors` comes from `distances`, and a `scale` below 1 flattens the posteriors."""
    compared = np.array(costs[: len(errors)])
    return int(np.argmin(errors @ np.exp(scale * (compared.min() - compared))))
