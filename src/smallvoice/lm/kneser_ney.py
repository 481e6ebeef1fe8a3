"""Estimate interpolated Kneser-Ney models (Kneser and Ney 1995), with one discount for each order or with three."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from smallvoice.lm.ngram import BEGIN, END, NEVER, Ngram, NgramModel
from smallvoice.lm.table import ByOrder, Estimate, Table, ngram_table

Discounts = Literal[1, 3]
_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)  # for a text that is too small to estimate them
_LARGEST_SINGLE_DISCOUNT = 0.95  # an n-gram that was seen once must keep some of its count


def _discounts(counts: NDArray[np.float64], number: Discounts) -> Sequence[float]:
    """Return the discounts D(c) for the counts c from 1 to `number`. The last one serves all higher counts too.

        D(c) = c - (c + 1) Y n(c + 1) / n(c),    Y = n(1) / (n(1) + 2 n(2))    Chen and Goodman 1999

    n(c) n-grams have the count c. D(1) comes to Y, which is Kneser and Ney's single discount.
    """
    n = np.bincount(np.minimum(counts, 5).astype(int), minlength=6).tolist()
    if number == 1 and n[1]:
        return [min(n[1] / (n[1] + 2 * n[2]), _LARGEST_SINGLE_DISCOUNT)]
    found = [c - (c + 1) * n[1] / (n[1] + 2 * n[2]) * n[c + 1] / n[c] for c in (1, 2, 3)] if all(n[1:5]) else [0]
    return found if min(found) > 0 else _FALLBACK_DISCOUNTS[:number]


def kneser_ney_estimate(table: Table, counts: ByOrder, discounts: Discounts) -> Estimate:
    """Estimate the probability of every n-gram of the table from one text's counts, by interpolated Kneser-Ney.

        P(w | h) = (c(h w) - D(c(h w))) / c(h) + b(h) P(w | h'),    b(h) = Σ_v D(c(h v)) / c(h)

    c(h) is the sum of c(h v) over all words v, and h' is h without its first word. Below the highest order, c counts
    the distinct words that precede an n-gram, unless it begins a sentence. Three `discounts` give modified Kneser-Ney.
    """
    counts = list(counts)
    for depth in range(len(counts) - 1, 0, -1):
        continued = table.levels[depth].suffix[counts[depth] > 0]
        counts[depth - 1] = counts[depth - 1] + np.bincount(continued, minlength=len(counts[depth - 1]))
    given_up = [np.take([0, *_discounts(level, discounts)], level.astype(int), mode="clip") for level in counts]
    return table.interpolate([level - less for level, less in zip(counts, given_up, strict=True)], given_up)


def kneser_ney(
    sentences: Iterable[Sequence[str]], vocabulary: Iterable[str], order: int, discounts: Discounts = 1
) -> NgramModel:
    """Estimate a Kneser-Ney model of the sentences, in which each of their words and of `vocabulary` is possible."""
    tokens = [word for sentence in sentences for word in (BEGIN, *sentence, END)]
    words = [BEGIN, *sorted({*vocabulary, *tokens, END} - {BEGIN})]
    numbers = {word: number for number, word in enumerate(words)}
    text, places = np.fromiter(map(numbers.__getitem__, tokens), np.int64), np.arange(len(tokens))
    positions = places - np.maximum.accumulate(places * (text == numbers[BEGIN]))
    table = ngram_table(text, positions, len(words), order)
    rows = [np.arange(len(level)) for level in table.levels]
    if order > 1:  # a model file lists its bigrams in the order of the text
        rows[-1] = np.argsort(np.unique(table.row[table.depth == order - 1], return_index=True)[1])
    return table.model(kneser_ney_estimate(table, table.counts(np.flatnonzero(positions)), discounts), rows, words)


def word_loop(words: Iterable[str]) -> NgramModel:
    """Return a model of any string of the words, in which each of them, and the end, is equally likely."""
    return kneser_ney([], words, 1)


def isolated_words(words: Iterable[str]) -> NgramModel:
    """Return a model of exactly one of the words, each equally likely. It is a bigram that never backs off."""
    vocabulary = sorted(set(words))
    probabilities: dict[Ngram, float] = {(word,): NEVER for word in (BEGIN, END, *vocabulary)}
    for word in vocabulary:
        probabilities[BEGIN, word] = -math.log10(len(vocabulary))
        probabilities[word, END] = 0.0
    return NgramModel(2, probabilities, {(word,): NEVER for word in (BEGIN, *vocabulary)})
