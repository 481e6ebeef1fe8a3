"""Hold the two kinds of decoding graph in the form that the beam search reads, and save and load them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from smallvoice.io.bundle import BundleFormat, Parts
from smallvoice.lm.fst import EPSILON, Fst

JUNCTION = -1
# A node's arcs to junctions run from `first` to `split`, and those to HMM states on to the next node's `first`.
NODE = np.dtype([("pdf", "<i4"), ("depth", "<i4"), ("first", "<i4"), ("split", "<i4")])
ARC = np.dtype([("target", "<i4"), ("pdf", "<i4"), ("word", "<i4"), ("cost", "<f4")])


@dataclass(frozen=True, eq=False)
class Graph:
    """A node is an HMM state, which has a pdf and an implied self-loop, or a junction: a non-emitting state.

    Costs come from the grammar and the lexicon alone, so weights and adapted models need no new graph.
    `depth` orders the junctions: an arc to a junction always leads deeper.
    """

    words: tuple[str, ...]  # an arc's word n is words[n - 1]; 0 is none
    start: int  # a junction
    nodes: np.ndarray  # of NODE, with one more at the end to close the last node's arcs
    arcs: np.ndarray  # of ARC
    finals: np.ndarray  # (nodes,): costs


TREE_NODE = np.dtype([("pdf", "<i4"), ("first", "<i4")])  # its arcs run up to the next node's `first`
# An arc that says a `word` has the number of its `pronunciation`. `group` is the target's, or SAME_GROUP.
TREE_ARC = np.dtype([*ARC.descr, ("pronunciation", "<i4"), ("group", "<i4")])
SAME_GROUP = -1
# A group's spans run up to the next group's `first`. `unigram` is the least cost of its words without a history.
GROUP = np.dtype([("first", "<i4"), ("unigram", "<f4")])
# A history's successors run up to the next one's `first`. For all other words it backs off to the `shorter` one.
HISTORY = np.dtype([("first", "<i4"), ("shorter", "<i4"), ("backoff", "<f4")])
NO_HISTORY = 0
SUCCESSOR = np.dtype([("pronunciation", "<i4"), ("cost", "<f4"), ("history", "<i4")])  # and the history after it


@dataclass(frozen=True, eq=False)
class TreeGraph:
    """This is a loop through a prefix tree of all pronunciations, with an n-gram model that the search applies to it.

    Every node but the start is an HMM state. Its group is the set of pronunciations that can be said next from there.
    These are numbered in the tree's order, so a group is a few spans of numbers. The end of the sentence counts as the
    last pronunciation, and group n holds pronunciation n alone.
    """

    words: tuple[str, ...]  # an arc's word n is words[n - 1]; 0 is none
    start: int  # a node
    first_history: int  # that of a sentence's first word
    sentence_end: int  # a pronunciation
    nodes: np.ndarray  # of TREE_NODE. Like `groups` and `histories`, it has one more at the end to close the last
    arcs: np.ndarray  # of TREE_ARC, with the costs of pronunciations and pauses
    finals: np.ndarray  # (nodes,): costs
    groups: np.ndarray  # of GROUP
    spans: np.ndarray  # (spans, 2): from a pronunciation up to another
    histories: np.ndarray  # of HISTORY
    successors: np.ndarray  # of SUCCESSOR, by history and then by pronunciation


_EitherGraph = TypeVar("_EitherGraph", Graph, TreeGraph)


def graph_from_fst(fst: Fst, words: tuple[str, ...]) -> Graph:
    """Make a graph from a transducer of pdfs (counted from 1) to words that has no self-loops.

    A state that is entered by one pdf alone becomes that pdf's node. Any other becomes a junction, with a
    node before it for each pdf that enters it.
    """
    states = len(fst.finals)
    labels, targets = fst.arcs["input"], fst.arcs["target"].copy()
    lowest, highest = np.full(states, np.iinfo(np.int32).max, np.int32), np.zeros(states, np.int32)
    np.minimum.at(lowest, targets, labels)
    np.maximum.at(highest, targets, labels)
    pdfs = np.where(lowest == highest, highest - 1, JUNCTION)
    pdfs[fst.start] = JUNCTION

    diverted = (labels != EPSILON) & (pdfs[targets] == JUNCTION)
    # Each distinct pair of a junction and a label gets a node. A pair is one int64, with the junction in the high half.
    packed = (targets[diverted].astype(np.int64) << 32) | labels[diverted]
    pairs, extra = np.unique(packed, return_inverse=True)
    pair_targets, pair_labels = pairs >> 32, pairs & 0xFFFFFFFF
    targets[diverted] = states + extra
    pdfs = np.concatenate([pdfs, pair_labels - 1], dtype=np.int32)
    sources = np.concatenate([fst.sources, np.arange(states, len(pdfs))], dtype=np.int32)
    arcs = np.zeros(len(sources), ARC)
    arcs["target"] = np.concatenate([targets, pair_targets])
    arcs["pdf"] = pdfs[arcs["target"]]
    arcs["word"][: len(targets)] = fst.arcs["output"]
    arcs["cost"][: len(targets)] = fst.arcs["cost"]

    non_emitting = arcs["pdf"] == JUNCTION
    nodes = np.zeros(len(pdfs) + 1, NODE)
    nodes["pdf"][:-1] = pdfs
    nodes["depth"][:-1] = _depths(sources[non_emitting], arcs["target"][non_emitting], len(pdfs))
    nodes["first"][1:] = np.cumsum(np.bincount(sources, minlength=len(pdfs)))
    nodes["split"] = nodes["first"] + np.bincount(sources[non_emitting], minlength=len(nodes))
    finals = np.concatenate([fst.finals, np.full(len(pairs), np.inf)], dtype=np.float32)
    # By source, and within a source the arcs to junctions first.
    order = np.argsort(2 * sources + ~non_emitting, kind="stable")
    return Graph(words, fst.start, nodes, arcs[order], finals)


def _depths(sources: np.ndarray, targets: np.ndarray, nodes: int) -> np.ndarray:
    """Return the length of the longest run of these arcs that ends at each node. They must have no cycle."""
    depths = np.zeros(nodes, np.int32)
    while (late := depths[targets] <= depths[sources]).any():
        np.maximum.at(depths, targets[late], depths[sources[late]] + 1)
    return depths


def searched_words(graph: Graph | TreeGraph) -> set[str]:
    """Return the words that the graph can give. The others of its `words` have no phones."""
    return {graph.words[label - 1] for label in np.unique(graph.arcs["word"]).tolist() if label}


def graph_parts(graph: Graph | TreeGraph, prefix: str = "") -> Parts:
    """Split a graph into a header and arrays for a bundle, with `prefix` before the arrays' names."""
    arrays = {name: value for name, value in vars(graph).items() if isinstance(value, np.ndarray)}
    header = {name: value for name, value in vars(graph).items() if name not in arrays}
    return header, {prefix + name: value for name, value in arrays.items()}


