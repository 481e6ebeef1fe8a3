"""Prune n-grams by relative entropy (Stolcke 1998), and make a back-off model of those that are left."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from smallvoice.lm.ngram import NgramModel
from smallvoice.lm.table import ByOrder, Estimate, Table

Kept = list[NDArray[np.bool_]]
_TINY = 1e-12  # what is left to a history whose n-grams cover the vocabulary


def _left_over(table: Table, probabilities: ByOrder, kept: Kept, depth: int) -> tuple[NDArray, NDArray]:
    """Return 1 - Σ P(w | h) and 1 - Σ P(w | h') over each history h's kept n-grams. Their ratio is its back-off."""
    own, lower = probabilities[depth], probabilities[depth - 1][table.levels[depth].suffix]
    left, left_below = (np.maximum(1 - table.sum_by_history(depth, p * kept[depth]), _TINY) for p in (own, lower))
    return left, left_below


def entropy_rises(table: Table, probabilities: ByOrder, kept: Kept, frequencies: NDArray[np.float64]) -> ByOrder:
    """Return, for each n-gram, the relative entropy between the model and the model without it. Unigrams get inf.

        -P(h) [P(w | h) log(b'(h) P(w | h') / P(w | h)) + (1 - Σ P(v | h)) log(b'(h) / b(h))]

    b and b' are the back-off weights before and after. P(h) starts from the words' `frequencies`, since Kneser-Ney's
    unigrams are no estimate of how often a word occurs (Chelba et al. 2010).
    """
    rises, marginals = [np.full(len(frequencies), np.inf)], frequencies
    for depth, level in enumerate(table.levels[1:], 1):
        own, lower = (np.maximum(p, _TINY) for p in (probabilities[depth], probabilities[depth - 1][level.suffix]))
        left, left_below = (each[level.history] for each in _left_over(table, probabilities, kept, depth))
        after = (left + own) / (left_below + lower)
        change = own * np.log(after * lower / own) + left * np.log(after * left_below / left)
        rises.append(-marginals[level.history] * change)
        marginals = marginals[level.history] * own
    return rises


def prune(table: Table, rises: ByOrder, kept: Kept, most: int) -> Kept:
    """Mark all the kept unigrams, and the n-grams that matter most, up to `most` in all.

    An n-gram that stays keeps its history and its suffix.
    """
    worth = [np.where(keep, rise, -np.inf) for rise, keep in zip(rises, kept, strict=True)]
    for depth in range(len(worth) - 1, 1, -1):
        for shorter in (table.levels[depth].history, table.levels[depth].suffix):
            np.maximum.at(worth[depth - 1], shorter, worth[depth])
    everything = np.concatenate(worth)
    if len(everything) <= most:
        return kept
    threshold = np.partition(everything, -most - 1)[-most - 1]
    return [kept[0], *(level > threshold for level in worth[1:])]


def backoff_model(table: Table, probabilities: ByOrder, kept: Kept, words: Sequence[str]) -> NgramModel:
    """Return the model of the kept n-grams, with back-off weights that make each history's probabilities sum to 1."""
    backoffs = [np.divide(*_left_over(table, probabilities, kept, depth)) for depth in range(1, len(kept))]
    return table.model(Estimate(probabilities, [np.ones(1), *backoffs]), list(map(np.flatnonzero, kept)), words)
