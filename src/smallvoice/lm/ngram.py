"""Hold back-off n-gram language models, and read and write their ARPA files."""

import itertools
import logging
import math
import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smallvoice.base.errors import InputError, abridged
from smallvoice.io.atomic import write_lines
from smallvoice.io.text import numbered_lines

log = logging.getLogger(__name__)

BEGIN, END = "<s>", "</s>"
NEVER = -99.0  # ARPA's log probability of what cannot happen

Ngram = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class NgramModel:
    order: int
    probabilities: dict[Ngram, float]  # log10
    backoffs: dict[Ngram, float]  # log10; 0 where absent

    def log10_probability(self, history: Ngram, word: str) -> float:
        """Return log10 P(word | history). For an unlisted n-gram, P is backoff(history) · P(word | history[1:])."""
        history = history[max(len(history) - self.order + 1, 0) :]
        weight = 0.0
        while history and (*history, word) not in self.probabilities:
            weight += self.backoffs.get(history, 0.0)
            history = history[1:]
        return weight + self.probabilities[(*history, word)]

    def perplexity(self, sentences: Iterable[Sequence[str]]) -> float:
        """Return 10 ^ (-Σ log10 P(word | history) / N), over the N words and sentence ends."""
        scores = [
            self.log10_probability((BEGIN, *words[:position]), word)
            for words in sentences
            for position, word in enumerate([*words, END])
        ]
        return 10 ** (-sum(scores) / len(scores))


class Section(NamedTuple):
    """These are the n-grams of one order, as the file lists them."""

    ngrams: np.ndarray  # (n-grams, order): numbers of words
    probabilities: np.ndarray  # log10
    backoffs: np.ndarray  # log10


@dataclass(frozen=True, eq=False)
class Arpa:
    """This holds what an ARPA file says in arrays, since a million n-grams are slow and large as Python objects."""

    path: Path
    words: tuple[str, ...]  # the 1-grams in their order, and then any words that only histories hold
    sections: tuple[Section, ...]

    def __len__(self) -> int:
        return sum(len(section.ngrams) for section in self.sections)

    def spelt(self, ngrams: np.ndarray) -> list[Ngram]:
        """Turn rows of word numbers into n-grams of words."""
        return [tuple(map(self.words.__getitem__, ngram)) for ngram in ngrams.tolist()]

    def warn_of_orphans(self, orphans: Sequence[Ngram]) -> None:
        if orphans:
            listed = abridged([" ".join(ngram) for ngram in orphans])
            log.warning("%s: these n-grams cannot be used, as their histories are not listed: %s", self.path, listed)

    def model(self) -> NgramModel:
        probabilities: dict[Ngram, float] = {}
        backoffs: dict[Ngram, float] = {}
        for section in self.sections:
            ngrams = self.spelt(section.ngrams)
            probabilities.update(zip(ngrams, section.probabilities.tolist(), strict=True))
            backoffs.update(pair for pair in zip(ngrams, section.backoffs.tolist(), strict=True) if pair[1])
        self.warn_of_orphans([ngram for ngram in probabilities if len(ngram) > 1 and ngram[:-1] not in probabilities])
        return NgramModel(len(self.sections), probabilities, backoffs)


def read_arpa(path: Path) -> NgramModel:
    return parse_arpa(path).model()


def parse_arpa(path: Path) -> Arpa:
    lines = iter(numbered_lines(path))
    if not any(line == "\\data\\" for _, line in lines):
        raise InputError(f"{path}: no \\data\\ line, so not an ARPA file; give an n-gram model in that format")
    promised: dict[int, int] = {}
    numbers: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    # For each order, the n-grams' words, and for each n-gram its line, its probability and its back-off.
    columns: list[tuple[array[int], array[float]]] = []
    order = 0
    for number, line in lines:
        if line == "\\end\\":
            break
        if line[0] == "\\" and (heading := re.fullmatch(r"\\(\d{1,2})-grams:", line)):
            if int(heading[1]) < max(order, 1):
                raise InputError(f"{path}:{number}: '{line}' is out of place; list the orders from 1 upwards")
            order = int(heading[1])
            columns += [(array("i"), array("d")) for _ in range(len(columns), order)]
            labels, values = columns[-1]
        elif not order and (count := re.fullmatch(r"ngram\s+(\d+)\s*=\s*(\d+)", line)):
            promised[int(count[1])] = int(count[2])
        else:
            fields = line.split()
            try:
                probability = float(fields[0])
                backoff = float(fields[-1]) if len(fields) == order + 2 else 0.0
            except ValueError:
                probability = backoff = math.nan
            if not (order and 0 < len(fields) - order < 3 and probability < 1e-3 and backoff < math.inf):
                raise InputError(
                    f"{path}:{number}: malformed; "
                    f"write a log probability of 0 or less, {order} words and an optional back-off"
                )
            labels.fromlist([numbers[word] for word in fields[1 : order + 1]])
            values.fromlist([number, probability, backoff])
    else:
        raise InputError(f"{path}: no \\end\\ line, so the file is cut off; copy or make it again")

    words, vocabulary = tuple(numbers), len(columns[0][0]) if columns else 0
    sections = []
    for order, (labels, values) in enumerate(columns, 1):
        ngrams, (places, *weights) = np.asarray(labels).reshape(-1, order), np.asarray(values).reshape(-1, 3).T
        _check_ngrams(path, ngrams, places, words, vocabulary)
        sections.append(Section(ngrams, *np.maximum(weights, NEVER)))
    arpa = Arpa(path, words, tuple(sections))
    if len(arpa) < sum(promised.values()):
        raise InputError(
            f"{path}: its header promises {sum(promised.values())} n-grams, but it has {len(arpa)}; "
            "make it again, or correct the header"
        )
    for mark in (BEGIN, END):
        if numbers.get(mark, vocabulary) >= vocabulary:
            raise InputError(f"{path}: no 1-gram for {mark}; estimate the model with sentence marks")
    return arpa


def _check_ngrams(path: Path, ngrams: np.ndarray, lines: np.ndarray, words: Sequence[str], vocabulary: int) -> None:
    """Refuse an n-gram that is listed twice, or whose last word is not among the first `vocabulary`, the 1-grams."""
    ranks = np.lexsort(ngrams.T)
    if len(repeated := ranks[1:][~np.diff(ngrams[ranks], axis=0).any(axis=1)]):
        row = repeated.min()
        text = " ".join(words[word] for word in ngrams[row])
        raise InputError(f"{path}:{lines[row]:.0f}: '{text}' is listed twice; remove one")
    if len(unknown := np.flatnonzero(ngrams[:, -1] >= vocabulary)):
        row = unknown[0]
        raise InputError(f"{path}:{lines[row]:.0f}: '{words[ngrams[row, -1]]}' is not among the 1-grams; add it there")


def write_arpa(path: Path, model: NgramModel) -> None:
    sections: list[list[Ngram]] = [[] for _ in range(model.order)]
    for ngram in sorted(model.probabilities):
        sections[len(ngram) - 1].append(ngram)

    def lines() -> Iterator[str]:
        yield "\\data\\"
        yield from (f"ngram {order}={len(ngrams)}" for order, ngrams in enumerate(sections, 1))
        for order, ngrams in enumerate(sections, 1):
            yield f"\n\\{order}-grams:"
            for ngram in ngrams:
                backoff = f"\t{model.backoffs[ngram]:.6f}" if ngram in model.backoffs else ""
                yield f"{model.probabilities[ngram]:.6f}\t{' '.join(ngram)}{backoff}"
        yield "\n\\end\\"

    write_lines(path, lines())
