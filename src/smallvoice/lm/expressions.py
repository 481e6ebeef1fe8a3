"""Compile regular expressions over words, as grammars and phrase lists give them, into acceptors."""

import math
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path

import kaldifst
import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.io.text import read_text
from smallvoice.lexicon.language import ENGLISH, Language
from smallvoice.lm.fst import EPSILON, Arc, Fst
from smallvoice.lm.grammar import Grammar
from smallvoice.text.line_ends import join_split_words
from smallvoice.text.spoken_forms import Token
from smallvoice.text.written import tokens

MAX_STATES = 1_000_000


@dataclass(frozen=True, eq=False)
class Series:
    items: tuple["Expression", ...]


@dataclass(frozen=True, eq=False)
class Choice:
    options: tuple[tuple[float, "Expression"], ...]  # each with its weight


@dataclass(frozen=True, eq=False)
class Repeat:
    """The item is said once or more. Going on is as likely as stopping."""

    item: "Expression"


@dataclass(eq=False)
class Rule:
    """A rule is a named expression, which may lead back to itself as the last thing that it says."""

    name: str
    where: str
    body: "Expression"


Expression = str | Token | Series | Choice | Repeat | Rule
NOTHING = Series(())


def phrase_tokens(path: Path, known: Container[str], language: Language) -> list[list[Token]]:
    """Return the written words of each line of a file. Those that are `known` stay whole."""
    return [tokens(line, known, language) for line in join_split_words(read_text(path), language).split("\n")]


def read_phrases(path: Path, known: Container[str] = (), language: Language = ENGLISH) -> Expression:
    """Return the expression that allows any one of the file's lines, with each distinct one equally likely."""
    lines = filter(None, phrase_tokens(path, known, language))
    phrases = {tuple(token.word for token in phrase): phrase for phrase in lines}
    return Choice(tuple((1.0, Series(tuple(phrase))) for phrase in phrases.values()))


def expression_grammar(expression: Expression, source: Path, language: Language = ENGLISH) -> Grammar:
    """Compile an expression into a deterministic acceptor. `source` names it in errors."""
    labels: dict[str, int] = {}
    fst = _expand(expression, labels, source, language).to_kaldi()
    kaldifst.rmepsilon(fst)
    if not fst.num_states or not labels:
        raise InputError(f"{source}: it allows nothing to be said; give it a phrase that has words and ends")
    return Grammar(tuple(labels), _deterministic(Fst.from_kaldi(fst), len(labels) + 1, source))


def _too_large(source: Path) -> InputError:
    return InputError(f"{source}: it expands to more than {MAX_STATES} states; simplify it, or use an n-gram model")


def _expand(expression: Expression, labels: dict[str, int], source: Path, language: Language) -> Fst:
    """Build an expression's acceptor by Thompson's construction, and add its words to `labels`.

    No arc enters an expression's first state or leaves its last from within.
    """
    arcs: list[Arc] = []
    states = 2
    # Each task: an expression, its first and last state, and the same for the rules that it lies within.
    tasks: list[tuple[Expression, int, int, dict[Rule, tuple[int, int]]]] = [(expression, 0, 1, {})]
    while tasks:
        part, first, last, within = tasks.pop()
        if states > MAX_STATES:
            raise _too_large(source)
        match part:
            case str() | Token():
                word = part.word if isinstance(part, Token) else language.word(part)
                label = labels.setdefault(word, len(labels) + 1) if word else EPSILON
                arcs.append((first, label, label, 0.0, last))
            case Series(()):
                arcs.append((first, EPSILON, EPSILON, 0.0, last))
            case Series(items):
                path = [first, *range(states, states + len(items) - 1), last]
                states += len(items) - 1
                tasks += [(item, path[n], path[n + 1], within) for n, item in enumerate(items)]
            case Choice(options):
                total = sum(weight for weight, _ in options)
                for weight, option in options:
                    if weight:
                        arcs.append((first, EPSILON, EPSILON, math.log(total / weight), states))
                        tasks.append((option, states, last, within))
                        states += 1
            case Repeat(item):
                arcs.append((first, EPSILON, EPSILON, 0.0, states))
                arcs += [(states + 1, EPSILON, EPSILON, math.log(2), target) for target in (states, last)]
                tasks.append((item, states, states + 1, within))
                states += 2
            case Rule() if part not in within:
                arcs.append((first, EPSILON, EPSILON, 0.0, states))
                tasks.append((part.body, states, last, within | {part: (states, last)}))
                states += 1
            case Rule() if within[part][1] == last:
                arcs.append((first, EPSILON, EPSILON, 0.0, within[part][0]))
            case Rule():
                raise InputError(
                    f"{part.where}: <{part.name}> uses itself other than at its very end, which JSGF does not allow; "
                    "write the repetition with * or +"
                )
    return Fst.from_arcs(arcs, {1: 0.0})


def _deterministic(fst: Fst, disambig: int, source: Path) -> Fst:
    """Turn an acceptor without epsilons into an equivalent one in which no state has two arcs for one label.

    Weighted loops cannot always be determinised. So only arcs of the same word and cost are merged, and any
    further arc for a word goes behind the disambiguation symbol `disambig`, as a back-off does.
    """
    pairs = np.column_stack([fst.arcs["input"], fst.arcs["cost"].round(3)])
    pairs, codes = np.unique(pairs, axis=0, return_inverse=True)
    fst.arcs["input"] = fst.arcs["output"] = codes.ravel() + 1
    fst.arcs["cost"] = 0
    encoded = fst.to_kaldi()
    try:
        kaldifst.determinize_star(encoded, max_states=MAX_STATES)
    except RuntimeError:
        raise _too_large(source) from None
    kaldifst.minimize_encoded(encoded)
    merged = Fst.from_kaldi(encoded)

    arcs: list[Arc] = []
    taken: set[tuple[int, int]] = set()
    behind: dict[int, int] = {}
    for state, (code, _, pushed, target) in zip(merged.sources.tolist(), merged.arcs.tolist(), strict=True):
        label, cost = int(pairs[code - 1, 0]), pairs[code - 1, 1] + pushed
        while (state, label) in taken:
            if state not in behind:
                behind[state] = len(merged.finals) + len(behind)
                arcs.append((state, disambig, EPSILON, 0.0, behind[state]))
            state = behind[state]
        taken.add((state, label))
        arcs.append((state, label, label, cost, target))
    return Fst.from_arcs(arcs, dict(enumerate(merged.finals.tolist())), merged.start)
