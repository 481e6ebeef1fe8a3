"""Make a small n-gram model for one utterance, by biasing the general one towards a draft."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from smallvoice.lm.ngram import BEGIN, END, NEVER, Ngram, NgramModel
from smallvoice.lm.ngram_trie import NgramTrie

ORDER = 3
_COMMON = 40  # words that may always be said
_ANYWHERE = 0.3  # of the trust in a word, that it is said at all, whatever the words before it


class Sentence(NamedTuple):
    words: Sequence[str]
    trust: Sequence[float]  # below 1, for each word and then for the sentence's end
    posterior: float


class GeneralLm:
    def __init__(self, trie: NgramTrie) -> None:
        self._trie, self._labels = trie, {word: label for label, word in enumerate(trie.vocabulary, 1)}

    @cached_property
    def _unigrams(self) -> np.ndarray:
        return self._trie.probabilities[1 : len(self._labels) + 1]

    @cached_property
    def _common(self) -> list[str]:
        likeliest = np.argsort(-self._unigrams, kind="stable")[:_COMMON]
        return [word for number in likeliest if (word := self._trie.vocabulary[number])[0] not in "<["]

    def restricted_to(self, words: Collection[str]) -> NgramModel:
        """Return the n-grams of these words and the commonest, with their probabilities unchanged.

        A word that the model lacks is as likely as its rarest one.
        """
        trie, words = self._trie, {*words, *self._common, BEGIN, END}
        is_wanted = np.zeros(len(self._labels) + 1, bool)
        is_wanted[[self._labels[word] for word in words if word in self._labels]] = True
        is_kept, ngrams = np.zeros(len(trie.labels), bool), dict[int, Ngram]({0: ()})
        is_kept[0], edges = True, np.cumsum(trie.sizes[: ORDER + 1])
        probabilities, backoffs = {}, {}
        for order, (low, high) in enumerate(pairwise(edges), 1):
            is_kept[low:high] = is_wanted[trie.labels[low:high]] & is_kept[trie.parents[low:high]]
            entries = low + np.flatnonzero(is_kept[low:high])
            columns = (trie.parents, trie.labels, trie.probabilities, trie.backoffs)
            rows = zip(entries.tolist(), *(each[entries].tolist() for each in columns), strict=True)
            for entry, parent, label, probability, backoff in rows:
                ngrams[entry] = ngram = (*ngrams[parent], trie.vocabulary[label - 1])
                probabilities[ngram] = probability
                if order < len(edges) - 1:
                    backoffs[ngram] = backoff
        rarest = float(self._unigrams[self._unigrams > NEVER].min())
        return NgramModel(ORDER, {(word,): rarest for word in sorted(words)} | probabilities, backoffs)


def biased(general: NgramModel, sentences: Iterable[Sentence]) -> NgramModel:
    """Mix the sentences' n-grams into the general model, which must have their words.

        P(w | h) = D(w | h) + (1 - Σ_v D(v | h)) R(w | h),    D(w | h) = Σ posterior · trust / Σ posterior

    The upper sum is over the places at which w follows h in the sentences, and the lower over those of h. R backs off
    to P as the general model would. Where that model lists the n-gram, R is the greater of the two, so that the
    draft's words lose nothing by being common. The probabilities may therefore sum to a little over 1.
    """
    trusted, seen = defaultdict[Ngram, float](float), defaultdict[Ngram, float](float)
    for words, trust, posterior in sentences:
        padded = (BEGIN, *words, END)
        for place, own in enumerate(trust, 2):
            for length in range(1, min(ORDER, place) + 1):
                ngram = padded[place - length : place]
                trusted[ngram] += posterior * own * (_ANYWHERE if length == 1 else 1)
                seen[ngram[:-1]] += posterior
    shares = {ngram: mass / seen[ngram[:-1]] for ngram, mass in trusted.items() if mass}
    left = dict.fromkeys(seen, 1.0)
    for ngram, share in shares.items():
        left[ngram[:-1]] -= share

    backoffs = dict(general.backoffs)
    for history in filter(None, left):
        backoffs[history] = backoffs.get(history, 0.0) + math.log10(left[history])
    model = NgramModel(ORDER, {}, backoffs)
    for ngram in sorted({*general.probabilities, *trusted}, key=len):
        history, rest = ngram[:-1], general.probabilities.get(ngram, NEVER)
        if history:
            rest = max(rest, general.backoffs.get(history, 0.0) + model.log10_probability(history[1:], ngram[-1]))
        model.probabilities[ngram] = math.log10(shares.get(ngram, 0.0) + left.get(history, 1.0) * 10**rest)
    return model
