"""Running text into its written words, each with the ways to say it."""

import re
import unicodedata
from collections.abc import Container, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from smallvoice.io.cmudict import has_word
from smallvoice.io.line_ends import join_split_words
from smallvoice.io.text import fold_case, lexicon_key, normalise_word
from smallvoice.text.abbreviations import ABBREVIATIONS, AFTER_NUMBER, AMBIGUOUS, BEFORE_NUMBER, SIGNS
from smallvoice.text.numerals import CURRENCIES, MONTHS, ROMAN, numeral_readings, ordinal_readings
from smallvoice.text.readings import ADDRESS, Reading, is_tag, readings, roman_readings, unit_readings

_ZERO_WIDTH_SPACE = "\u200b"
_TAG = re.compile(r"(<[^<>]+>|\[[^\[\]]+\])")
# What parts two words without a space. Between digits, several of these signs belong to the numeral.
_SEPARATOR = re.compile(
    r"""(?: -{2,} | \.{2,} | [\u2014\u2015\u2026;!?"\u201c\u201d«»()\[\]{}<>_*|\\•\u3001\u3002\uff0c]
          | (?<![0-9])[,:/\u2012\u2013] | [,:/\u2012\u2013](?![0-9$£€]) | (?<=[^\W\d_]{2})\.(?=[^\W\d_]) )+""",
    re.VERBOSE,
)
_SCALES = ("THOUSAND", "MILLION", "BILLION", "TRILLION")
_NUMBERED = ("CHAPTER", "PART", "BOOK", "ACT", "SCENE", "VOLUME", "WAR")


class Token(NamedTuple):
    written: str  # as the user spelt it, with its punctuation
    word: str  # in upper case, and without the punctuation at its ends that is not said
    readings: tuple[Reading, ...]  # the likeliest first

    @property
    def key(self) -> str:
        """The spelling under which a lexicon holds it."""
        return lexicon_key(self.word)


def tokens(text: str, known: Container[str] = ()) -> list[Token]:
    """A word that is `known`, such as one in the user's lexicon, is neither split nor spelt out."""
    found: list[Token] = []
    for chunk in join_split_words(text).split():
        if known and (word := _word(chunk)) and word in known:
            found.append(Token(chunk, word, ((word,),)))
        else:
            found += (_with_own_entry(token, known) for token in _split(chunk)) if known else _split(chunk)
    return list(_in_context(found))


def spoken_words(text: str) -> list[str]:
    """The likeliest reading: upper-case words without punctuation, accents or tags, and with numerals spelt out."""
    return [word for token in tokens(text) for word in plain_words(token.readings[0])]


@lru_cache(1 << 17)
def plain_words(reading: Reading) -> Reading:
    """Without tags, and with the letter `A.` as `A`."""
    return tuple(word.replace(".", "").rstrip("'") for word in reading if not is_tag(word))


def _with_own_entry(token: Token, known: Container[str]) -> Token:
    if token.key not in known:
        return token
    # A lexicon's `50` may have been written as `50%` or as `50`.
    return token._replace(readings=((token.key,), *(() if token.key == token.word else token.readings)))


def _word(written: str) -> str:
    """Empty if nothing in it is said."""
    if not any(sign.isalnum() for sign in written):
        return next((sign for sign in written if sign in SIGNS), "") if len(written.strip(".,;:!?()")) == 1 else ""
    word, folded = normalise_word(written), fold_case(written)
    before, _, after = folded.partition(word)
    if word[0].isdigit() or word[0] in CURRENCIES:
        word = (match[0] if (match := re.search(r"(?<![-.])(#|-?\.|-)$", before)) else "") + word
    return word + "%" * (word[-1].isdigit() and after.startswith("%"))


def _visible(chunk: str) -> str:
    """A zero-width space may stand within a word, or in place of the space between two."""
    hidden = {sign for sign in chunk if unicodedata.category(sign) in ("Cf", "Cc") or "\ufe00" <= sign <= "\ufe0f"}
    parts = chunk.translate(dict.fromkeys(map(ord, hidden - {_ZERO_WIDTH_SPACE}))).split(_ZERO_WIDTH_SPACE)
    words = list(filter(None, map(normalise_word, parts)))
    is_apart = len(words) > 1 and not has_word("".join(words)) and all(map(has_word, words))
    return (" " * is_apart).join(parts)


