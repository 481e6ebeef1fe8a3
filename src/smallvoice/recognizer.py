"""A model and a graph, applied to a speaker stage by stage."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note, State
from smallvoice.search.align import align
from smallvoice.search.decoder import Decoder, Decoding, Hypothesis
from smallvoice.search.graph import Graph
from smallvoice.search.timing import TimedWord, timed_words


@dataclass(frozen=True, eq=False)
class Recognizer:
    graph: Graph
    decoding: Decoding

    def decode(self, speaker: Speaker, state: State) -> State:
        """The state with the hypotheses that its features and its model give."""
        decoder, mixtures = (
            Decoder(self.graph, speaker.model.loops, self.decoding),
            speaker.mixtures_by_utterance(state),
        )
        hypotheses: dict[str, list[Hypothesis]] = {}
        notes = []
        for key, features in speaker.features(state).items():
            if not len(features):
                hypotheses[key] = []
                notes.append(Note(key, "no words: silent, or shorter than a frame"))
                continue
            hypotheses[key], complete = decoder.decode(mixtures[key].log_likelihoods(features))
            if not complete:
                notes.append(Note(key, "ended within a word or phrase"))
        return replace(state, hypotheses=hypotheses).noting(*notes)

    def advance(self, speaker: Speaker, state: State, stage: Stage, references: Mapping[str, tuple[str, ...]]) -> State:
        """Apply one stage, and decode again. Only a supervised stage sees `references`."""
        state = replace(state, notes=())
        if stage.SETS != "transforms" and (state.feature_transform is not None or state.mean_transforms):
            # They were fitted to the old front end, and would hold the new one to it. Their hypotheses stay.
            state = replace(state, feature_transform=None, mean_transforms=(), canonical=False)
            state = state.noting(Note(speaker.id, "earlier transforms dropped"))
        if stage.SETS != "columns" and (shared := state.shared_columns) and set(state.columns.values()) != {shared}:
            # Warps and transforms are estimated from all of a speaker's frames together.
            state = replace(state, columns=dict.fromkeys(state.columns, shared))
            state = state.noting(Note(speaker.id, "one truncation for all utterances", f"{len(shared)} columns"))
        if stage.supervised:
            state = state.supervised_by(references)
        return self.decode(speaker, stage.estimate(speaker, state))

    def timed_words(self, speaker: Speaker, state: State) -> dict[str, list[TimedWord]]:
        """By utterance, from an alignment of the best hypothesis.

        A hypothesis that breaks off in its last word may be too long to align. Its words share the time equally.
        """
        features, mixtures, frontend = (
            speaker.features(state),
            speaker.mixtures_by_utterance(state),
            speaker.model.frontend,
        )
        timed = {}
        for key, graph in speaker.graphs(state).items():
            frames = len(features[key])
            path = align(graph, mixtures[key], speaker.model.loops, features[key], best_path=True)
            words = graph.labels[path.nodes, -1] if path else np.arange(frames) * len(state.words(key)) // frames
            seconds = frontend.shift_seconds / state.adjustments[key].duration  # of the recording
            timed[key] = timed_words(state.hypotheses[key], self.decoding, words, seconds)
        return timed
