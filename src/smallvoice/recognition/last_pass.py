"""A speaker's last decode. Each utterance is scored once, for the search, any second pass, and its words' times."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from smallvoice.adapt.speaker import ScoredSpeech, Speaker
from smallvoice.adapt.state import State
from smallvoice.base.parallel import spread_over
from smallvoice.recognition.goodness import with_context, with_posteriors
from smallvoice.recognition.model_file import ModelFile
from smallvoice.recognition.recognizer import Recognizer, Search, SearchResult, with_decoded
from smallvoice.recognition.redecoding import Redecoder
from smallvoice.recognition.word_times import time_words, with_free_loop
from smallvoice.search.timing import TimedWord, confidences


class TimedHypothesis(NamedTuple):
    """The words of an utterance's best hypothesis."""

    words: list[TimedWord]  # each with its posterior in the N-best list as its confidence
    measures: np.ndarray | None = None  # (words, measures), if they were asked for and the words could be aligned


def last_pass(
    model_file: ModelFile,
    recognizer: Recognizer,
    speaker: Speaker,
    state: State,
    redecoder: Redecoder | None = None,
    *,
    with_measures: bool = True,
) -> tuple[State, dict[str, TimedHypothesis]]:
    """Return the decoded state, and the timed words of all utterances but the enrolled ones.

    Hypotheses that the state has already are not searched for again.
    """
    search, scored = Search(recognizer, speaker.model), speaker.scored(state)

    def recognise(key: str) -> tuple[SearchResult, TimedHypothesis]:
        log_likelihoods = scored[key].scorer.log_likelihoods()
        decoded = SearchResult(state.hypotheses[key]) if key in state.hypotheses else search.decode(log_likelihoods)
        if redecoder:
            decoded = redecoder.decode(key, decoded, log_likelihoods, speaker.model)
        if not decoded.hypotheses or not (words := decoded.hypotheses[0].words):
            return decoded, TimedHypothesis([])
        needs_loop = with_measures or scored[key].scorer.log_priors is not None
        loop = with_free_loop(log_likelihoods, model_file).loop if needs_loop else None
        posteriors, measures = confidences(decoded.hypotheses), None
        frames, graph = range(len(log_likelihoods)), speaker.graph(key, words)
        if path := time_words(model_file, scored[key], frames, log_likelihoods, loop, graph, range(len(words))):
            spans = [(each.phones[0].start, each.phones[-1].end) for each in path.words]
            if with_measures:
                measures = with_posteriors(with_context([each.measures for each in path.words]), posteriors)
        else:
            spans = _shared_equally(scored[key], len(words))
        timed = zip(words, spans, posteriors.tolist(), strict=True)
        return decoded, TimedHypothesis([TimedWord(w, start, end - start, p) for w, (start, end), p in timed], measures)

    found = spread_over(recognise, [key for key in scored if key not in state.enrolled])
    state = with_decoded(state, {key: decoded for key, (decoded, _) in found.items()})
    return state, {key: timed for key, (_, timed) in found.items()}


def _shared_equally(speech: ScoredSpeech, words: int) -> list[tuple[float, float]]:
    """Return times for a hypothesis that broke off in its last word, and is too long to be aligned."""
    edges = [speech.times.seconds(number * speech.times.frames / words) for number in range(words + 1)]
    return list(pairwise(edges))
