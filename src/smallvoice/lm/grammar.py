"""A grammar is a deterministic acceptor of the words that may be said."""

import math
from dataclasses import dataclass

from smallvoice.lm.fst import EPSILON, Arc, Fst
from smallvoice.lm.ngram import BEGIN, END, NEVER, Ngram, NgramModel


@dataclass(frozen=True, eq=False)
class Grammar:
    words: tuple[str, ...]  # label n stands for words[n - 1]
    fst: Fst
    is_ngram: bool = False  # toolkits put <unk> into an n-gram model unasked, but into no other grammar

    @property
    def backoff_label(self) -> int:
        """Return the disambiguation symbol #0. Back-off arcs read it and write nothing, so G stays deterministic."""
        return len(self.words) + 1


def ngram_grammar(model: NgramModel) -> Grammar:
    """Build G, the acceptor of an n-gram model, with costs of -ln P.

    It has a state for each history that some n-gram continues, and a back-off arc from each to a shorter one.
    """
    words = tuple(ngram[0] for ngram in model.probabilities if len(ngram) == 1 and ngram[0] not in (BEGIN, END))
    labels = {word: label for label, word in enumerate(words, 1)}
    states: dict[Ngram, int] = {(): 0}
    for ngram in model.probabilities:
        states.setdefault(ngram[:-1], len(states))

    def settle(history: Ngram, log10: float) -> tuple[float, int]:
        """Return the cost and the state of arriving at a history, which backs off at once if it has no state."""
        while history not in states:
            log10 += model.backoffs.get(history, 0.0) if len(history) < model.order else 0.0
            history = history[1:]
        return -math.log(10) * log10, states[history]

    arcs: list[Arc] = []
    finals = {}
    for ngram, log10 in model.probabilities.items():
        if ngram[-1] == END:
            finals[states[ngram[:-1]]] = -math.log(10) * log10
        elif ngram[-1] != BEGIN and log10 > NEVER:
            arcs.append((states[ngram[:-1]], labels[ngram[-1]], labels[ngram[-1]], *settle(ngram, log10)))
    for history, state in states.items():
        if history and (backoff := model.backoffs.get(history, 0.0)) > NEVER:
            arcs.append((state, len(words) + 1, EPSILON, *settle(history[1:], backoff)))
    cost, start = settle((BEGIN,), 0.0)
    # The start state has no cost of its own, so that of arriving there is paid at the end.
    fst = Fst.from_arcs(arcs, {state: final + cost for state, final in finals.items()}, start)
    return Grammar(words, fst, is_ngram=True)