def graph_from(
    kind: type[_EitherGraph], header: Mapping[str, Any], arrays: Mapping[str, np.ndarray], prefix: str = ""
) -> _EitherGraph:
    """Rebuild a graph of this kind from what `graph_parts` gave."""
    parts: dict[str, Any] = {
        each.name: header[each.name] if each.name in header else arrays[prefix + each.name] for each in fields(kind)
    }
    parts["words"] = tuple(parts["words"])
    return kind(**parts)


def _version_2(header: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> Mapping[str, np.ndarray]:
    """Migrate a graph of version 1, which was never a tree."""
    header["tree"] = False
    return arrays


_FORMAT = BundleFormat("graph", migrations=(_version_2,))


def save_graph(path: Path, graph: Graph | TreeGraph, made_for: str | None = None) -> None:
    """Write a graph. `made_for` is the digest of the states of the model that it was built for."""
    header, arrays = graph_parts(graph)
    _FORMAT.write(path, header | {"tree": isinstance(graph, TreeGraph), "made_for": made_for}, arrays)


def graph_made_for(path: Path) -> str | None:
    """Return what `save_graph` was told, which the graphs of releases before 0.2.0 lack."""
    with _FORMAT.read(path) as (header, _):
        return header.get("made_for")


def load_graph(path: Path) -> Graph | TreeGraph:
    with _FORMAT.read(path) as (header, arrays):
        return graph_from(TreeGraph, header, arrays) if header["tree"] else graph_from(Graph, header, arrays)
