"""Rewrite written text as sentences of the words that a reader would say, and English in American spelling."""

import re
from collections.abc import Container, Iterable, Iterator
from functools import lru_cache

from smallvoice.lexicon.language import ENGLISH, Language
from smallvoice.lm.ngram import Ngram
from smallvoice.text.english.cmudict import has_word
from smallvoice.text.english.spelling import american
from smallvoice.text.written import spoken_words

_NO_END = "".join(rf"(?<!\b{title})" for title in ("Mr", "Mrs", "Ms", "Dr", "St", "Prof", "Capt", "[A-HJ-Z]"))
_QUOTES = "\"'\u2018\u2019\u201c\u201d"
_SENTENCE_END = re.compile(rf"(?=[.!?\u2026]){_NO_END}[.!?\u2026]+[{_QUOTES})]*\s+(?=[{_QUOTES}(]*[A-Z0-9])")
# A full stop after a digit marks an ordinal in many languages.
_ANY_SENTENCE_END = re.compile(r"(?:(?<!\d)\.|[!?\u2026\u061f\u0964])[^\w\s]*\s+|[\u3002\uff01\uff1f]+")


def split_sentences(paragraph: str, language: Language = ENGLISH) -> list[str]:
    return (_SENTENCE_END if language.is_english else _ANY_SENTENCE_END).split(" ".join(paragraph.split()))


@lru_cache(maxsize=1 << 18)
def one_spelling(word: str) -> str:
    """Return a word's American spelling, if CMUdict has it.

    A recognizer cannot tell two spellings apart, and they would halve each other's counts.
    """
    return american(word) if has_word(american(word)) else word


def spoken_sentences(
    written: Iterable[str], language: Language = ENGLISH, known: Container[str] = ()
) -> Iterator[Ngram]:
    """Yield the spoken words of each sentence that has any. Text without spaces is cut into the `known` words."""
    if not language.is_english:
        known = known if language.is_unspaced else ()
        return filter(None, (tuple(spoken_words(sentence, language, known)) for sentence in written))
    return filter(None, (tuple(map(one_spelling, spoken_words(sentence))) for sentence in written))
