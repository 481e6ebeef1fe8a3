"""Back-off n-gram language models, and their ARPA files."""

import logging
import math
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from smallvoice.errors import InputError, abridged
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
        """log10 P(word | history). If that n-gram is not listed, P is backoff(history) · P(word | history[1:])."""
        history = history[max(len(history) - self.order + 1, 0) :]
        weight = 0.0
        while history and (*history, word) not in self.probabilities:
            weight += self.backoffs.get(history, 0.0)
            history = history[1:]
        return weight + self.probabilities[(*history, word)]

    def perplexity(self, sentences: Iterable[Sequence[str]]) -> float:
        """10 ^ (-Σ log10 P(word | history) / N), over the N words and sentence ends."""
        scores = [
            self.log10_probability((BEGIN, *words[:position]), word)
            for words in sentences
            for position, word in enumerate([*words, END])
        ]
        return 10 ** (-sum(scores) / len(scores))


def read_arpa(path: Path) -> NgramModel:
    lines = iter(numbered_lines(path))
    if not any(line == "\\data\\" for _, line in lines):
        raise InputError(f"{path}: no \\data\\ line, so not an ARPA file; give an n-gram model in that format")
    promised: dict[int, int] = {}
    probabilities: dict[Ngram, float] = {}
    backoffs: dict[Ngram, float] = {}
    order = 0
    for number, line in lines:
        if line == "\\end\\":
            break
        if line[0] == "\\" and (section := re.fullmatch(r"\\(\d+)-grams:", line)):
            order = int(section[1])
        elif not order and (count := re.fullmatch(r"ngram\s+(\d+)\s*=\s*(\d+)", line)):
            promised[int(count[1])] = int(count[2])
        else:
            ngram, probability, backoff = _parse_ngram(line, order, f"{path}:{number}")
            if ngram in probabilities:
                raise InputError(f"{path}:{number}: '{' '.join(ngram)}' is listed twice; remove one")
            if order > 1 and (ngram[-1],) not in probabilities:
                raise InputError(f"{path}:{number}: '{ngram[-1]}' is not among the 1-grams; add it there")
            probabilities[ngram] = probability
            if backoff:
                backoffs[ngram] = backoff
    else:
        raise InputError(f"{path}: no \\end\\ line, so the file is cut off; copy or make it again")
    if len(probabilities) < sum(promised.values()):
        raise InputError(
            f"{path}: its header promises {sum(promised.values())} n-grams, but it has {len(probabilities)}; "
            "make it again, or correct the header"
        )
    for mark in (BEGIN, END):
        if (mark,) not in probabilities:
            raise InputError(f"{path}: no 1-gram for {mark}; estimate the model with sentence marks")
    if orphans := [" ".join(ngram) for ngram in probabilities if len(ngram) > 1 and ngram[:-1] not in probabilities]:
        log.warning("%s: these n-grams cannot be used, as their histories are not listed: %s", path, abridged(orphans))
    return NgramModel(order, probabilities, backoffs)


def _parse_ngram(line: str, order: int, where: str) -> tuple[Ngram, float, float]:
    fields = line.split()
    try:
        probability = float(fields[0])
        backoff = float(fields[order + 1]) if len(fields) == order + 2 else 0.0
    except ValueError:
        probability = backoff = math.nan
    if not (order and len(fields) - order in (1, 2) and probability < 1e-3 and backoff < math.inf):
        raise InputError(
            f"{where}: malformed; write a log probability of 0 or less, {order} words and an optional back-off"
        )
    return tuple(map(sys.intern, fields[1 : order + 1])), max(probability, NEVER), max(backoff, NEVER)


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