@lru_cache(1 << 18)
def _split(chunk: str) -> tuple[Token, ...]:
    """The tokens of a stretch without spaces."""
    pieces = []
    for stretch in (chunk if chunk.isascii() and chunk.isprintable() else _visible(chunk)).split():
        for number, part in enumerate(_TAG.split(stretch)):
            pieces += [part] if number % 2 else _pieces(part)
    return tuple(Token(piece, word, readings(word)) for piece in pieces if (word := _word(piece)))


def _pieces(stretch: str) -> list[str]:
    """Only the punctuation at the two ends stays on the words."""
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


_NOTHING = Token("", "", ((),))
_DEPENDENT = frozenset([*AMBIGUOUS, *BEFORE_NUMBER, *AFTER_NUMBER, *ROMAN, *_SCALES, "ST"])


def _in_context(found: Sequence[Token]) -> Iterator[Token]:
    for before, token, after in zip([_NOTHING, *found], found, [*found[1:], _NOTHING], strict=False):
        if token.word in _DEPENDENT or not token.word.isalpha() or token.word.endswith("IN"):
            own = [" ".join(reading) for reading in token.readings]
            if (every := _readings_between(before, token, after, own)) != own:
                token = token._replace(readings=tuple(dict.fromkeys(tuple(each.split()) for each in every)))
        yield token


def _readings_between(before: Token, token: Token, after: Token, own: list[str]) -> list[str]:
    """The token's own readings, with those that its neighbours, its case and its punctuation allow."""
    word, written = token.word, token.written
    follows_number = before.written[-1:].isdigit()
    if word in AFTER_NUMBER and follows_number:
        return unit_readings(word, before.word) + own
    if word in _SCALES and follows_number and before.word[0] in CURRENCIES:
        return [f"{word} {CURRENCIES[before.word[0]][1]}", f"{word} {CURRENCIES[before.word[0]][0]}", word]
    if word[0] in CURRENCIES and after.word in _SCALES and written[-1].isdigit():
        return numeral_readings(word[1:]) or own
    if word in BEFORE_NUMBER and written.endswith(".") and after.written[:1].isdigit():
        return BEFORE_NUMBER[word] + own
    if word in AMBIGUOUS and written.istitle() and written.rstrip(",").endswith("."):
        return AMBIGUOUS[word] + own if after.word[:1].isdigit() else own + AMBIGUOUS[word]
    if word == "ST" and not (written.endswith((".", "t")) and after.written.istitle()):
        return own[::-1]
    if word in ROMAN and written.isupper():
        if before.word in _NUMBERED:
            return own + roman_readings(word) if word == "I" else roman_readings(word) + own
        if before.written.istitle() and before.written.isalpha():  # a monarch
            the_nth = roman_readings(word)[1:2]
            return own + the_nth if len(word) == 1 else the_nth + own
    if word.endswith("IN") and re.search(r"IN'\W*$", fold_case(written)) and own == [word] and has_word(f"{word}G"):
        return [f"{word}'", word]
    if re.fullmatch("[0-9]/[0-9]|[¼-¾]", word) and before.written.isdigit():
        return [f"AND {each}" for each in sorted(own[:4], key=lambda each: each[0] != "A")] + own
    if (day := re.fullmatch("([0-3]?[0-9])(?:ST|ND|RD|TH)?", word)) and 1 <= int(day[1]) <= 31:
        nth = ordinal_readings(day[1])[0]
        if _is_month(before) and not before.written.endswith(","):
            return [nth, f"THE {nth}", *own]
        if _is_month(after) and written[-1].isalnum():
            return [f"{nth} OF", f"THE {nth} OF", nth, *own]
    return own


def _is_month(token: Token) -> bool:
    return token.written[:1].isupper() and len(token.word) >= 3 and token.word in _MONTHS


_MONTHS = frozenset([*MONTHS, *(month[:3] for month in MONTHS), "SEPT"])
