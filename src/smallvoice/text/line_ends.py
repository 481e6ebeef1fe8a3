"""Join words that a hyphen at the end of a line has split, as in text copied from a page."""

import re

from smallvoice.lexicon.language import ENGLISH, Language
from smallvoice.text.english.cmudict import has_word

_BREAK = r"[-\u2010\u00ad][^\S\n]*\n[^\S\n]*"
_SPLIT_WORD = re.compile(rf"(?<![^\W\d_])([^\W\d_]++)({_BREAK})(?=([^\W\d_]+))")
_SPLIT_WORD_AND_SPACE = re.compile(rf"((?<=[^\W\d_]){_BREAK}[^\W\d_]\S*+)[^\S\n]++(?=\S)")


def join_split_words(text: str, language: Language = ENGLISH) -> str:
    """Join the words that a line's end has split, so that `noth-` and `ing` become `nothing`.

    The hyphen stays between two English words that make no word together, and in other languages before a capital.
    """

    def joined(match: re.Match[str]) -> str:
        head, hyphen, tail = match[1], match[2][0], match[3]
        if language.is_english:
            is_compound = not has_word(head + tail) and has_word(head) and has_word(tail)
        else:
            is_compound = tail.istitle()
        return head + hyphen * (is_compound and hyphen != "\u00ad")

    return _SPLIT_WORD.sub(joined, text) if re.search(_BREAK, text) else text


def whole_word_lines(text: str, language: Language = ENGLISH) -> list[str]:
    """Return a text's lines. A word that was split at the end of one stands there whole."""
    return join_split_words(_SPLIT_WORD_AND_SPACE.sub("\\1\n", text), language).split("\n")


def one_line(text: str) -> str:
    return " ".join(join_split_words(text).split())
