"""Split running text into its written words, each with the ways to say it."""

import re
import unicodedata
from collections.abc import Container
from functools import lru_cache
from typing import NamedTuple

from smallvoice.io.text import normalise_word
from smallvoice.lexicon.language import ENGLISH, Language
from smallvoice.text.context import in_context
from smallvoice.text.english.abbreviations import ABBREVIATIONS, AFTER_NUMBER, SIGNS
from smallvoice.text.english.cmudict import has_word
from smallvoice.text.line_ends import join_split_words
from smallvoice.text.numerals import numeral_forms
from smallvoice.text.spoken_forms import ADDRESS, SpokenForm, Token, is_tag, spoken_forms

_ZERO_WIDTH_SPACE = "\u200b"
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")  # as in text saved from a terminal
_TAG = re.compile(r"(<[^<>]+>|\[[^\[\]]+\])")
# What parts two words without a space. Between digits, several of these signs belong to the numeral.
_SEPARATOR = re.compile(
    r"""(?: -{2,} | \.{2,} | [\u2014\u2015\u2026;!?"\u201c\u201d«»()\[\]{}<>_*|\\•\u3001\u3002\uff0c]
          | (?<![0-9])[,:/\u2012\u2013] | [,:/\u2012\u2013](?![0-9$£€]) | (?<=[^\W\d_]{2})\.(?=[^\W\d_]) )+""",
    re.VERBOSE,
)


class Written(NamedTuple):
    words: list[str]  # split at white space
    positions: list[int]  # each token's, among them


def split_text(text: str, known: Container[str] = (), language: Language = ENGLISH) -> Written:
    """Split text at white space, and find the word that each of its tokens comes from."""
    words = (text := join_split_words(text, language)).split()
    if language.is_english:
        counts = [len(_tokens_of(word, known)) for word in words]
    else:
        counts = [len(pieces) for pieces in language.split(text, known)]
    return Written(words, [position for position, count in enumerate(counts) for _ in range(count)])


def with_spaces(text: str, known: Container[str], language: Language) -> str:
    """Return a text with a space between any two words, as a script without spaces needs. Its lines stay."""
    if language.is_english:
        return text

    def spaced(chunk: re.Match[str]) -> str:
        words = language.split(chunk[0], known)[0]
        return " ".join(words) if len(words) > 1 else chunk[0]

    return re.sub(r"\S+", spaced, text)


def tokens(text: str, known: Container[str] = (), language: Language = ENGLISH) -> list[Token]:
    """Split text into tokens, each with its spoken forms.

    A word that is `known`, such as one in the user's lexicon, is neither split nor spelt out.
    """
    text = join_split_words(text, language)
    if not language.is_english:
        return [token_of(written, known, language) for chunk in language.split(text, known) for written in chunk]
    return in_context([token for chunk in text.split() for token in _tokens_of(chunk, known)], known)


def token_of(written: str, known: Container[str], language: Language) -> Token:
    """Return the token of one word of another language than English, where only numerals and hyphens have rules."""
    word = language.key(written)
    forms = numeral_forms(word, language, may_be_ordinal=written.rstrip(",").endswith("."))
    if word in known or is_tag(word):
        # A numeral that a model was trained on has only the forms that its training text called for.
        return Token(written, word, ((word,), *(forms if written.rstrip(",").endswith(".") else ())))
    if not forms and "-" in word and language.locale and not language.keeps_signs and not word[-1].isdigit():
        parts = language.keys(word.replace("-", " "))
        said = tuple(each for part in parts for each in token_of(part, known, language).forms[0])
        forms = (said, (word.replace("-", ""),))
    return Token(written, word, forms or ((word,),))


def _tokens_of(chunk: str, known: Container[str]) -> list[Token]:
    if known and (word := _word(chunk)) in known:
        return [Token(chunk, word, ((word,),))]
    return [each._replace(forms=((each.word,),)) if each.word in known else each for each in _split(chunk)]


def spoken_words(text: str, language: Language = ENGLISH, known: Container[str] = ()) -> list[str]:
    """Return a text's likeliest spoken form: normalised words without tags, and in English without accents."""
    return [word for token in tokens(text, known, language) for word in plain_words(token.forms[0], language)]


@lru_cache(1 << 17)
def plain_words(form: SpokenForm, language: Language = ENGLISH) -> SpokenForm:
    """Return a spoken form without tags, and in English with the letter `A.` as `A`."""
    words = (word for word in form if not is_tag(word))
    return tuple(word.replace(".", "").rstrip("'") if language.is_english else word for word in words)


def _word(written: str) -> str:
    """Return a written word as a lexicon holds it, or "" if nothing in it is said."""
    if any(sign.isalnum() for sign in written):
        return normalise_word(written)
    sign = written.strip(".,;:!?()")
    return sign if sign in SIGNS or unicodedata.normalize("NFKC", sign) in SIGNS else ""


def _visible(chunk: str) -> str:
    """Remove invisible characters. A zero-width space becomes a space if it parts words that make none together."""
    chunk = _COLOUR_CODE.sub("", chunk)
    hidden = {sign for sign in chunk if unicodedata.category(sign) in ("Cf", "Cc") or "\ufe00" <= sign <= "\ufe0f"}
    parts = chunk.translate(dict.fromkeys(map(ord, hidden - {_ZERO_WIDTH_SPACE}))).split(_ZERO_WIDTH_SPACE)
    words = list(filter(None, map(normalise_word, parts)))
    is_apart = len(words) > 1 and not has_word("".join(words)) and all(map(has_word, words))
    return (" " * is_apart).join(parts)


@lru_cache(1 << 18)
def _split(chunk: str) -> tuple[Token, ...]:
    """Return the tokens of a stretch of text that has no spaces."""
    pieces: list[str] = []
    for stretch in (chunk if chunk.isascii() and chunk.isprintable() else _visible(chunk)).split():
        for number, part in enumerate(_TAG.split(stretch)):
            pieces += [part] if number % 2 else _pieces(part)
    return tuple(Token(piece, word, spoken_forms(word)) for piece in pieces if (word := _word(piece)))


def _pieces(stretch: str) -> list[str]:
    """Split a stretch at the punctuation that parts words. Only that at its two ends stays on them."""
    word = _word(stretch)
    if word in ABBREVIATIONS or word.lstrip("0123456789") in AFTER_NUMBER or ADDRESS.fullmatch(word):
        return [stretch]
    pieces, start = [], 0
    said = [place for place, sign in enumerate(stretch) if sign.isalnum()] or [0]
    for match in _SEPARATOR.finditer(stretch):
        if said[0] < match.start() < said[-1]:
            pieces.append(stretch[start : match.start()])
            start = match.end()
    return [*pieces, stretch[start:]]
