"""Keep the sentences of test sets out of a language model's text."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import chain

import numpy as np

from smallvoice.lm.ngram import Ngram

_DISTINCTIVE = 6  # words; a shorter run, such as "I don't know", turns up in other sentences by chance


def without_sentences(text: Sequence[Ngram], banned: Iterable[Ngram]) -> list[Ngram]:
    """Return the sentences that are not banned, and hold no part of a long banned one, wherever the text cuts it."""
    whole = set(banned)
    by_start = defaultdict(list)
    for sentence in whole:
        if len(sentence) >= _DISTINCTIVE:
            by_start[sentence[:_DISTINCTIVE]].append(sentence)
    words, ends = tuple(chain.from_iterable(text)), np.cumsum([len(sentence) for sentence in text])
    touched: set[int] = set()
    for start in range(len(words) if by_start else 0):
        for sentence in by_start.get(words[start : start + _DISTINCTIVE], ()):
            if words[start : start + len(sentence)] == sentence:
                first, last = np.searchsorted(ends, [start, start + len(sentence) - 1], side="right")
                touched.update(range(first, last + 1))
    return [sentence for index, sentence in enumerate(text) if index not in touched and sentence not in whole]


def without_digests(text: Sequence[Ngram], digests: Collection[str]) -> list[Ngram]:
    """Drop the sentences that have these digests, which stand for test sentences that a recipe may not quote.

    A digest is the first 16 hex digits of the SHA-256 of the words, with spaces between them.
    """
    return [s for s in text if not digests or hashlib.sha256(" ".join(s).encode()).hexdigest()[:16] not in digests]
