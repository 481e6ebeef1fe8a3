"""Interpolated Kneser-Ney estimation (Kneser and Ney 1995), with one discount for each order."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from smallvoice.lm.ngram import BEGIN, END, NEVER, Ngram, NgramModel


def _counts(sentences: Iterable[Sequence[str]], order: int) -> list[Counter[Ngram]]:
    """The n-gram counts by order. Below the highest they are continuation counts: of the distinct words that precede.

    An n-gram that begins a sentence has no word before it, and keeps its plain count.
    """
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
    """D = n1 / (n1 + 2 n2), where n1 n-grams have a count of 1 and n2 of 2. It is at most 0.95, and 0.5 if n1 is 0."""
    frequencies = Counter(counts.values())
    return min(frequencies[1] / (frequencies[1] + 2 * frequencies[2]), 0.95) if frequencies[1] else 0.5


def kneser_ney(sentences: Iterable[Sequence[str]], vocabulary: Iterable[str], order: int) -> NgramModel:
    """An interpolated Kneser-Ney model (Kneser and Ney 1995) over the words of `vocabulary` and of `sentences`.

        P(w | h) = max(c(h w) - D, 0) / c(h) + b(h) P(w | h'),    b(h) = D n(h) / c(h)

    c(h w) comes from `_counts`, and c(h) is its sum over the n(h) distinct words that follow the history h. D is the
    order's discount, and h' is h without its first word. Below the unigrams lies the uniform distribution, so each
    word is possible everywhere. The result holds log10 P, and log10 b as its back-off weights.
    """
    counts = _counts(sentences, order)
    words = sorted({*vocabulary, END, *(word for (word,) in counts[0])})
    probabilities: dict[Ngram, float] = {}
    backoffs: dict[Ngram, float] = {(): 1.0}  # by history, the probability left to the shorter history
    for length, level in enumerate(counts, 1):
        discount = _discount(level)
        totals: Counter[Ngram] = Counter()
        followers: Counter[Ngram] = Counter()
        for ngram, count in level.items():
            totals[ngram[:-1]] += count
            followers[ngram[:-1]] += 1
        backoffs |= {history: discount * followers[history] / total for history, total in totals.items()}
        ngrams = list(level) if length > 1 else [(word,) for word in words]  # unseen words get unigrams too
        for ngram in ngrams:
            lower = probabilities[ngram[1:]] if length > 1 else 1 / len(words)
            discounted = (level[ngram] - discount) / totals[ngram[:-1]] if ngram in level else 0.0
            probabilities[ngram] = discounted + backoffs[ngram[:-1]] * lower
    return NgramModel(
        order,
        {(BEGIN,): NEVER} | {ngram: math.log10(value) for ngram, value in probabilities.items()},
        {history: math.log10(value) for history, value in backoffs.items() if history},
    )


def word_loop(words: Iterable[str]) -> NgramModel:
    """Any string of the words, with each of them, and the end, equally likely."""
    return kneser_ney([], words, 1)


def isolated_words(words: Iterable[str]) -> NgramModel:
    """Exactly one of the words, each equally likely: a bigram that never backs off."""
    vocabulary = sorted(set(words))
    probabilities: dict[Ngram, float] = {(word,): NEVER for word in (BEGIN, END, *vocabulary)}
    for word in vocabulary:
        probabilities[BEGIN, word] = -math.log10(len(vocabulary))
        probabilities[word, END] = 0.0
    return NgramModel(2, probabilities, {(word,): NEVER for word in (BEGIN, *vocabulary)})
