"""A model and a graph, applied to a speaker stage by stage."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from smallvoice.adapt.enrol import carried_over, enrolled_part
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note, State
from smallvoice.search.align import align
from smallvoice.search.decoder import Decoder, Decoding, Hypothesis
from smallvoice.search.graph import Graph
from smallvoice.search.timing import TimedWord, timed_words

Transcripts = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True, eq=False)
class Recognizer:
    graph: Graph
    decoding: Decoding

    def decode(self, speaker: Speaker, state: State) -> State:
        """The state with the hypotheses that its features and its model give. Enrolled utterances get none."""
        decoder, mixtures = (
            Decoder(self.graph, speaker.model.loops, self.decoding),
            speaker.mixtures_by_utterance(state),
        )
        hypotheses: dict[str, list[Hypothesis]] = {}
        notes = []
        for key, features in speaker.features(state).items():
            if key in state.enrolled:
                continue
            if not len(features):
                hypotheses[key] = []
                notes.append(Note(key, "no words: silent, or shorter than a frame"))
                continue
            hypotheses[key], complete = decoder.decode(mixtures[key].log_likelihoods(features))
            if not complete:
                notes.append(Note(key, "ended within a word or phrase"))
        return replace(state, hypotheses=hypotheses).noting(*notes)

    def advance(self, speaker: Speaker, state: State, stage: Stage, references: Transcripts) -> State:
        """Apply one stage, and decode again. Only a supervised stage sees `references`."""
        if state.enrolled:
            return self.decode(
                speaker, carried_over(self.learn(*enrolled_part(speaker, state), stage, references), state)
            )
        return self.decode(speaker, self.learn(speaker, state, stage, references))

    def learn(self, speaker: Speaker, state: State, stage: Stage, references: Transcripts) -> State:
        """The stage's estimate, for which the speech is decoded if the state's hypotheses will not do."""
        state = stage.cleared(speaker, state)
        prepared = stage.prepare(speaker, state)
        if stage.supervised:
            prepared = prepared.supervised_by(references)
        elif not stage.BLIND and (prepared is not state or not state.hypotheses):
            prepared = replace(prepared, hypotheses=self.decode(speaker, prepared).hypotheses)
        return stage.estimate(speaker, prepared)

    def timed_words(self, speaker: Speaker, state: State) -> dict[str, list[TimedWord]]:
        """By utterance, from an alignment of the best hypothesis.

        A hypothesis that breaks off in its last word may be too long to align. Its words share the time equally.
        """
        features, mixtures = speaker.features(state), speaker.mixtures_by_utterance(state)
        timed = {}
        for key, graph in speaker.graphs(state).items():
            frames = len(features[key])
            path = align(graph, mixtures[key], speaker.model.loops, features[key], best_path=True)
            words = graph.labels[path.nodes, -1] if path else np.arange(frames) * len(state.words(key)) // frames
            seconds = speaker.model.frontend.shift_seconds / state.adjustments[key].duration  # of the recording
            timed[key] = timed_words(state.hypotheses[key], words, seconds)
        return timed


def learn_from_transcripts(
    speaker: Speaker, state: State, stages: Iterable[Stage], transcripts: Transcripts
) -> tuple[State, list[Note]]:
    """The state after all stages, none of which needs a decode, and the notes of each."""
    notes: list[Note] = []
    for stage in stages:
        state = stage.estimate(
            speaker, stage.prepare(speaker, stage.cleared(speaker, state)).supervised_by(transcripts)
        )
        notes += state.notes
    return state, notes
