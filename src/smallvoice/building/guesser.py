"""Learning the guesser of pronunciations from a dictionary."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from smallvoice.lm.kneser_ney import kneser_ney_estimate
from smallvoice.lm.ngram import NgramModel
from smallvoice.lm.pruning import Kept, backoff_model, entropy_rises, prune
from smallvoice.lm.table import ngram_table
from smallvoice.text.english.cmudict import all_words, pronunciations
from smallvoice.text.english.guesser import BEGIN, COST_STEP, END, MOST_GRAPHONES, Graphone, Guesser

Entry = tuple[str, tuple[str, ...]]  # a word, and one pronunciation of it

_WIDTHS = (0, 1, 2)  # how many phones a letter may stand for
_PASSES = 8


def ordinary_words() -> list[str]:
    """Return CMUdict's words of letters and inner apostrophes."""
    return [word for word in all_words() if re.fullmatch("[A-Z]+('[A-Z]+)*", word)]


def entries_of(words: Iterable[str]) -> list[Entry]:
    return [(word, phones) for word in words for phones in pronunciations(word)]


def learn_guesser(entries: Sequence[Entry], *, order: int = 8, most_ngrams: int = 350_000) -> Guesser:
    """Learn a guesser, without the entries that need a rare graphone: mostly abbreviations and foreign names."""
    spellings = list(_into_graphones(entries))
    uses = Counter(graphone for spelling in spellings for graphone in spelling)
    graphones = [("", ()), ("", ()), *sorted(graphone for graphone, _ in uses.most_common(MOST_GRAPHONES - 2))]
    numbers = {graphone: number for number, graphone in enumerate(graphones)}
    backwards = [[BEGIN, *map(numbers.__getitem__, each[::-1]), END] for each in spellings if numbers.keys() >= {*each}]
    model = _ngram_model(backwards, len(graphones), order, most_ngrams)

    nodes = [(), *model.probabilities]
    children = Counter(ngram[:-1] for ngram in model.probabilities)
    costs, backoffs = (
        np.round([-math.log(10) * log10.get(ngram, 0.0) / COST_STEP for ngram in nodes])
        for log10 in (model.probabilities, model.backoffs)
    )
    return Guesser(
        tuple(graphones),
        np.array([int(ngram[-1]) if ngram else 0 for ngram in nodes], np.uint8),
        np.array([children[ngram] for ngram in nodes], np.uint8),
        costs.clip(0, 255).astype(np.uint8),
        backoffs.clip(-128, 127).astype(np.int8),
    )


def _ngram_model(sentences: Sequence[Sequence[int]], size: int, order: int, most: int) -> NgramModel:
    """Return the graphones' n-grams in the order of the guesser's nodes, smoothed and pruned as an LM's are."""
    tokens, positions = np.concatenate(sentences), np.concatenate([np.arange(len(each)) for each in sentences])
    table = ngram_table(tokens, positions, size, order)
    probabilities = kneser_ney_estimate(table, table.counts(np.flatnonzero(positions)), discounts=3).probabilities
    everything: Kept = [np.ones(len(level), bool) for level in table.levels]
    rises = entropy_rises(table, probabilities, everything, np.bincount(tokens, minlength=size) / len(tokens))
    return backoff_model(table, probabilities, prune(table, rises, everything, most), list(map(str, range(size))))


def _into_graphones(entries: Sequence[Entry]) -> Iterator[list[Graphone]]:
    """Yield each entry's likeliest graphones, under probabilities that expectation-maximisation finds."""
    numbers: dict[Graphone, int] = defaultdict(lambda: len(numbers))
    impossible = numbers["", ()]
    by_shape: dict[tuple[int, int], list[np.ndarray]] = defaultdict(list)
    for word, phones in entries:
        if len(phones) <= max(_WIDTHS) * len(word):
            ends = range(len(phones) + 1)
            pieces = [[phones[end - width : end] if end >= width else None for end in ends] for width in _WIDTHS]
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
    return np.stack([np.roll(before, width, axis=1) for width in _WIDTHS]) * steps


def _posteriors(steps: np.ndarray) -> np.ndarray:
    forward, backward = np.zeros((2, *steps.shape[2:]))
    forward[:, 0] = backward[:, -1] = 1
    through = np.empty_like(steps)
    for letter, step in enumerate(steps):
        through[letter] = _arriving(forward, step)
        forward = through[letter].sum(axis=0)
    for letter in reversed(range(len(steps))):
        through[letter] *= backward
        backward = np.sum([np.roll(steps[letter, width] * backward, -width, axis=1) for width in _WIDTHS], axis=0)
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
