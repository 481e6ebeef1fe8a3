"""The files that say what may be said, by kind."""

from pathlib import Path
from typing import Literal

from smallvoice.errors import InputError
from smallvoice.search.expressions import expression_grammar, read_phrases
from smallvoice.search.grammar import Grammar, ngram_grammar
from smallvoice.search.jsgf import read_jsgf
from smallvoice.search.ngram import read_arpa

Kind = Literal["arpa", "grammar", "phrases"]
KINDS: tuple[Kind, ...] = ("arpa", "grammar", "phrases")


def read_grammar(kind: Kind, path: Path) -> Grammar:
    if kind == "arpa":
        return ngram_grammar(read_arpa(path))
    return expression_grammar(read_jsgf(path)[0] if kind == "grammar" else read_phrases(path), path)


def one_language(*files: Path | None) -> tuple[Kind, Path] | None:
    """From a file or None for each of `KINDS`."""
    given = [(kind, path) for kind, path in zip(KINDS, files, strict=True) if path]
    if len(given) > 1:
        raise InputError(f"{given[0][1]} and {given[1][1]} both say what may be said; give one of them")
    return given[0] if given else None
