"""Compile a grammar, a lexicon and a topology into one graph: HCLG (Mohri, Pereira and Riley 2002)."""

import math
from collections import Counter
from collections.abc import Sequence

import kaldifst

from smallvoice.base.errors import InputError
from smallvoice.graphs.graph import Graph, graph_from_fst
from smallvoice.graphs.pronunciations import Pronunciation, pronunciations_of
from smallvoice.lexicon.language import ENGLISH, Language
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.lm.fst import EPSILON, Arc, Fst
from smallvoice.lm.grammar import Grammar
from smallvoice.model.topology import PAUSE_PROBABILITY, Topology


def compile_graph(grammar: Grammar, lexicon: Lexicon, topology: Topology, language: Language = ENGLISH) -> Graph:
    """Compile the decoding graph, from pdfs to words (Mohri, Pereira and Riley 2002).

        HCLG = min(det(H ∘ C ∘ min(det(L ∘ G))))

    G is the grammar, L the lexicon, C the phonetic context and H the HMMs without their self-loops. The disambiguation
    symbols become epsilons at the end. Words of the grammar that the lexicon lacks are reported, and left out.
    """
    pronunciations = pronunciations_of(grammar.words, lexicon, topology, language, hears_unknown=not grammar.is_ngram)
    lexicon_fst, disambig_symbols = _lexicon_fst(pronunciations, topology, grammar.backoff_label)
    lg = _optimise(lexicon_fst, grammar.fst.to_kaldi())
    if not lg.num_states:
        raise InputError(
            "no sentence of the language model can end; give its words phones, "
            "and </s> a probability that can be reached"
        )
    width = 3 if topology.has_context else 1
    clg, contexts = kaldifst.compose_context(disambig_symbols, width, width // 2, lg)
    compiled = Fst.from_kaldi(_optimise(_hmm_fst(contexts, topology), clg))
    labels = compiled.arcs["input"]
    labels[labels > topology.pdfs] = EPSILON
    return graph_from_fst(compiled, grammar.words)


def _optimise(outer: Fst, inner: kaldifst.StdVectorFst) -> kaldifst.StdVectorFst:
    """Compose, determinise and minimise. Summing in the log semiring moves word costs towards word starts."""
    left = outer.to_kaldi()
    kaldifst.arcsort(left, "olabel")
    kaldifst.arcsort(inner, "ilabel")
    fst = kaldifst.compose(left, inner)
    kaldifst.determinize_star(fst, use_log=True)
    kaldifst.minimize_encoded(fst)
    return fst


def _lexicon_fst(pronunciations: Sequence[Pronunciation], topology: Topology, backoff: int) -> tuple[Fst, list[int]]:
    """Build L, from units to words with an optional pause around each, and list its disambiguation symbols.

    A pronunciation that equals or begins another, or begins with a pause, ends in such a symbol. #0 is for back-off.
    """
    first_disambig = len(topology.units) + 1
    uses = Counter(units for _, units, _ in pronunciations)
    prefixes = {units[:length] for units in uses for length in range(1, len(units))}
    pauses = {pause + 1 for pause in topology.pauses}
    last_disambig: Counter[tuple[int, ...]] = Counter()

    after_word, before_word = 0, 1
    states = 2  # so far
    pause_cost = -math.log(PAUSE_PROBABILITY / len(pauses))
    arcs: list[Arc] = [(after_word, pause, EPSILON, pause_cost, before_word) for pause in sorted(pauses)]
    arcs.append((after_word, EPSILON, EPSILON, -math.log1p(-PAUSE_PROBABILITY), before_word))
    arcs.append((before_word, first_disambig, backoff, 0.0, before_word))
    for word, units, cost in pronunciations:
        if uses[units] > 1 or units in prefixes or units[0] in pauses:
            last_disambig[units] += 1
            units = (*units, first_disambig + last_disambig[units])
        path = [before_word, *range(states, states + len(units) - 1), after_word]
        states += len(units) - 1
        arcs.append((path[0], units[0], word, cost, path[1]))
        arcs += [(path[n], units[n], EPSILON, 0.0, path[n + 1]) for n in range(1, len(units))]
    disambig_symbols = list(range(first_disambig, first_disambig + max(last_disambig.values(), default=0) + 1))
    return Fst.from_arcs(arcs, {before_word: 0.0}), disambig_symbols


def _hmm_fst(contexts: Sequence[Sequence[int]], topology: Topology) -> Fst:
    """Build H, from pdfs (counted from 1) to units in context, without self-loops. Symbols above the pdfs disambiguate.

    Units share the path of all their states but the first, which keeps the composition small.
    """
    arcs: list[Arc] = []
    states: dict[tuple[int, ...], int] = {(): 0}
    disambig = topology.pdfs
    for label, context in enumerate(contexts[1:], 1):
        if len(context) == 1 and context[0] <= 0:  # a disambiguation symbol, which kaldifst gives negated
            disambig += 1
            arcs.append((0, disambig, label, 0.0, 0))
            continue
        left, unit, right = context if len(context) == 3 else (0, context[0], 0)
        first, *rest = topology.pdfs_of(unit - 1, max(left - 1, 0), max(right - 1, 0))
        target = 0
        for position in range(len(rest) - 1, -1, -1):
            tail = tuple(rest[position:])
            if tail not in states:
                states[tail] = len(states)
                arcs.append((states[tail], tail[0] + 1, EPSILON, 0.0, target))
            target = states[tail]
        arcs.append((0, first + 1, label, 0.0, target))
    return Fst.from_arcs(arcs, {0: 0.0})
