"""Take a word's letters for its phones, where a language has no lexicon (Killer, Stüker and Schultz 2003)."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable

from smallvoice.lexicon.language import Language
from smallvoice.text.spoken_forms import is_tag

LEAST_USES = 10  # in training, for a letter with accents to be a phone apart from the plain letter
MOST_LETTERS = 300  # the table of triphones grows with the cube of their number
_ACCENTS = range(0x300, 0x370), range(0x1AB0, 0x1B00), range(0x1DC0, 0x1E00), range(0x3099, 0x309B)
_NUKTA = 7  # the combining class of the dot that makes another consonant in Indic scripts
APOSTROPHE = "'"


def letters_of(word: str, language: Language) -> list[str]:
    """Return a normalised word's letters, each with its accents and any digits or colon that follow it.

    Those stand for tone or length. A syllable of Hangul gives its parts, and an Indic vowel sign is a letter.
    """
    found: list[str] = []
    for sign in unicodedata.normalize("NFD", language.lower(word).replace("ς", "\u03c3")):
        is_accent = any(ord(sign) in block for block in _ACCENTS) or unicodedata.combining(sign) == _NUKTA
        if found and (is_accent or (not language.keeps_signs and (sign.isdigit() or sign == ":"))):
            found[-1] += sign
        elif unicodedata.category(sign)[0] in "LMN" or sign == APOSTROPHE or (language.keeps_signs and sign != "#"):
            found.append(sign)
    return [unicodedata.normalize("NFC", letter) for letter in found]


def plainer(letter: str) -> list[str]:
    """Return a letter, and then what is left as it loses its accents one by one."""
    signs = unicodedata.normalize("NFD", letter)
    return [unicodedata.normalize("NFC", signs[:end]) for end in range(len(signs), 0, -1)]


def alphabet(words: Iterable[str], language: Language) -> list[str]:
    """Return the phones for this running text. A rare letter with accents gives way to a plainer one that it has."""
    uses: Counter[str] = Counter()
    for word, count in Counter(words).items():
        for letter in letters_of(word, language) if any(map(str.isalpha, word)) and not is_tag(word) else ():
            uses[letter] += count
    common = {letter for letter, count in uses.items() if count >= LEAST_USES}
    return sorted(letter for letter in uses if letter in common or common.isdisjoint(plainer(letter)))


def spell(word: str, language: Language, phones: Collection[str] | None) -> dict[tuple[str, ...], float]:
    """Return a word's pronunciations in these phones, or in any if they are None.

    A letter that is no phone takes the nearest on the same base, or else is passed over. A word that loses half of its
    letters gets no pronunciation. An apostrophe may be a glottal stop or mark an elision, so the sound decides.
    """
    letters = letters_of(word, language)
    found = tuple(filter(None, (letter if phones is None else _nearest(letter, phones) for letter in letters)))
    if 2 * len(found) <= len(letters):
        return {}
    silent = found if language.keeps_signs else tuple(phone for phone in found if phone != APOSTROPHE)
    return dict.fromkeys(filter(None, (found, silent)), 1.0)


def _nearest(letter: str, phones: Collection[str]) -> str | None:
    simpler = plainer(letter)
    found = next((each for each in simpler if each in phones), None)
    return found or min((phone for phone in phones if plainer(phone)[-1] == simpler[-1]), default=None)
