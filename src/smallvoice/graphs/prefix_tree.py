"""Lay out a lexicon's HMM states as a prefix tree, with triphones across words (Ney and Ortmanns 2000).

The tree proper holds the inner units of each word, whose contexts are known. The first and the last unit depend on the
neighbouring words, so they are small networks that all words share: fans. A word is said on the way into its last unit.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from smallvoice.graphs.graph import JUNCTION, SAME_GROUP, TREE_ARC, TREE_NODE
from smallvoice.graphs.pronunciations import Pronunciation
from smallvoice.model.topology import PAUSE_PROBABILITY, Topology

Spans = tuple[tuple[int, int], ...]  # of pronunciations, each from one up to another
Branch = tuple[tuple[int, ...], int, float]  # pdfs, the node after them, and the cost of going there

_START, _END = 0, 1  # nodes
_SILENCE = 0  # the unit, which is the context at both ends of an utterance


class PrefixTree(NamedTuple):
    """These are the parts of a `TreeGraph` that do not depend on the n-grams."""

    start: int
    nodes: np.ndarray
    arcs: np.ndarray
    finals: np.ndarray
    groups: list[Spans]
    labels: np.ndarray  # the word of each pronunciation


def prefix_tree(pronunciations: Sequence[Pronunciation], topology: Topology) -> PrefixTree:
    return _Builder(pronunciations, topology).tree()


def ranges(firsts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Return `counts[i]` consecutive numbers from each `firsts[i]`, one run after another."""
    return np.repeat(firsts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())


def _joined(spans: Iterable[tuple[int, int]]) -> Spans:
    """Merge the spans that touch or overlap."""
    joined: list[tuple[int, int]] = []
    for low, high in sorted(spans):
        if joined and low <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(high, joined[-1][1])
        else:
            joined.append((low, high))
    return tuple(joined)


class _TreePath(NamedTuple):
    """This is one pronunciation's way through the tree. Sorting puts them in the tree's order."""

    head: tuple[int, ...]  # the first two units, or the only one
    inner: tuple[int, ...]  # the pdfs between the first unit and the last
    tail: tuple[int, ...]  # the last two units
    label: int
    cost: float


