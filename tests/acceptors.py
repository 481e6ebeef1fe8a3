"""Brute force over a grammar's acceptor."""

import math


def sentences(grammar, longest):
    """Every word string up to that length, with the cost of its best path."""
    fst, leaving = grammar.fst, {}
    for source, arc in zip(fst.sources.tolist(), fst.arcs.tolist(), strict=True):
        leaving.setdefault(source, []).append(arc)
    assert all(len({arc[0] for arc in arcs}) == len(arcs) for arcs in leaving.values()), "not deterministic"
    found, paths = {}, [(fst.start, (), 0.0)]
    while paths:
        state, words, cost = paths.pop()
        if fst.finals[state] < math.inf:
            text = " ".join(words)
            found[text] = min(found.get(text, math.inf), cost + fst.finals[state])
        for _, word, step, target in leaving.get(state, ()):
            if not word or len(words) < longest:
                paths.append((target, (*words, grammar.words[word - 1]) if word else words, cost + step))
    return found
