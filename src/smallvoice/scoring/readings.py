"""Two typed texts as the spoken words to compare, so that `11` equals `eleven`, and `colour` equals `color`."""

from collections.abc import Sequence

import numpy as np

from smallvoice.text.english.spelling import american
from smallvoice.text.readings import Reading
from smallvoice.text.written import plain_words, tokens

Choices = Sequence[Sequence[Reading]]  # for each written word, its readings


def comparable(reference: str, hypothesis: str) -> tuple[list[str], list[str]]:
    """The hypothesis is read so as to be nearest to the reference's likeliest reading, and then the reference to it."""
    said, recognised = _choices(reference), _choices(hypothesis)
    heard = nearest_reading(recognised, [word for readings in said for word in readings[0]])
    return nearest_reading(said, heard), heard


def _choices(text: str) -> Choices:
    return [
        list(dict.fromkeys(tuple(map(american, plain_words(reading))) for reading in token.readings))
        for token in tokens(text)
    ]


def nearest_reading(choices: Choices, other: Sequence[str]) -> list[str]:
    """The reading with the fewest edits to `other`. A tie goes to the earlier readings."""
    if all(len(readings) == 1 for readings in choices):
        return [word for readings in choices for word in readings[0]]
    numbers = {word: number for number, word in enumerate(other)}
    target, places = np.array([numbers[word] for word in other], np.int32), np.arange(len(other) + 1, dtype=np.int32)

    def extended(edits: np.ndarray, words: Sequence[str], against: np.ndarray) -> np.ndarray:
        """`edits[n]` is the edit distance to the first n words of `against`."""
        for word in words:
            row = edits + 1
            row[1:] = np.minimum(row[1:], edits[:-1] + (against != numbers.get(word, -1)))
            edits = np.minimum.accumulate(row - places) + places
        return edits

    edits, still_to_come = places, {}
    for position, readings in reversed(list(enumerate(choices))):
        if len(readings) > 1:
            still_to_come[position] = edits[::-1]
        edits = np.min([extended(edits, reading[::-1], target[::-1]) for reading in readings], axis=0)
    edits, words = places, list[str]()
    for position, readings in enumerate(choices):
        rows = [extended(edits, reading, target) for reading in readings]
        best = int(np.argmin((rows + still_to_come[position]).min(axis=1))) if len(readings) > 1 else 0
        edits = rows[best]
        words += readings[best]
    return words
