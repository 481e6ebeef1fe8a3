"""Choose the word string with the fewest expected errors (Stolcke, Konig and Weintraub 1997)."""

from collections.abc import Sequence

import numpy as np

from smallvoice.base.kernels import kernel

_CANDIDATES = 30  # of the likeliest strings; the work grows with the square


def distances(strings: Sequence[Sequence[str]]) -> np.ndarray:
    """Return the edit distance in words between each two of the first 30 strings, as (candidates, candidates)."""
    numbers: dict[str, int] = {}
    words = [numbers.setdefault(word, len(numbers)) for string in strings[:_CANDIDATES] for word in string]
    return _distances(np.array(words, np.int64), np.cumsum([0, *map(len, strings[:_CANDIDATES])]))


@kernel
def _distances(words: np.ndarray, edges: np.ndarray) -> np.ndarray:
    table, row = np.zeros((len(edges) - 1, len(edges) - 1)), np.empty(len(words) + 1, np.int64)
    for one in range(len(table)):
        for other in range(one):
            length = edges[other + 1] - edges[other]
            for place in range(length + 1):
                row[place] = place
            for word in words[edges[one] : edges[one + 1]]:
                diagonal, row[0] = row[0], row[0] + 1
                for place in range(length):
                    replaced = diagonal + (word != words[edges[other] + place])
                    diagonal, row[place + 1] = row[place + 1], min(replaced, row[place] + 1, row[place + 1] + 1)
            table[one, other] = table[other, one] = row[length]
    return table


def minimum_risk(errors: np.ndarray, costs: Sequence[float], scale: float) -> int:
    """Return the index of the string with the minimum Bayes risk, MBR (Stolcke, Konig and Weintraub 1997).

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
