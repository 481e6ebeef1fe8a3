"""Say numerals in other languages than English, by the rules of Unicode's CLDR."""

import re
from contextlib import suppress
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from smallvoice.lexicon.language import Language
from smallvoice.text.spoken_forms import MOST_FORMS, SpokenForm

if TYPE_CHECKING:
    from unicode_rbnf import RbnfEngine

_MOST_DIGITS = 15
_YEARS = range(1000, 2100)
_CHINESE = ("zh", "yue")
_GROUPED = re.compile(r"(?!0)\d{1,3}([.,'])\d{3}(?:\1\d{3})*")
_NUMERAL = re.compile(r"(-?)(\d+(?:[.,']\d+)*)(?:['-]?([^\W\d_]+))?")  # with any ending, as in 20ER or 3'TE
_NOT_SAID = re.compile("financial|days")  # the names of rules that give only another way to write a number
# CLDR has `einhundert`, of which speakers mostly drop the first part.
_SHORTENED = {"de": re.compile("^ein(?=hundert|tausend)")}


@lru_cache(1 << 14)
def numeral_forms(word: str, language: Language, *, may_be_ordinal: bool = False) -> tuple[SpokenForm, ...]:
    """Return the ways to say a numeral, the likeliest first. There are none for another word, or without rules."""
    if not (match := _NUMERAL.fullmatch(word)) or language.keeps_signs or not language.locale:
        return ()
    sign, digits, ending = match.groups("")
    texts = _readings(sign, digits, language.locale, may_be_ordinal) if len(digits) <= _MOST_DIGITS else []
    if shortened := _SHORTENED.get(language.primary):
        texts += [shortened.sub("", text) for text in texts]
    forms = (language.words(text.replace("-", " ") + language.lower(ending)) for text in texts)
    return tuple(dict.fromkeys(forms))[:MOST_FORMS]


def _readings(sign: str, digits: str, locale: str, may_be_ordinal: bool) -> list[str]:
    """Return all readings. `1.500` may be a whole number or have decimals, whatever the language prefers."""
    if digits.isdecimal() and len(digits) > 1 and not int(digits[0]):
        return [_digit_by_digit(digits, locale)]
    found = []
    if digits.isdecimal() or _GROUPED.fullmatch(digits):
        number = int(sign + re.sub(r"\D", "", digits))
        found += _spelt(number, "CARDINAL", locale)
        found += _as_year(number, locale) if len(digits) == 4 and number in _YEARS else []
        found += _spelt(number, "ORDINAL", locale) if may_be_ordinal else []
    if match := re.fullmatch(r"(\d+)[.,](\d+)", digits):
        # The library's rules for tenths and hundredths give wrong words, so only a reading by digit is taken.
        decimals = _digit_by_digit(match[2], locale).replace(" ", "")
        number_text = f"{sign}{int(match[1])}.{''.join(str(int(digit)) for digit in match[2])}"
        found += [text for text in _spelt(number_text, "CARDINAL", locale) if text.replace(" ", "").endswith(decimals)]
    return found


def _as_year(number: int, locale: str) -> list[str]:
    """Return the readings of a year. The library drops the zeros of a Chinese or Japanese one."""
    if locale.startswith(_CHINESE):
        return [_digit_by_digit(str(number), locale)]
    return [] if locale == "ja" else _spelt(number, "YEAR", locale)


def _digit_by_digit(digits: str, locale: str) -> str:
    return " ".join(_spelt(int(digit), "CARDINAL", locale)[0] for digit in digits)


def _spelt(number: int | str, purpose: str, locale: str) -> list[str]:
    """Return a number in words, in each gender and case, beginning with the form in which one counts."""
    from unicode_rbnf import FormatPurpose
    from unicode_rbnf.engine import RbnfError

    with suppress(RbnfError, ValueError):
        found = _engine(locale).format_number(number, FormatPurpose[purpose])
        texts = [found.text, *(text for name, text in found.text_by_ruleset.items() if not _NOT_SAID.search(name))]
        # Chinese has a round zero for lists and dates, which is said as the usual one.
        return [text.replace("\u3007", "零") if locale.startswith(_CHINESE) else text for text in texts]
    return []


@cache
def _engine(locale: str) -> "RbnfEngine":
    from unicode_rbnf import RbnfEngine

    return RbnfEngine.for_language(locale)
