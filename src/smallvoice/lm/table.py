"""Number the n-grams of a text, so that any counts or probabilities of them are one array for each order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from smallvoice.lm.ngram import NEVER, Ngram, NgramModel

Indices = NDArray[np.int64]
ByOrder = list[NDArray[np.float64]]  # a value for each n-gram of a table, the unigrams' first


class Estimate(NamedTuple):
    probabilities: ByOrder
    backoffs: ByOrder  # for each order, the weight of each of its histories, which are the rows of the order below


@dataclass(frozen=True)
class Level:
    """These are the n-grams of one order.

    Their histories and suffixes are rows of the order below, or 0 for unigrams.
    """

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
        """Sum a value of each n-gram of a level by its history, which is a row of the level below."""
        histories = len(self.levels[depth - 1]) if depth else 1
        return np.bincount(self.levels[depth].history, values, histories).astype(float)

    def counts(self, tokens: Indices, weights: NDArray | None = None) -> ByOrder:
        """Count how often each n-gram is the longest that ends in one of these tokens."""
        depths, rows = self.depth[tokens], self.row[tokens]
        weights = np.ones(len(tokens)) if weights is None else weights
        return [
            np.bincount(rows[depths == depth], weights[depths == depth], len(level)).astype(float)
            for depth, level in enumerate(self.levels)
        ]

    def at_tokens(self, values: ByOrder, tokens: Indices) -> NDArray[np.float64]:
        """Return the value of the longest n-gram that ends in each of these tokens."""
        starts = np.cumsum([0, *map(len, self.levels)])
        return np.concatenate(values)[starts[self.depth[tokens]] + self.row[tokens]]

    def interpolate(self, kept: ByOrder, given_up: ByOrder) -> Estimate:
        """Turn the counts that n-grams keep, and those that they give up to shorter histories, into probabilities.

            P(w | h) = (kept(h w) + Σ_v given_up(h v) P(w | h')) / Σ_v (kept + given_up)(h v)

        h' is h without its first word. Below the unigrams, all words are equally likely but word 0, the start mark.
        """
        found, words = Estimate([], []), self.levels[0].word
        for depth, level in enumerate(self.levels):
            lower = found.probabilities[-1][level.suffix] if depth else (words > 0) / (len(words) - 1)
            spare = self.sum_by_history(depth, given_up[depth])
            total = self.sum_by_history(depth, kept[depth]) + spare
            spare[total == 0] = total[total == 0] = 1  # an unseen history leaves everything to the shorter one
            found.probabilities.append((kept[depth] + spare[level.history] * lower) / total[level.history])
            found.backoffs.append(spare / total)
        return found

    def model(self, estimate: Estimate, rows: Sequence[Indices], words: Sequence[str]) -> NgramModel:
        """Return the back-off model of these rows of each level, which must include their histories."""
        model, names = NgramModel(len(self.levels), {}, {}), dict[int, Ngram]({0: ()})
        for level, chosen, probabilities, backoffs in zip(self.levels, rows, *estimate, strict=True):
            histories, weights = level.history[chosen].tolist(), np.log10(backoffs).tolist()
            model.backoffs.update((names[row], weights[row]) for row in dict.fromkeys(histories) if names[row])
            parts = zip(chosen.tolist(), histories, level.word[chosen].tolist(), strict=True)
            names = {row: (*names[history], words[word]) for row, history, word in parts}
            values = np.log10(np.maximum(probabilities[chosen], 10**NEVER))
            model.probabilities.update(zip(names.values(), values.tolist(), strict=True))
        return model


def ngram_table(words: Indices, positions: Indices, vocabulary_size: int, order: int) -> Table:
    """List a text's n-grams. `words` has the number of each token's word, and `positions` its place in its sentence."""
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
