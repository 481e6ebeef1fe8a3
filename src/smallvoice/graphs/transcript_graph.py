"""Build the HMM of one transcript, with every pronunciation, optional pauses, and garbage for unknown words."""

import math
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.model.topology import GARBAGE, PAUSE_PROBABILITY, Topology

START = -1
_ANY = -1  # the context of a unit to which context does not matter

Links = list[tuple[int, float]]  # where a path may come from, with the log probability of that choice
Choices = Sequence[Sequence[Sequence[str]]]  # for each written word, the strings of words that it may be read as


class Slot(NamedTuple):
    """A slot is one place for a unit in the transcript."""

    unit: int
    word: int  # position in the transcript; -1 for a pause
    sources: Links


class TranscriptGraph(NamedTuple):
    """Each node is an HMM state with a self-loop. Arcs lead only to later nodes."""

    pdfs: np.ndarray  # (nodes,)
    arc_offsets: np.ndarray  # (nodes + 1,): the arcs into node n are from arc_offsets[n] up to arc_offsets[n + 1]
    sources: np.ndarray  # (arcs,): a node, or START
    weights: np.ndarray  # (arcs,): log probabilities
    finals: np.ndarray  # (nodes,): the log probability of ending here
    labels: np.ndarray  # (nodes, 4): slot, unit, state within the unit, word
    least_frames: int  # the length of the shortest path


def _lay_slots(choices: Choices, lexicon: Lexicon, topology: Topology) -> tuple[list[Slot], Links]:
    """Return the slots of all spoken forms, pronunciations and pauses, and the links by which a path may end."""
    slots: list[Slot] = []

    def add(unit: int, word: int, sources: Links, weight: float) -> Links:
        slots.append(Slot(unit, word, [(source, before + weight) for source, before in sources]))
        return [(len(slots) - 1, 0.0)]

    def allow_pause(ends: Links) -> Links:
        after = [(source, weight + math.log1p(-PAUSE_PROBABILITY)) for source, weight in ends]
        for pause in topology.pauses:
            after += add(pause, -1, ends, math.log(PAUSE_PROBABILITY / len(topology.pauses)))
        return after

    def add_word(word: str, position: int, sources: Links) -> Links:
        word_ends: Links = []
        for phones, probability in lexicon.get(word, {(GARBAGE,): 1.0}).items():
            links = add(topology.index[phones[0]], position, sources, math.log(probability))
            for phone in phones[1:]:
                links = add(topology.index[phone], position, links, 0.0)
            word_ends += links
        return word_ends

    ends, positions = allow_pause([(START, 0.0)]), count()
    for forms in choices:
        form_ends: Links = []
        for first, *rest in forms:
            links = add_word(first, next(positions), ends)
            for word in rest:
                links = add_word(word, next(positions), allow_pause(links))
            form_ends += links
        ends = allow_pause(form_ends)
    return slots, [(slot, weight) for slot, weight in ends if slot != START]


def _least_frames(slots: Sequence[Slot], ends: Links, topology: Topology) -> int:
    states = np.diff(topology.offsets).tolist()  # by unit
    least = {START: 0}
    for number, slot in enumerate(slots):
        least[number] = states[slot.unit] + min(least[source] for source, _ in slot.sources)
    return min(least[slot] for slot, _ in ends)


def transcript_graph(words: Sequence[str], lexicon: Lexicon, topology: Topology) -> TranscriptGraph:
    """Build the graph for aligning a transcript whose words each have one spoken form."""
    return spoken_forms_graph([[[word]] for word in words], lexicon, topology)


def spoken_forms_graph(choices: Choices, lexicon: Lexicon, topology: Topology) -> TranscriptGraph:
    """Build the graph in which a path takes one spoken form of each written word.

    Its word positions count the words of all forms, in the order given.

    A unit has a copy for each right context and each distinct chain of pdfs.
    """
    slots, ends = _lay_slots(choices, lexicon, topology)
    units = [*(slot.unit for slot in slots), 0]  # START indexes the last: silence
    followers: list[set[int]] = [set() for _ in units]
    for slot in slots:
        for source, _ in slot.sources:
            followers[source].add(slot.unit)
    for source, _ in ends:
        followers[source].add(0)

    pdfs: list[int] = []
    arcs: list[Links] = []
    labels = []
    # For each slot, the last node of each copy, with the unit that must follow that copy.
    exits: dict[int, list[tuple[int, int]]] = {START: [(START, _ANY)]}

    def leading_to(unit: int, links: Links) -> Links:
        """Turn links out of slots into links out of those of their copies that `unit` may follow."""
        return [(node, weight) for source, weight in links for node, right in exits[source] if right in (_ANY, unit)]

    for number, slot in enumerate(slots):
        exits[number] = []
        free = slot.unit in topology.context_free
        for right in [_ANY] if free else sorted(followers[number]):
            copies: dict[tuple[int, ...], Links] = {}
            for source, weight in slot.sources:
                chain = tuple(topology.pdfs_of(slot.unit, units[source], right))
                copies.setdefault(chain, []).append((source, weight))
            for chain, links in copies.items():
                for state, pdf in enumerate(chain):
                    arcs.append([(len(pdfs) - 1, 0.0)] if state else leading_to(slot.unit, links))
                    pdfs.append(pdf)
                    labels.append((number, slot.unit, state, slot.word))
                exits[number].append((len(pdfs) - 1, right))

    finals = np.full(len(pdfs), -np.inf)
    for node, weight in leading_to(0, ends):
        finals[node] = weight
    return TranscriptGraph(
        np.array(pdfs, np.int32),
        np.cumsum([0, *map(len, arcs)]),
        np.array([source for links in arcs for source, _ in links], np.int32),
        np.array([weight for links in arcs for _, weight in links]),
        finals,
        np.array(labels, np.int32),
        _least_frames(slots, ends, topology),
    )
