"""Join the aligned strings of an N-best list into a word lattice, and write it as Kaldi's CompactLattice."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


class Piece(NamedTuple):
    """A piece is a word or a pause along an aligned path."""

    word: str | None  # None for a pause
    ids: tuple[int, ...]  # of each frame's transition
    acoustic: float  # minus the log likelihood, with transitions


class AlignedPath(NamedTuple):
    pieces: Sequence[Piece]
    graph: float  # the costs of the whole path
    acoustic: float


class Arc(NamedTuple):
    word: str | None
    ids: tuple[int, ...]
    graph: float
    acoustic: float
    target: int


@dataclass
class _Branch:
    graph: float = 0.0  # the costs of the arc that leads here
    acoustic: float = 0.0
    branches: dict[tuple[str | None, tuple[int, ...]], "_Branch"] = field(default_factory=dict)


def word_lattice(paths: Sequence[AlignedPath]) -> list[tuple[Arc, ...]]:
    """Return the arcs of each state of the lattice that has just these paths, each at its own two costs.

    The paths must differ, and span the same frames. Arcs lead to later states, and the last state alone is final.

    Paths share the beginnings and the ends in which they are aligned alike. The arc on which a path leaves the earlier
    ones takes whatever its other arcs lack of its costs, as when weights are pushed (Mohri, Pereira and Riley 2002).
    """
    made = [_Branch()]  # a branch comes after the one that it grows from
    for pieces, graph, acoustic in paths:
        branch, first_new = made[0], None
        for piece in pieces:
            if (key := (piece.word, piece.ids)) not in branch.branches:
                made.append(branch.branches.setdefault(key, _Branch(acoustic=round(piece.acoustic, 3))))
                first_new = first_new or made[-1]
            branch = branch.branches[key]
            graph, acoustic = graph - branch.graph, acoustic - branch.acoustic
        assert first_new, "the paths differ"
        first_new.graph, first_new.acoustic = graph, first_new.acoustic + acoustic

    numbers: dict[int, int] = {}  # by branch; counted from the end
    states: dict[tuple[Arc, ...], int] = {}
    for branch in reversed(made):
        arcs = (Arc(*key, each.graph, each.acoustic, numbers[id(each)]) for key, each in branch.branches.items())
        numbers[id(branch)] = states.setdefault(tuple(arcs), len(states))
    return [tuple(arc._replace(target=len(states) - 1 - arc.target) for arc in arcs) for arcs in reversed(states)]


def lattice_lines(key: str, lattice: Sequence[Sequence[Arc]], numbers: Mapping[str, int]) -> Iterator[str]:
    """Yield a lattice as an entry of a text archive. `numbers` are those of the words."""
    yield f"{key} "
    for state, arcs in enumerate(lattice):
        for word, ids, graph, acoustic, target in arcs:
            label = 0 if word is None else numbers[word]
            yield f"{state} {target} {label} {graph:.5f},{acoustic:.3f},{'_'.join(map(str, ids))}"
    yield f"{len(lattice) - 1}\n"
