"""Learn the English guesser of pronunciations from CMUdict, pruned to a size that can be shipped."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from smallvoice.lm.kneser_ney import kneser_ney_estimate
from smallvoice.lm.ngram import NgramModel
from smallvoice.lm.pruning import Kept, backoff_model, entropy_rises, prune
from smallvoice.lm.table import ngram_table
from smallvoice.text.english.cmudict import all_words, pronunciations
from smallvoice.text.graphones import Entry, into_graphones
from smallvoice.text.guesser import BEGIN, COST_STEP, END, Guesser

MOST_GRAPHONES = 255  # so that their numbers, and a count of them, fit in a byte


def ordinary_words() -> list[str]:
    """Return CMUdict's words of letters and inner apostrophes."""
    return [word for word in all_words() if re.fullmatch("[A-Z]+('[A-Z]+)*", word)]


def entries_of(words: Iterable[str]) -> list[Entry]:
    return [(word, phones) for word in words for phones in pronunciations(word)]


def learn_guesser(entries: Sequence[Entry], *, order: int = 8, most_ngrams: int = 350_000) -> Guesser:
    """Learn a guesser, without the entries that need a rare graphone: mostly abbreviations and foreign names."""
    spellings = list(into_graphones(entries))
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
