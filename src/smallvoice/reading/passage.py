"""The text that was to be read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from smallvoice.reading.graph import ReadingGraph, reading_graph, within_context, without_jumps
from smallvoice.reading.search import BEAM
from smallvoice.recognition.costs import Costs, TextKind
from smallvoice.recognition.model_file import ModelFile
from smallvoice.recognition.spoken_forms import graph_of
from smallvoice.text.spoken_forms import Token

_SENTENCE_END = re.compile(r"[.!?;:\u2026\u061f\u0964\u3002\uff01\uff1f]\W*$")


def sentence_starts(tokens: Sequence[Token]) -> list[int]:
    """Return the places of the tokens that follow the end of a sentence."""
    return [number for number, token in enumerate(tokens, 1) if _SENTENCE_END.search(token.written)]


@dataclass(frozen=True, eq=False)
class Passage:
    tokens: Sequence[Token]
    model_file: ModelFile  # which has their words
    kind: TextKind
    prompts: Sequence[int] = ()  # if the text is a list of prompts, the token with which each begins
    beam: float = BEAM
    required: range | None = None  # if the text may begin and end anywhere outside some tokens, those
    word_for_word: Costs | None = None  # if no word may be skipped or repeated, the costs of other speech
    helped: Sequence[tuple[float, float]] = ()  # the seconds of an adult's turns, in which words may pass unread

    @property
    def costs(self) -> Costs:
        return self.word_for_word or self.model_file.costs[self.kind]

    @cached_property
    def graph(self) -> ReadingGraph:
        choices, model = [token.forms for token in self.tokens], self.model_file.acoustic
        starts, any_order = self.prompts or sentence_starts(self.tokens), bool(self.prompts)
        graph = reading_graph(choices, starts, model.lexicon, model.topology, self.costs, any_order=any_order)
        graph = within_context(graph, self.required) if self.required else graph
        return without_jumps(graph) if self.word_for_word else graph

    def least_frames(self, first: int, last: int) -> int:
        """Return the fewest frames that the tokens from `first` up to `last` need."""
        return graph_of(self.tokens[first:last], self.model_file.acoustic)[0].least_frames

    def part_with(self, token: int) -> range:
        """Return the tokens of the prompt that has this one. A text without prompts is all one part."""
        first = max((start for start in self.prompts if start <= token), default=0)
        return range(first, min((start for start in self.prompts if start > token), default=len(self.tokens)))
