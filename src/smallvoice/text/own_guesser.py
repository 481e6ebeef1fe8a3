"""Learn a guesser from a user's lexicon, when a word is first asked for that the lexicon lacks.

Nothing is stored: a model holds its lexicon, and the same lexicon gives the same guesser.
"""

import math
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.lexicon.phones import GARBAGE, SILENCE
from smallvoice.text.graphones import Entry, into_graphones
from smallvoice.text.guesser import BEGIN, COST_STEP, END, Guesser
from smallvoice.text.spoken_forms import LONGEST_WORD, is_tag

_ORDER = 5
_DISCOUNT = 0.8
_MOST_ENTRIES = 20_000  # more would keep a command waiting
_WIDEST = 6  # phones of one letter
Ngram = tuple[int, ...]


def ordinary_entries(lexicon: Lexicon) -> list[Entry]:
    """Return the entries whose spelling says something about their sound, unlike numerals and noises."""
    words = (w for w in sorted(lexicon) if len(w) <= LONGEST_WORD and not is_tag(w) and any(map(str.isalpha, w)))
    return [(word, phones) for word in words for phones in lexicon[word] if {SILENCE, GARBAGE}.isdisjoint(phones)]


def guesser_of(lexicon: Lexicon) -> Guesser | None:
    """Return the guesser of a lexicon, or None if it has no entry to learn from. A large one is sampled.

    Its letters are those of decomposed text, so that an accent is learnt from all the letters that have it.
    """
    entries = [(unicodedata.normalize("NFD", word), phones) for word, phones in ordinary_entries(lexicon)]
    seen, kept = set[str](), []
    stride = math.ceil(len(entries) / _MOST_ENTRIES)
    for number, (word, phones) in enumerate(entries):
        if len(phones) <= _WIDEST * len(word) and (number % stride == 0 or not seen.issuperset(word)):
            kept.append((word, phones))
            seen.update(word)
    return _learn(tuple(kept)) if kept else None


@lru_cache(2)
def _learn(entries: tuple[Entry, ...]) -> Guesser:
    # In a script of syllables a letter has more than two phones. A few abbreviations must not widen an alphabet's.
    widest = max(2, math.ceil(np.quantile([len(phones) / len(word) for word, phones in entries], 0.98)))
    spellings = list(into_graphones(entries, widest))
    graphones = [("", ()), ("", ()), *sorted({graphone for spelling in spellings for graphone in spelling})]
    numbers = {graphone: number for number, graphone in enumerate(graphones)}
    probabilities, backoffs = _smoothed([(BEGIN, *map(numbers.__getitem__, each[::-1]), END) for each in spellings])
    nodes = sorted(probabilities, key=lambda ngram: (len(ngram), ngram))
    children = Counter(ngram[:-1] for ngram in nodes[1:])
    return Guesser(
        tuple(graphones),
        np.array([ngram[-1] if ngram else 0 for ngram in nodes]),
        np.array([children[ngram] for ngram in nodes]),
        -np.log([probabilities[ngram] for ngram in nodes]) / COST_STEP,
        -np.log([backoffs.get(ngram, 1.0) for ngram in nodes]) / COST_STEP,
    )


def _smoothed(words: Sequence[Ngram]) -> tuple[dict[Ngram, float], dict[Ngram, float]]:
    """Return the n-grams' probabilities and back-off weights, by interpolated Kneser-Ney smoothing."""
    counts = Counter(word[max(end - _ORDER, 0) : end] for word in words for end in range(2, len(word) + 1))
    for length in range(_ORDER, 1, -1):
        counts.update([ngram[1:] for ngram in counts if len(ngram) == length])
    totals, kinds = Counter[Ngram](), Counter(ngram[:-1] for ngram in counts)
    for ngram, count in counts.items():
        totals[ngram[:-1]] += count
    backoffs = {history: _DISCOUNT * kinds[history] / total for history, total in totals.items()}
    probabilities: dict[Ngram, float] = {(): 1 / kinds[()], (BEGIN,): 1.0}
    for ngram in sorted(counts, key=len):
        own = (counts[ngram] - _DISCOUNT) / totals[ngram[:-1]]
        probabilities[ngram] = own + backoffs[ngram[:-1]] * probabilities[ngram[1:]]
    return probabilities, backoffs
