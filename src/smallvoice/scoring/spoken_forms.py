"""Turn two typed texts into spoken words to compare, so that `11` equals `eleven`, and `colour` equals `color`."""

from collections.abc import Sequence

import numpy as np

from smallvoice.text.english.spelling import american
from smallvoice.text.spoken_forms import SpokenForm
from smallvoice.text.written import plain_words, tokens

Choices = Sequence[Sequence[SpokenForm]]  # for each written word, its forms


def comparable(reference: str, hypothesis: str) -> tuple[list[str], list[str]]:
    """Return the spoken words of a reference and of a hypothesis, each in the form that is nearest to the other.

    The hypothesis is fitted to the reference's likeliest form first, and then the reference to that.
    """
    said, recognised = _choices(reference), _choices(hypothesis)
    heard = nearest_form(recognised, [word for forms in said for word in forms[0]])
    return nearest_form(said, heard), heard


def _choices(text: str) -> Choices:
    return [
        list(dict.fromkeys(tuple(map(american, plain_words(form))) for form in token.forms)) for token in tokens(text)
    ]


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
