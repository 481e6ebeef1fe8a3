"""Turn two typed texts into spoken words to compare, so that `11` equals `eleven`, and `colour` equals `color`."""

import logging
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from smallvoice.base.errors import abridged
from smallvoice.lexicon.language import ENGLISH, Language, parse_language
from smallvoice.text.english.spelling import american
from smallvoice.text.spoken_forms import SpokenForm
from smallvoice.text.written import plain_words, tokens

log = logging.getLogger(__name__)
Choices = Sequence[Sequence[SpokenForm]]  # for each written word, its forms


def comparable(reference: str, hypothesis: str, language: Language = ENGLISH) -> tuple[list[str], list[str]]:
    """Return the spoken words of a reference and of a hypothesis, each in the form that is nearest to the other.

    The hypothesis is fitted to the reference's likeliest form first, and then the reference to that.
    """
    said, recognised = _choices(reference, language), _choices(hypothesis, language)
    heard = nearest_form(recognised, [word for forms in said for word in forms[0]])
    return nearest_form(said, heard), heard


def _choices(text: str, language: Language) -> Choices:
    spell = american if language.is_english else str
    return [
        list(dict.fromkeys(tuple(map(spell, plain_words(form, language))) for form in token.forms))
        for token in tokens(text, (), language)
    ]


def warn_of_merged_words(texts: Iterable[str], language: Language, *, as_said: bool) -> None:
    """Name the words of these references and hypotheses that differ in their letters, and count as one in English."""
    if not language.is_english:
        return
    any_language, spellings = parse_language("mis"), dict[tuple[str, ...], dict[str, str]]()
    for written in sorted({written for text in texts for written in unicodedata.normalize("NFC", text).split()}):
        for token in tokens(written):
            if token.word.replace("'", "").isalpha():
                counted = token.forms[0] if as_said else (token.word,)
                letters = any_language.word(token.written).strip("'")
                spellings.setdefault(counted, {}).setdefault(letters, any_language.lower(letters))
    if merged := [
        " = ".join(own.values()) for own in spellings.values() if len(own) > 1 and not "".join(own).isascii()
    ]:
        log.warning(
            "the English rules take these for one word: %s; if the text is not English, give its language's code",
            abridged(merged),
        )


def nearest_form(choices: Choices, other: Sequence[str]) -> list[str]:
    """Choose a form for each written word, so that the fewest edits lead to `other`. A tie goes to earlier forms."""
    if all(len(forms) == 1 for forms in choices):
        return [word for forms in choices for word in forms[0]]
    numbers = {word: number for number, word in enumerate(other)}
    target, places = np.array([numbers[word] for word in other], np.int32), np.arange(len(other) + 1, dtype=np.int32)

    def extended(edits: np.ndarray, words: Sequence[str], against: np.ndarray) -> np.ndarray:
        """Return the edit distances after these further words. `edits[n]` is that to n words of `against`."""
        for word in words:
            row = edits + 1
            row[1:] = np.minimum(row[1:], edits[:-1] + (against != numbers.get(word, -1)))
            edits = np.minimum.accumulate(row - places) + places
        return edits

    edits, still_to_come = places, {}
    for position, forms in reversed(list(enumerate(choices))):
        if len(forms) > 1:
            still_to_come[position] = edits[::-1]
        edits = np.min([extended(edits, form[::-1], target[::-1]) for form in forms], axis=0)
    edits, words = places, list[str]()
    for position, forms in enumerate(choices):
        rows = [extended(edits, form, target) for form in forms]
        best = int(np.argmin((rows + still_to_come[position]).min(axis=1))) if len(forms) > 1 else 0
        edits = rows[best]
        words += forms[best]
    return words
