"""Find the phones of a word that a lexicon lacks, in a language for which nothing comes with the package."""

import unicodedata
from collections.abc import Collection
from functools import cached_property

from smallvoice.lexicon.language import Language
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.lexicon.phones import GARBAGE, SILENCE
from smallvoice.text.guesser import Guesser
from smallvoice.text.letters import letters_of, spell
from smallvoice.text.own_guesser import guesser_of, ordinary_entries

LEAST_SPELT = 0.9  # the share of a lexicon's words that must be spelt out, for its phones to count as letters
_MOST_CHECKED = 1000  # words


class OwnRules:
    """A word is spelt out if there is no lexicon, or one of letters. Any other lexicon teaches a guesser."""

    def __init__(self, lexicon: Lexicon, phones: Collection[str] | None, language: Language) -> None:
        self._lexicon, self._language = lexicon, language
        self._phones = None if phones is None else frozenset(phones) - {SILENCE, GARBAGE}

    def pronounce(self, word: str) -> tuple[dict[tuple[str, ...], float], bool]:
        """Return a normalised word's pronunciations, if any, and whether they are a guess."""
        if not any(map(str.isalpha, word)):
            return {}, False
        if self._is_spelt:
            found = spell(word, self._language, self._phones)
            return found, tuple(letters_of(word, self._language)) not in found
        if not (guesser := self._guesser):
            return {}, False
        signs = unicodedata.normalize("NFD", word)
        return guesser.guess("".join(sign for sign in signs if sign.isalnum() or sign in guesser.letters)), True

    @cached_property
    def _is_spelt(self) -> bool:
        words = list(dict.fromkeys(word for word, _ in ordinary_entries(self._lexicon) if not word[0].isdigit()))
        words = words[:: 1 + len(words) // _MOST_CHECKED]
        spelt = sum(not self._lexicon[w].keys().isdisjoint(spell(w, self._language, self._phones)) for w in words)
        return spelt >= LEAST_SPELT * len(words)

    @cached_property
    def _guesser(self) -> Guesser | None:
        return guesser_of(self._lexicon)
