"""A decoding graph and the settings of the search, applied to a speaker's utterances."""

from collections.abc import Container
from dataclasses import dataclass, replace

import numpy as np

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import Note, State
from smallvoice.search.align import align
from smallvoice.search.decoder import Decoder, Decoding, Hypothesis
from smallvoice.search.graph import Graph, TreeGraph
from smallvoice.search.timing import TimedWord, timed_words


@dataclass(frozen=True, eq=False)
class Recognizer:
    graph: Graph | TreeGraph
    decoding: Decoding

    def decode(self, speaker: Speaker, state: State, *, only: Container[str] | None = None) -> State:
        """The state with new hypotheses: for all utterances but the enrolled ones, or for those in `only`."""
        decoder = Decoder(self.graph, speaker.model.loops, self.decoding)
        scorers = speaker.scorers(state)
        hypotheses: dict[str, list[Hypothesis]] = {}
        notes = []
        for key, features in speaker.features(state).items():
            if key in state.enrolled or (only is not None and key not in only):
                continue
            if not len(features):
                hypotheses[key] = []
                notes.append(Note(key, "no words: silent, or shorter than a frame"))
                continue
            scores = scorers[key].log_likelihoods(features)
            scores *= speaker.acoustic_scale(state, key)
            hypotheses[key], complete = decoder.decode(scores)
            if not complete:
                notes.append(Note(key, "ended within a word or phrase"))
        return replace(state, hypotheses=hypotheses).noting(*notes)

    def timed_words(self, speaker: Speaker, state: State) -> dict[str, list[TimedWord]]:
        """By utterance, from an alignment of the best hypothesis."""
        features, scorers = speaker.features(state), speaker.scorers(state)
        timed = {}
        for key, graph in speaker.graphs(state).items():
            if path := align(graph, scorers[key], speaker.model.loops, features[key], best_path=True):
                word_of_frame = graph.labels[path.nodes, -1]
            else:
                # The hypothesis broke off in its last word, and is too long to align. Its words share the time equally.
                frames = len(features[key])
                word_of_frame = np.arange(frames) * len(state.words(key)) // frames
            # A stage may have changed the duration, and times are those of the recording.
            frame_seconds = speaker.model.frontend.shift_seconds / state.adjustments[key].duration
            timed[key] = timed_words(state.hypotheses[key], word_of_frame, frame_seconds)
        return timed
