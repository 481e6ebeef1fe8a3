"""The probability that a recognised word is right: its posterior in the N-best list, weighed with how well it fits."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.recognition.goodness import around, with_context, word_measures
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.search.phone_loop import free_loop
from smallvoice.search.segments import unit_segments
from smallvoice.search.timing import TimedWord

_SUREST = 1e-3  # a posterior is taken to be at least so far from 0 and from 1


def measured_words(
    recognizer: Recognizer, speaker: Speaker, state: State
) -> Iterator[tuple[str, list[TimedWord], np.ndarray | None]]:
    """Each utterance's words, and their measures as (words, measures). None where the words could not be aligned."""
    topology = speaker.model.topology
    for key, words, graph, nats, path in recognizer.aligned_words(speaker, state):
        if not path:
            yield key, words, None
            continue
        scores = nats * np.float32(speaker.acoustic_scale(state, key) / recognizer.decoding.lm_weight)
        loop = free_loop(scores, topology)
        under_loop = scores[np.arange(len(scores)), path.posteriors.owners] - loop.scores
        spoken = (each for each in unit_segments(graph, path, topology) if each.word >= 0)
        fits = [word_measures(list(own), under_loop, loop, topology) for _, own in groupby(spoken, lambda s: s.word)]
        posteriors = np.clip([word.confidence for word in words], _SUREST, 1 - _SUREST)
        log_odds = np.log(posteriors / (1 - posteriors))
        yield key, words, np.column_stack([with_context(fits), posteriors, log_odds, around(log_odds, 1)])