class _Builder:
    """This joins the tree and its fans at junctions, which `tree` then removes."""

    def __init__(self, pronunciations: Sequence[Pronunciation], topology: Topology) -> None:
        self.topology = topology
        self.pdfs_of = cache(lambda unit, left, right: tuple(topology.pdfs_of(unit, left, right)))
        self.words = sorted(self._word(*each) for each in pronunciations)
        self.everything: Spans = ((0, len(self.words) + 1),)
        self.pdfs = [JUNCTION, JUNCTION]  # by node
        self.spans: list[Spans] = [(), ((len(self.words), len(self.words) + 1),)]  # by node
        self.arcs: list[tuple[int, int, float, int]] = []  # source, target, cost, and a pronunciation or -1
        self.fan_states: dict[tuple[int, tuple[Branch, ...]], int] = {}
        # Junctions before a unit, by its left context and itself. Their fans are made once the tree is there.
        self.first_units: dict[tuple[int, int], int] = {}
        self.last_units: dict[tuple[int, int], int] = {}
        self.pauses: dict[tuple[int, int], int] = {}
        # By first unit: all its pronunciations, those of that unit alone, and the tree's root for each second unit.
        self.initials: dict[int, tuple[int, int]] = {}
        self.alone: defaultdict[int, list[int]] = defaultdict(list)
        self.roots: defaultdict[int, dict[int, int]] = defaultdict(dict)
        self._grow_tree()
        self._grow_fans()

    def _word(self, label: int, unit_labels: tuple[int, ...], cost: float) -> _TreePath:
        units = tuple(unit - 1 for unit in unit_labels)
        inner = tuple(chain.from_iterable(map(self.pdfs_of, units[1:], units, units[2:])))
        return _TreePath(units[:2], inner, units[-2:], label, cost)

    def _node(self, pdf: int, spans: Spans) -> int:
        self.pdfs.append(pdf)
        self.spans.append(spans)
        return len(self.pdfs) - 1

    def _junction(self, known: dict[tuple[int, int], int], left: int, unit: int, spans: Spans) -> int:
        key = left if self.topology.has_context else _SILENCE, unit
        if key not in known:
            known[key] = self._node(JUNCTION, spans)
        return known[key]

    def _say(self, source: int, number: int, left: int, unit: int) -> None:
        target = self._junction(self.last_units, left, unit, self.everything)
        self.arcs.append((source, target, self.words[number].cost, number))

    def _grow_tree(self) -> None:
        path: list[int] = []  # of the word before, from its root
        before = _TreePath((), (), (), 0, 0.0)
        for number, word in enumerate(self.words):
            first, own = word.head[0], ((number, number + 1),)
            self.initials[first] = self.initials.get(first, own[0])[0], number + 1
            if len(word.head) == 1:
                self.alone[first].append(number)
                continue
            shared = 0
            if word.head == before.head:
                most = min(len(word.inner), len(before.inner))
                while shared < most and word.inner[shared] == before.inner[shared]:
                    shared += 1
                del path[shared + 1 :]
                for node in path:
                    self.spans[node] = ((self.spans[node][0][0], number + 1),)
            else:
                path = [self._node(JUNCTION, own)]
                self.roots[first][word.head[1]] = path[0]
            for pdf in word.inner[shared:]:
                path.append(self._node(pdf, own))
                self.arcs.append((path[-2], path[-1], 0.0, -1))
            self._say(path[-1], number, *word.tail)
            before = word

    def _grow_fans(self) -> None:
        @cache
        def following(unit: int, paused: bool) -> list[tuple[int, int, float]]:
            """List what may follow a word or a pause that ends in this unit, as a right context, a node and a cost."""
            pauses, direct = self.topology.pauses, 0.0 if paused else -math.log1p(-PAUSE_PROBABILITY)
            ways = [(_SILENCE, _END, direct)]
            for first, span in self.initials.items():
                ways.append((first, self._junction(self.first_units, unit, first, (span,)), direct))
            for pause in () if paused else pauses:
                node = self._junction(self.pauses, unit, pause, self.everything)
                ways.append((pause, node, -math.log(PAUSE_PROBABILITY / len(pauses))))
            return ways

        self.arcs += [(_START, node, cost, -1) for _, node, cost in following(_SILENCE, False)]
        done: set[int] = set()
        kinds = (self.first_units, self.last_units, self.pauses)
        while due := [(kind, key, node) for kind in kinds for key, node in kind.items() if node not in done]:
            for kind, (left, unit), node in due:
                done.add(node)
                if kind is self.first_units:
                    ways = [(second, root, 0.0) for second, root in self.roots[unit].items()]
                    for number in self.alone[unit]:
                        self._say(node, number, left, unit)
                else:
                    ways = following(unit, kind is self.pauses)
                self._fan(node, [(self.pdfs_of(unit, left, right), target, cost) for right, target, cost in ways])

    def _fan(self, source: int, branches: Iterable[Branch]) -> None:
        """Add the branches after a node.

        They share their states for as long as their pdfs agree, and fans share the states that have the same future.
        """
        by_pdf = defaultdict(list)
        for pdfs, target, cost in branches:
            if pdfs:
                by_pdf[pdfs[0]].append((pdfs[1:], target, cost))
            else:
                self.arcs.append((source, target, cost, -1))
        for pdf, rests in by_pdf.items():
            if (node := self.fan_states.get(key := (pdf, tuple(rests)))) is None:
                spans = _joined(span for _, target, _ in rests for span in self.spans[target])
                self.fan_states[key] = node = self._node(pdf, spans)
                self._fan(node, rests)
            self.arcs.append((source, node, 0.0, -1))

    def tree(self) -> PrefixTree:
        numbers: dict[Spans, int] = {((number, number + 1),): number for number in range(len(self.words) + 1)}
        groups = np.array([numbers.setdefault(spans, len(numbers)) if spans else -1 for spans in self.spans])
        pdfs, labels = np.array(self.pdfs), np.array([word.label for word in self.words])
        passed = pdfs == JUNCTION
        passed[[_START, _END]] = False
        listed = np.array(self.arcs, [("source", "i4"), ("target", "i4"), ("cost", "f4"), ("said", "i4")])
        listed = _bypass(listed, passed)

        ending = listed["target"] == _END
        finals = np.full(len(pdfs), np.inf, np.float32)
        finals[listed["source"][ending]] = listed["cost"][ending]
        sources, targets, costs, said = (listed[name][~ending] for name in ("source", "target", "cost", "said"))
        arcs = np.zeros(len(targets), TREE_ARC)
        arcs["target"], arcs["pdf"], arcs["cost"], arcs["pronunciation"] = targets, pdfs[targets], costs, said
        arcs["word"] = np.where(said < 0, 0, labels[said])
        arcs["group"] = np.where((said < 0) & (groups[sources] == groups[targets]), SAME_GROUP, groups[targets])
        nodes = np.zeros(len(pdfs) + 1, TREE_NODE)
        nodes["pdf"][:-1], nodes["first"] = pdfs, np.searchsorted(sources, np.arange(len(nodes)))
        return PrefixTree(_START, nodes, arcs, finals, list(numbers), labels)


def _bypass(arcs: np.ndarray, passed: np.ndarray) -> np.ndarray:
    """Return the arcs by source, led past the nodes of this mask. No run of such nodes says more than one word."""
    arcs = arcs[np.argsort(arcs["source"], kind="stable")]
    firsts = np.searchsorted(arcs["source"], np.arange(len(passed) + 1))
    pending, finished = arcs[~passed[arcs["source"]]], []
    while len(pending):
        goes_on = passed[pending["target"]]
        finished.append(pending[~goes_on])
        pending = pending[goes_on]
        counts = np.diff(firsts)[pending["target"]]
        onward = arcs[ranges(firsts[pending["target"]], counts)]
        pending = np.repeat(pending, counts)
        pending["target"], pending["said"] = onward["target"], np.maximum(pending["said"], onward["said"])
        pending["cost"] += onward["cost"]
    arcs = np.concatenate(finished)
    return arcs[np.argsort(arcs["source"], kind="stable")]
