"""A decoding graph and the settings of the search, applied to a speaker's utterances."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import Note, State
from smallvoice.base import progress
from smallvoice.base.parallel import spread_over
from smallvoice.graphs.graph import Graph, TreeGraph
from smallvoice.model.acoustic import AcousticModel
from smallvoice.search.decoder import Decoder, Decoding, Hypothesis


class SearchResult(NamedTuple):
    """What a search found in one utterance."""

    hypotheses: list[Hypothesis]  # best first
    events: tuple[str, ...] = ()  # each becomes a note


@dataclass(frozen=True, eq=False)
class Recognizer:
    graph: Graph | TreeGraph
    decoding: Decoding

    def decode(self, speaker: Speaker, state: State, *, only: Container[str] | None = None) -> State:
        """Return the state with new hypotheses: for all utterances but the enrolled ones, or for those in `only`."""
        search, scored = Search(self, speaker.model), speaker.scored(state)
        keys = [key for key in scored if key not in state.enrolled and (only is None or key in only)]
        return with_decoded(state, spread_over(lambda key: search.decode(scored[key].scorer.log_likelihoods()), keys))


class Search:
    """A recogniser with its decoders' work space. Threads may share it."""

    def __init__(self, recognizer: Recognizer, model: AcousticModel) -> None:
        self._recognizer, self._model, self._idle = recognizer, model, list[Decoder]()

    def decode(self, log_likelihoods: np.ndarray) -> SearchResult:
        if not len(log_likelihoods):
            return SearchResult([], ("no words: silent, or shorter than a frame",))
        try:
            decoder = self._idle.pop()
        except IndexError:
            decoder = Decoder(self._recognizer.graph, self._model.loops, self._recognizer.decoding)
        hypotheses, is_complete = decoder.decode(log_likelihoods)
        self._idle.append(decoder)
        progress.advance(progress.SEARCH, len(log_likelihoods) * self._model.frontend.shift_seconds)
        return SearchResult(hypotheses, () if is_complete else ("ended within a word or phrase",))


def with_decoded(state: State, decoded: Mapping[str, SearchResult]) -> State:
    """Return the state with these hypotheses in place of its own, and with a note for each event."""
    notes = (Note(key, event) for key, each in decoded.items() for event in each.events)
    return replace(state, hypotheses={key: each.hypotheses for key, each in decoded.items()}).noting(*notes)
