"""A decoding graph and the settings of the search, applied to a speaker's utterances."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import Note, State
from smallvoice.base import progress
from smallvoice.base.parallel import ahead, spread_over
from smallvoice.graphs.graph import Graph, TreeGraph
from smallvoice.graphs.transcript_graph import TranscriptGraph
from smallvoice.model.scorer import Given, StateScorer
from smallvoice.search.align import Alignment, align
from smallvoice.search.decoder import Decoder, Decoding, Hypothesis
from smallvoice.search.timing import TimedWord, timed_words


class AlignedWords(NamedTuple):
    utterance: str
    words: list[TimedWord]
    graph: TranscriptGraph
    log_likelihoods: np.ndarray  # (frames, pdfs)
    path: Alignment | None


@dataclass(frozen=True, eq=False)
class Recognizer:
    graph: Graph | TreeGraph
    decoding: Decoding

    def decode(self, speaker: Speaker, state: State, *, only: Container[str] | None = None) -> State:
        """The state with new hypotheses: for all utterances but the enrolled ones, or for those in `only`."""
        scorers, features, idle = speaker.scorers(state), speaker.features(state), list[Decoder]()

        def search(key: str) -> tuple[list[Hypothesis], str | None]:
            if not len(features[key]):
                return [], "no words: silent, or shorter than a frame"
            scores = scorers[key].log_likelihoods(features[key])
            scores *= speaker.acoustic_scale(state, key)
            try:
                decoder = idle.pop()
            except IndexError:
                decoder = Decoder(self.graph, speaker.model.loops, self.decoding)
            hypotheses, complete = decoder.decode(scores)
            idle.append(decoder)
            progress.advance(progress.SEARCH, len(scores) * speaker.model.frontend.shift_seconds)
            return hypotheses, None if complete else "ended within a word or phrase"

        keys = [key for key in features if key not in state.enrolled and (only is None or key in only)]
        found = spread_over(search, keys)
        notes = (Note(key, event) for key, (_, event) in found.items() if event)
        return replace(state, hypotheses={key: hypotheses for key, (hypotheses, _) in found.items()}).noting(*notes)

    def timed_words(self, speaker: Speaker, state: State) -> dict[str, list[TimedWord]]:
        """By utterance, from an alignment of the best hypothesis. Only the pdfs that this needs are scored."""
        features, scorers, graphs = speaker.features(state), speaker.scorers(state), speaker.graphs(state)
        return spread_over(lambda key: _timed(speaker, state, key, graphs[key], scorers[key], features[key])[0], graphs)

    def aligned_words(self, speaker: Speaker, state: State) -> Iterator[AlignedWords]:
        """For each utterance in which words were found."""
        features, scorers, graphs = speaker.features(state), speaker.scorers(state), speaker.graphs(state)

        def aligned(key: str) -> AlignedWords:
            graph, nats = graphs[key], scorers[key].log_likelihoods(features[key])
            words, path = _timed(speaker, state, key, graph, Given(), nats)
            return AlignedWords(key, words, graph, nats, path)

        return ahead(aligned, list(graphs))


def _timed(
    speaker: Speaker, state: State, key: str, graph: TranscriptGraph, scorer: StateScorer, features: np.ndarray
) -> tuple[list[TimedWord], Alignment | None]:
    if path := align(graph, scorer, speaker.model.loops, features, best_path=True):
        word_of_frame = graph.labels[path.nodes, -1]
    else:
        # The hypothesis broke off in its last word, and is too long to align. Its words share the time equally.
        word_of_frame = np.arange(len(features)) * len(state.words(key)) // len(features)
    # A stage may have changed the duration, and times are those of the recording.
    frame_seconds = speaker.model.frontend.shift_seconds / state.adjustments[key].duration
    return timed_words(state.hypotheses[key], word_of_frame, frame_seconds), path
