"""One source's probability for every n-gram of a table, whether or not that source holds it."""

import numpy as np
from numpy.typing import NDArray

from smallvoice.lm.table import ByOrder, Table

_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)
_UNLISTED = 2  # the occurrences that a list of counts leaves out for each n-gram in it, in units of its lowest count


def _discounts(counts: NDArray[np.float64]) -> NDArray[np.float64]:
    """D(c) = c - (c + 1) Y n(c + 1) / n(c) with Y = n(1) / (n(1) + 2 n(2)), for counts of 1, 2, and 3 or more.

    n(c) n-grams have the count c. A text too small to give each D a value between 0 and c gets fixed ones.
    """
    c = np.arange(1, 4)
    n = np.bincount(np.minimum(counts, 5).astype(int), minlength=6)
    discounts = c - (c + 1) * n[1] / (n[1] + 2 * n[2]) * n[c + 1] / n[c] if n[1:5].all() else np.zeros(3)
    return np.array([0, *(discounts if (discounts > 0).all() else _FALLBACK_DISCOUNTS)])


def _interpolated(table: Table, kept: ByOrder, given_up: ByOrder, floor: NDArray[np.float64]) -> ByOrder:
    """P(w | h) = (kept(h w) + Σv given_up(h v) P(w | h')) / Σv (kept + given_up)(h v). h' lacks h's first word."""
    probabilities: ByOrder = []
    for depth, level in enumerate(table.levels):
        lower = probabilities[-1][level.suffix] if depth else floor
        spare = table.sum_by_history(depth, given_up[depth])
        total = table.sum_by_history(depth, kept[depth]) + spare
        spare[total == 0] = total[total == 0] = 1  # an unseen history leaves everything to the shorter one
        probabilities.append((kept[depth] + spare[level.history] * lower) / total[level.history])
    return probabilities


def modified_kneser_ney(table: Table, counts: ByOrder, floor: NDArray[np.float64]) -> ByOrder:
    """Interpolated, with three discounts for each order (Chen and Goodman 1999). `floor` lies below the unigrams.

    Below the highest order an n-gram counts the distinct words that precede it, unless it begins a sentence.
    """
    counts = list(counts)
    for depth in range(len(counts) - 1, 0, -1):
        continued = table.levels[depth].suffix[counts[depth] > 0]
        counts[depth - 1] = counts[depth - 1] + np.bincount(continued, minlength=len(counts[depth - 1]))
    given_up = [_discounts(level)[np.minimum(level, 3).astype(int)] for level in counts]
    return _interpolated(table, [level - less for level, less in zip(counts, given_up, strict=True)], given_up, floor)


def witten_bell(table: Table, counts: ByOrder, floor: NDArray[np.float64]) -> ByOrder:
    """For a list of a corpus's commonest n-grams, which lacks the low counts from which discounts are estimated.

    As in Witten and Bell (1991), a history leaves more to the shorter one the more distinct words follow it.
    """
    given_up = [(level > 0) * _UNLISTED * (level[level > 0].min() if level.any() else 0.0) for level in counts]
    return _interpolated(table, counts, given_up, floor)
