"""A language, and the rules by which its written words are told apart."""

import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import chain

from smallvoice.base.errors import InputError
from smallvoice.io.text import PLAIN_APOSTROPHES, lexicon_key, normalise_word, without_punctuation

KEEP_CASE, KEEP_ALL = "case", "exact"  # subtags for private use, as in `ar-x-case`
_TURKIC = ("az", "crh", "gag", "tr")  # whose I has a form with a dot and one without, in either case
_SAME_NUMERALS = {"cmn": "zh", "nb": "no"}
_UNSPACED = ("Hani", "Hira", "Kana", "Khmr", "Laoo", "Mymr", "Thai")  # scripts, by ISO 15924
_UNSPACED_MIXTURES = ("Hans", "Hant", "Jpan")
_LONGEST_KNOWN = 12  # characters of a word that is looked for in text without spaces
_SPOKEN_SIGNS = ("%", "&", "§", "‰")  # which Unicode counts as punctuation
_JOINERS = "\u200c\u200d"  # which are part of the spelling in Persian and in Indic scripts
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_PLAIN_SIGNS = str.maketrans("\u2010\u2011", "--") | PLAIN_APOSTROPHES
_TAG = re.compile(r"<[^<>]+>|\[[^\[\]]+\]")
_QUOTATION = re.compile(r"(?<!\w)[\u2018\u201a]([^\u2018\u2019\u201a]+)[\u2018\u2019](?!\w)")
# A word ends at punctuation that no spelling has within one. A comma between digits belongs to the numeral.
_PIECE = re.compile(
    rf"""{_TAG.pattern} | .+? (?: $ | (?=[\[<]) | (?: -{{2,}} | \.{{2,}} | (?<!\d), | ,(?!\d)
      | [;/)\]\u2014\u2026\u0f0b\u1361\u200b\u3001\u3002] )+ (?=[\w\[<]) )""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Language:
    """`parse_language` makes one from what a user typed."""

    code: str = "en"  # BCP 47, in its standard form

    @property
    def primary(self) -> str:
        """The code without its script, region and so on."""
        return self.code.partition("-")[0]

    @property
    def three_letters(self) -> str:
        """The code in ISO 639-3."""
        import langcodes

        return self.primary if len(self.primary) > 2 else langcodes.Language.get(self.primary).to_alpha3()

    @cached_property
    def is_english(self) -> bool:
        """Whether the English rules apply. They cannot where case is kept, as they are rules for capitals."""
        return self.primary == "en" and not self.keeps_case

    @cached_property
    def keeps_case(self) -> bool:
        return self.keeps_signs or KEEP_CASE in self.code.partition("-x-")[2].split("-")

    @cached_property
    def keeps_signs(self) -> bool:
        return KEEP_ALL in self.code.partition("-x-")[2].split("-")

    @cached_property
    def is_unspaced(self) -> bool:
        """Whether the language is written without spaces, so that its error rate is one of characters."""
        return self.primary != "en" and self._script in (*_UNSPACED, *_UNSPACED_MIXTURES)

    @cached_property
    def locale(self) -> str | None:
        """The name under which Unicode's CLDR has rules for the language's numerals, or None if it has none."""
        from unicode_rbnf import RbnfEngine

        first, *others = self.code.partition("-x-")[0].split("-")
        first = _SAME_NUMERALS.get(first, first)
        names = [*(f"{first}_{each}" for each in (self._script, *others)), first]
        return next(filter(RbnfEngine.get_supported_languages().__contains__, names), None)

    @property
    def _script(self) -> str | None:
        import langcodes

        return langcodes.Language.get(self.code).maximize().script

    def upper(self, text: str) -> str:
        """Return text in capitals, composed, without making two letters one. If case is kept, it is only composed."""
        text = unicodedata.normalize("NFC", text)
        if self.keeps_case:
            return text
        if self.primary in _TURKIC:
            text = text.replace("i\u0307", "İ").replace("i", "İ").replace("\u0131", "I")
        parts = text.replace("ß", "\u1e9e").split("\u0131")
        return unicodedata.normalize("NFC", "\u0131".join(part.upper() for part in parts))

    def lower(self, text: str) -> str:
        """Return normalised words in small letters, unless case is kept."""
        if self.keeps_case:
            return text
        return (text.replace("İ", "i").replace("I", "\u0131") if self.primary in _TURKIC else text).lower()

    def word(self, written: str) -> str:
        """Return one written word as it is compared: in capitals, and without the punctuation at its ends.

        A language that CLDR does not know may have a field orthography, so an apostrophe at an end is a letter there.
        """
        if self.is_english:
            return normalise_word(written)
        if _TAG.fullmatch(written):
            return written.upper()
        if self.keeps_signs:
            return self.upper(written)
        visible = (sign for sign in written if sign in _JOINERS or unicodedata.category(sign) not in ("Cf", "Cc"))
        word = self.upper("".join(visible).translate(_NARROW)).translate(_PLAIN_SIGNS)
        if (sign := word.strip(".,;:!?()")) in _SPOKEN_SIGNS:
            return sign
        return without_punctuation(word, kept="'" if "'" in word and _has_letters(word) and not self.locale else "")

    def key(self, written: str) -> str:
        """Return the spelling under which a lexicon holds a word. A word of punctuation alone stays as it is."""
        return lexicon_key(written) if self.is_english else self.word(written) or written

    def keys(self, text: str) -> tuple[str, ...]:
        """Return the words of a text that has a space after each, such as a prepared transcript."""
        return tuple(filter(None, map(self.word, text.split())))

    def words(self, text: str) -> tuple[str, ...]:
        """Return a text's words as spelt. In a script without spaces each character is one, whatever spaces it has."""
        return self.keys(text if self.is_english else " ".join(chain.from_iterable(self.split(text))))

    def characters(self, text: str) -> tuple[str, ...]:
        """Return the grapheme clusters (Unicode's annex 29) of a text's words, without spaces. A tag counts as one."""
        found = ([word] if _TAG.fullmatch(word) else _clusters(word) for word in self.words(text))
        return tuple(cluster for each in found for cluster in each)

    def split(self, text: str, known: Container[str] = ()) -> list[list[str]]:
        """Return for each stretch between spaces its written words, with their punctuation. It is not for English.

        A `known` word stays whole. A script without spaces is cut into the longest known words, or else characters.
        """
        chunks = (text if self.keeps_signs else _QUOTATION.sub("\u201c\\1\u201d", text)).split()
        return [list(filter(self.word, self._pieces(chunk, known))) for chunk in chunks]

    def _pieces(self, chunk: str, known: Container[str]) -> list[str]:
        if self.keeps_signs or (chunk.isascii() and chunk.isalnum()) or self.word(chunk) in known:
            return [chunk]
        return [each for piece in _PIECE.findall(chunk) for each in self._segments(piece, known)]

    def _segments(self, piece: str, known: Container[str]) -> list[str]:
        if _TAG.fullmatch(piece) or not _unspaced_letter().search(piece):
            return [piece]
        units: list[str] = []  # each character of such a script, and each stretch between them
        is_open = False
        for cluster in _clusters(piece):
            is_alone = bool(_unspaced_letter().match(cluster))
            if units and not is_alone and (is_open or not self.word(cluster)):
                units[-1] += cluster
            else:
                units.append(cluster)
                is_open = not is_alone
        found, start = [], 0
        while start < len(units):
            ends = range(min(start + _LONGEST_KNOWN, len(units)), start + 1, -1) if known else ()
            end = next((end for end in ends if self.word("".join(units[start:end])) in known), start + 1)
            found.append("".join(units[start:end]))
            start = end
        return found


ENGLISH = Language()


@cache
def parse_language(code: str) -> Language:
    """Return the language of a BCP 47 code in any case, such as `de`, `de-AT` or `mis`, and refuse any other text."""
    if code == ENGLISH.code:
        return ENGLISH
    import langcodes

    if not langcodes.tag_is_valid(typed := code.strip()) or not re.match("(?!und)[a-z]{2}", typed, re.IGNORECASE):
        raise InputError(
            f"'{code}' is not the code of a language; give a BCP 47 code such as en, de or pt-BR, "
            "or mis for a language that has none"
        )
    return Language(langcodes.standardize_tag(typed))


def _has_letters(word: str) -> bool:
    return any(map(str.isalpha, word))


def _clusters(text: str) -> list[str]:
    import regex

    return list(regex.findall(r"\X", text))


@cache
def _unspaced_letter() -> re.Pattern[str]:
    import regex

    scripts = "".join(rf"\p{{Script_Extensions={script}}}" for script in _UNSPACED)
    pattern: re.Pattern[str] = regex.compile(rf"(?=[\p{{Lo}}\p{{Nl}}\u3005\u30fc])[{scripts}]")
    return pattern
