"""The n-grams of all sources, numbered, so that a source's counts or probabilities are one array for each order."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]
ByOrder = list[NDArray[np.float64]]  # a value for each n-gram of a table, the unigrams' first


@dataclass(frozen=True)
class Level:
    """The n-grams of one order. Their histories and suffixes are rows of the order below, or 0 for unigrams."""

    history: Indices  # the n-gram without its last word
    suffix: Indices  # without its first word
    word: Indices  # its last word

    def __len__(self) -> int:
        return len(self.word)


@dataclass(frozen=True)
class Table:
    levels: list[Level]
    # For each token of the text, the longest n-gram that ends in it:
    depth: Indices  # its level
    row: Indices  # and its row there

    def sum_by_history(self, depth: int, values: NDArray) -> NDArray[np.float64]:
        """From a value for each n-gram of a level, one for each row of the level below."""
        histories = len(self.levels[depth - 1]) if depth else 1
        return np.bincount(self.levels[depth].history, values, histories).astype(float)

    def counts(self, tokens: Indices, weights: NDArray | None = None) -> ByOrder:
        """How often each n-gram is the longest that ends in one of these tokens."""
        depths, rows = self.depth[tokens], self.row[tokens]
        weights = np.ones(len(tokens)) if weights is None else weights
        return [
            np.bincount(rows[depths == depth], weights[depths == depth], len(level)).astype(float)
            for depth, level in enumerate(self.levels)
        ]

    def at_tokens(self, values: ByOrder, tokens: Indices) -> NDArray[np.float64]:
        starts = np.cumsum([0, *map(len, self.levels)])
        return np.concatenate(values)[starts[self.depth[tokens]] + self.row[tokens]]


def ngram_table(words: Indices, positions: Indices, vocabulary_size: int, order: int) -> Table:
    """`words` are the numbers of the text's tokens, and `positions` count from 0 within each sentence."""
    root = np.zeros(vocabulary_size, np.int64)
    levels, row = [Level(root, root, np.arange(vocabulary_size))], words.copy()
    for depth in range(1, order):
        tokens = np.flatnonzero(positions >= depth)
        keys, rows = np.unique(row[tokens - 1] * vocabulary_size + words[tokens], return_inverse=True)
        suffix = np.empty_like(keys)
        suffix[rows] = row[tokens]
        levels.append(Level(keys // vocabulary_size, suffix, keys % vocabulary_size))
        row[tokens] = rows
    return Table(levels, np.minimum(positions, order - 1), row)
