"""Pair each letter of a lexicon's words with the phones that it stands for (Bisani and Ney 2008)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

Entry = tuple[str, tuple[str, ...]]  # a word, and one pronunciation of it
Graphone = tuple[str, tuple[str, ...]]  # a letter, and its phones

_PASSES = 8


def into_graphones(entries: Sequence[Entry], widest: int = 2) -> Iterator[list[Graphone]]:
    """Yield each entry's likeliest graphones, under probabilities that expectation-maximisation finds.

    A letter may stand for up to `widest` phones. An entry that needs more is left out.
    """
    widths = range(widest + 1)
    numbers: dict[Graphone, int] = defaultdict(lambda: len(numbers))
    impossible = numbers["", ()]
    by_shape: dict[tuple[int, int], list[np.ndarray]] = defaultdict(list)
    for word, phones in entries:
        if len(phones) <= widest * len(word):
            ends = range(len(phones) + 1)
            pieces = [[phones[end - width : end] if end >= width else None for end in ends] for width in widths]
            places = [
                [[impossible if piece is None else numbers[letter, piece] for piece in row] for row in pieces]
                for letter in word
            ]
            by_shape[len(word), len(phones)].append(np.array(places, np.int32))
    # (letters, widths, entries, phones + 1): the graphone of a letter and of so many phones that end at a place.
    tables = [np.stack(each, axis=2) for each in by_shape.values()]
    graphones = list(numbers)

    probabilities = np.array([0.1 ** abs(len(phones) - 1) * bool(letter) for letter, phones in graphones])
    for _ in range(_PASSES):
        counts = np.zeros(len(graphones))
        for table in tables:
            counts += np.bincount(table.ravel(), _posteriors(probabilities[table]).ravel(), len(counts))
        probabilities = counts / counts.sum()
    for table in tables:
        for path in _best_paths(probabilities[table], table).tolist():
            yield [graphones[number] for number in path]


def _arriving(before: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Return the probability of reaching each place by one more letter, as (widths, entries, phones + 1)."""
    return np.stack([np.roll(before, width, axis=1) for width in range(len(steps))]) * steps


def _posteriors(steps: np.ndarray) -> np.ndarray:
    forward, backward = np.zeros((2, *steps.shape[2:]))
    forward[:, 0] = backward[:, -1] = 1
    through = np.empty_like(steps)
    for letter, step in enumerate(steps):
        through[letter] = _arriving(forward, step)
        forward = through[letter].sum(axis=0)
    for letter in reversed(range(len(steps))):
        through[letter] *= backward
        backward = np.sum([np.roll(step * backward, -n, axis=1) for n, step in enumerate(steps[letter])], axis=0)
    return through / forward[:, -1:]


def _best_paths(steps: np.ndarray, table: np.ndarray) -> np.ndarray:
    """Return the graphones as (entries, letters). A tie, as between the Ls of BELL, always goes the same way."""
    best, widths = np.zeros(steps.shape[2:]), []
    best[:, 0] = 1
    for step in steps:
        arriving = _arriving(best, step)
        best = arriving.max(axis=0)
        widths.append((arriving >= best * (1 - 1e-9)).argmax(axis=0))
    entries, ends, path = np.arange(len(best)), np.full(len(best), steps.shape[-1] - 1), []
    for letter in reversed(range(len(steps))):
        width = widths[letter][entries, ends]
        path.append(table[letter, width, entries, ends])
        ends = ends - width
    return np.column_stack(path[::-1])
