"""Interpolated Kneser-Ney estimation (Kneser and Ney 1995), with one discount for each order."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from smallvoice.search.ngram import BEGIN, END, NEVER, Ngram, NgramModel


def _counts(sentences: Iterable[Sequence[str]], order: int) -> list[Counter[Ngram]]:
    """By order. Below the highest, an n-gram counts once for each distinct word that precedes it."""
    counts: list[Counter[Ngram]] = [Counter() for _ in range(order)]
    for words in sentences:
        marked = (BEGIN, *words, END)
        for end in range(2, len(marked) + 1):
            ngram = marked[max(end - order, 0) : end]
            counts[len(ngram) - 1][ngram] += 1
    for length in range(order - 1, 0, -1):
        counts[length - 1].update(ngram[1:] for ngram in counts[length])
    return counts


def _discount(counts: Counter[Ngram]) -> float:
    frequencies = Counter(counts.values())
    return min(frequencies[1] / (frequencies[1] + 2 * frequencies[2]), 0.95) if frequencies[1] else 0.5


def kneser_ney(sentences: Iterable[Sequence[str]], vocabulary: Iterable[str], order: int) -> NgramModel:
    """A model over the words of `vocabulary` and of `sentences`, in which each is possible everywhere."""
    counts = _counts(sentences, order)
    words = sorted({*vocabulary, END, *(word for (word,) in counts[0])})
    probabilities: dict[Ngram, float] = {}
    spare: dict[Ngram, float] = {(): 1.0}  # by history, the probability left to the shorter history
    for length, level in enumerate(counts, 1):
        discount = _discount(level)
        totals: Counter[Ngram] = Counter()
        kinds: Counter[Ngram] = Counter()
        for ngram, count in level.items():
            totals[ngram[:-1]] += count
            kinds[ngram[:-1]] += 1
        spare |= {history: discount * kinds[history] / total for history, total in totals.items()}
        for ngram in level if length > 1 else [(word,) for word in words]:
            lower = probabilities[ngram[1:]] if length > 1 else 1 / len(words)
            own = (level[ngram] - discount) / totals[ngram[:-1]] if ngram in level else 0.0
            probabilities[ngram] = own + spare[ngram[:-1]] * lower
    return NgramModel(
        order,
        {(BEGIN,): NEVER} | {ngram: math.log10(value) for ngram, value in probabilities.items()},
        {history: math.log10(value) for history, value in spare.items() if history},
    )


def word_loop(words: Iterable[str]) -> NgramModel:
    """Any string of the words, with each of them, and the end, equally likely."""
    return kneser_ney([], words, 1)
