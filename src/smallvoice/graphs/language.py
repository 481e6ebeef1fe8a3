"""Read each kind of file that says what may be said, and build the graph that suits it."""

from collections.abc import Container
from pathlib import Path
from typing import Literal

from smallvoice.base.errors import InputError
from smallvoice.graphs.compile import compile_graph
from smallvoice.graphs.graph import Graph, TreeGraph
from smallvoice.graphs.tree_graph import tree_graph
from smallvoice.lexicon.language import ENGLISH, Language
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.lm.expressions import expression_grammar, read_phrases
from smallvoice.lm.grammar import Grammar, ngram_grammar
from smallvoice.lm.jsgf import read_jsgf
from smallvoice.lm.ngram import parse_arpa
from smallvoice.lm.ngram_trie import NgramTrie, ngram_trie
from smallvoice.model.topology import Topology

LanguageKind = Literal["arpa", "grammar", "phrases"]
KINDS: tuple[LanguageKind, ...] = ("arpa", "grammar", "phrases")
_MOST_COMPILED = 100_000  # n-grams; a larger model would take minutes to compile


def read_grammar(
    kind: LanguageKind, path: Path, known: Container[str] = (), language: Language = ENGLISH
) -> Grammar | NgramTrie:
    """Read an ARPA file, a JSGF grammar or a list of phrases.

    A large n-gram model becomes a trie, and is not compiled. A word of a phrase that is `known` to the lexicon is not
    split at its punctuation.
    """
    if kind == "arpa":
        arpa = parse_arpa(path)
        return ngram_trie(arpa) if len(arpa) > _MOST_COMPILED else ngram_grammar(arpa.model())
    return expression_grammar(
        read_jsgf(path)[0] if kind == "grammar" else read_phrases(path, known, language), path, language
    )


def decoding_graph(
    grammar: Grammar | NgramTrie, lexicon: Lexicon, topology: Topology, language: Language = ENGLISH
) -> Graph | TreeGraph:
    if isinstance(grammar, NgramTrie):
        return tree_graph(grammar, lexicon, topology, language)
    return compile_graph(grammar, lexicon, topology, language)


def one_language(*files: Path | None) -> tuple[LanguageKind, Path] | None:
    """Return the kind and the path of the one file that is given, if any, from a path or None for each of `KINDS`."""
    given = [(kind, path) for kind, path in zip(KINDS, files, strict=True) if path]
    if len(given) > 1:
        raise InputError(f"{given[0][1]} and {given[1][1]} both say what may be said; give one of them")
    return given[0] if given else None
