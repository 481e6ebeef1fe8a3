"""Rewrite written English as sentences of the words that a reader would say, in American spelling."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from smallvoice.lm.ngram import Ngram
from smallvoice.text.english.cmudict import has_word
from smallvoice.text.english.spelling import american
from smallvoice.text.written import spoken_words

_NO_END = "".join(rf"(?<!\b{title})" for title in ("Mr", "Mrs", "Ms", "Dr", "St", "Prof", "Capt", "[A-HJ-Z]"))
_QUOTES = "\"'\u2018\u2019\u201c\u201d"
_SENTENCE_END = re.compile(rf"(?=[.!?\u2026]){_NO_END}[.!?\u2026]+[{_QUOTES})]*\s+(?=[{_QUOTES}(]*[A-Z0-9])")


def split_sentences(paragraph: str) -> list[str]:
    return _SENTENCE_END.split(" ".join(paragraph.split()))


@lru_cache(maxsize=1 << 18)
def one_spelling(word: str) -> str:
    """Return a word's American spelling, if CMUdict has it.

    A recognizer cannot tell two spellings apart, and they would halve each other's counts.
    """
    return american(word) if has_word(american(word)) else word


def spoken_sentences(written: Iterable[str]) -> Iterator[Ngram]:
    """Yield the spoken words of each sentence that has any."""
    return filter(None, (tuple(map(one_spelling, spoken_words(sentence))) for sentence in written))
