"""Find the spoken forms that a word owes to its neighbours, its capitals or its punctuation."""

import re
from collections.abc import Container, Sequence

from smallvoice.io.text import fold_case
from smallvoice.text.english.abbreviations import AFTER_NUMBER, AMBIGUOUS, BEFORE_NUMBER
from smallvoice.text.english.cmudict import has_word
from smallvoice.text.english.numerals import CURRENCIES, MONTHS, ROMAN, numeral_forms, ordinal_forms
from smallvoice.text.spoken_forms import Token, by_letter, roman_forms, unit_forms

_NOTHING = Token("", "", ((),))
_SCALES = ("THOUSAND", "MILLION", "BILLION", "TRILLION")
_MONTHS = frozenset([*MONTHS, *(month[:3] for month in MONTHS), "SEPT"])
_NUMBERED = ("CHAPTER", "PART", "BOOK", "ACT", "SCENE", "VOLUME", "WAR")
_MONARCHS = ("CHARLES", "EDWARD", "ELIZABETH", "GEORGE", "HENRY", "JAMES", "LOUIS", "RICHARD", "WILLIAM")
_DEPENDENT = frozenset([*AMBIGUOUS, *BEFORE_NUMBER, *AFTER_NUMBER, *ROMAN, *_SCALES, "ST"])


def in_context(tokens: Sequence[Token], known: Container[str]) -> list[Token]:
    """Return the tokens with the spoken forms that their neighbours call for.

    A `known` word may stand for other words here, as `No.` does before a number. But it is not spelt out by letter, and
    does not lose a G.
    """
    found = []
    for before, token, after in zip([_NOTHING, *tokens], tokens, [*tokens[1:], _NOTHING], strict=False):
        word, written = token.word, token.written
        if word in _DEPENDENT or not word.isalpha() or word.endswith("IN") or written.isupper():
            own = [" ".join(form) for form in token.forms]
            every = (
                _as_amount(before, token, after, own)
                or _as_day(before, token, after, own)
                or _as_abbreviation(token, after, own)
                or _as_roman_numeral(before, token, own)
                or (word not in known and own == [word] and _said_otherwise(before, token, after))
            )
            if every:
                token = token._replace(forms=tuple(dict.fromkeys(tuple(each.split()) for each in every)))
        found.append(token)
    return found


def _as_amount(before: Token, token: Token, after: Token, own: list[str]) -> list[str]:
    """Return the token's forms as part of `5 km`, `2 1/2` or `$5 million`, whose dollars are said last, or none."""
    word = token.word
    if word[0] in CURRENCIES and after.word in _SCALES and token.written[-1].isdigit():
        return numeral_forms(word[1:])
    if not before.written[-1:].isdigit():
        return []
    if word in AFTER_NUMBER:
        return unit_forms(word, before.word) + own
    if word in _SCALES and before.word[0] in CURRENCIES:
        unit, units = CURRENCIES[before.word[0]][:2]
        return [f"{word} {units}", f"{word} {unit}", word]
    if re.fullmatch("[0-9]/[0-9]|[¼-¾]", word) and before.written.isdigit():
        return [f"AND {each}" for each in sorted(own[:2], key=lambda each: each[0] != "A")] + own
    return []


def _as_day(before: Token, token: Token, after: Token, own: list[str]) -> list[str]:
    """Return the token's forms as a day beside the name of a month, or none."""

    def is_month(other: Token) -> bool:
        return other.written[:1].isupper() and other.word in _MONTHS

    if (day := re.fullmatch("(0?[1-9]|[12][0-9]|3[01])(?:ST|ND|RD|TH)?", token.word)) is None:
        return []
    nth = ordinal_forms(day[1])[0]
    if is_month(before) and not before.written.endswith(","):
        return [nth, f"THE {nth}", *own]
    if is_month(after) and token.written[-1].isalnum():
        return [f"{nth} OF", f"THE {nth} OF", nth, *own]
    return []


def _as_abbreviation(token: Token, after: Token, own: list[str]) -> list[str]:
    """Return the token's forms where its full stop or the next word shows what it is short for, or none."""
    word, has_stop = token.word, token.written.rstrip(",").endswith(".")
    before_number = after.written[:1].isdigit()
    if word in BEFORE_NUMBER and has_stop and before_number:
        return BEFORE_NUMBER[word] + own
    if word in AMBIGUOUS and has_stop and token.written.istitle():
        return AMBIGUOUS[word] + own if before_number else own + AMBIGUOUS[word]
    if word == "ST" and (token.written.endswith(",") or not after.written[:1].isupper()):
        return own[::-1]
    return []


def _as_roman_numeral(before: Token, token: Token, own: list[str]) -> list[str]:
    """Return the token's forms as the numeral in `Chapter IV` or `Henry IV`, or none."""
    word = token.word
    if word not in ROMAN or not token.written.isupper() or not before.written[-1:].isalpha():
        return []
    if word == "I":  # far more often the pronoun
        return own + roman_forms(word) if before.word in _NUMBERED + _MONARCHS and before.written.istitle() else []
    if before.word in _NUMBERED:
        return roman_forms(word) + own
    if before.word in _MONARCHS or (before.written.istitle() and len(word) > 1):
        return [roman_forms(word)[1], *roman_forms(word), *own]
    return []


def _said_otherwise(before: Token, token: Token, after: Token) -> list[str]:
    """Return the forms of a word with a dropped G, or of one in capitals amid lower case, which may be spelt out."""
    word = token.word
    if re.search(r"IN'\W*$", fold_case(token.written)) and has_word(f"{word}G"):
        return [f"{word}'", word]
    if token.written.isupper() and re.fullmatch("[A-Z]{2,6}", word) and not (before.written + after.written).isupper():
        return [word, by_letter(word)]
    return []
