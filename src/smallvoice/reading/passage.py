"""The text that was to be read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from smallvoice.model.acoustic import AcousticModel
from smallvoice.reading.graph import Costs, ReadingGraph, reading_graph
from smallvoice.reading.search import BEAM
from smallvoice.recognition.spoken_forms import graph_of
from smallvoice.text.readings import Token

_SENTENCE_END = re.compile(r"[.!?;:\u2026]\W*$")


@dataclass(frozen=True, eq=False)
class Passage:
    tokens: Sequence[Token]
    model: AcousticModel  # which has their words
    costs: Costs
    prompts: Sequence[int] = ()  # if the text is a list of prompts, the token with which each begins
    beam: float = BEAM
    is_transcript: bool = False  # of what was said. Then a small mismatch is put down to the pronunciation.

    @cached_property
    def graph(self) -> ReadingGraph:
        sentences = [number for number, token in enumerate(self.tokens, 1) if _SENTENCE_END.search(token.written)]
        choices, model = [token.readings for token in self.tokens], self.model
        starts, any_order = self.prompts or sentences, bool(self.prompts)
        return reading_graph(choices, starts, model.lexicon, model.topology, self.costs, any_order=any_order)

    def least_frames(self, first: int, last: int) -> int:
        """That the tokens from the first up to the last need."""
        return graph_of(self.tokens[first:last], self.model)[0].least_frames

    def part_with(self, token: int) -> range:
        """The tokens of the same prompt, or else all."""
        first = max((start for start in self.prompts if start <= token), default=0)
        return range(first, min((start for start in self.prompts if start > token), default=len(self.tokens)))
