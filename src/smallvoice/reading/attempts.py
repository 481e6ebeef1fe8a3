"""Each attempt at a word: the times of its phones, and how well they fit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from smallvoice.base import progress
from smallvoice.base.parallel import spread
from smallvoice.io.textgrid import Interval
from smallvoice.reading.adapting import AdaptedRecording
from smallvoice.reading.passage import Passage
from smallvoice.reading.tracking import OTHER, Tracker, WordRun, runs
from smallvoice.recognition.goodness import with_context
from smallvoice.recognition.spoken_forms import graph_of
from smallvoice.recognition.word_times import time_words

WELL_READ = 0.5  # the least score of a correct word


class Aside(NamedTuple):
    """Speech beyond the text."""

    start: float  # seconds
    end: float


class Attempt(NamedTuple):
    token: int
    phones: list[Interval]
    spoken: list[str]  # for each phone, its word in the spoken form that the audio chose
    measures: np.ndarray  # of `word_measures`
    score: float = 0.0  # the probability that the word was read well
    other_speech: Aside | None = None  # if the search took it for other speech in the word's place, all of that
    is_told: bool = False  # whether an adult said it

    @property
    def is_stand_in(self) -> bool:
        return self.other_speech is not None

    @property
    def is_right(self) -> bool:
        return self.score >= WELL_READ

    @property
    def start(self) -> float:
        return self.phones[0].start

    @property
    def end(self) -> float:
        return self.phones[-1].end


Event = Attempt | Aside


def in_time_order(attempts: Iterable[Attempt], asides: Iterable[Aside]) -> list[Event]:
    events: list[Event] = [*attempts, *asides]
    return sorted(events, key=lambda each: each.start)


def stand_in(token: int, start: float, end: float, score: float = 0.0) -> Attempt:
    """Return other speech in a word's place, without the phones of that word."""
    return Attempt(token, [Interval(start, end, "")], [""], np.zeros(0), score, Aside(start, end))


@dataclass(frozen=True, eq=False)
class Reading:
    attempts: list[Attempt]  # in the order of time
    asides: list[Aside]
    # (frames,): the log likelihood under the best state's. NaN in pauses, and where no word was attempted.
    shortfalls: np.ndarray


def follow(recording: AdaptedRecording, passage: Passage) -> Reading:
    """Search for the runs of words that were read, and align each run as a transcript."""
    times = recording.speech.times
    tracker = Tracker(passage, times)
    for scores in recording.scores.blocks():
        tracker.advance(scores)
        progress.advance(progress.SEARCH, len(scores.log_likelihoods) * times.step)
    spans = tracker.spans()
    found = align_runs(recording, passage, runs(spans, times))
    by_token: dict[int, list[tuple[Aside, bool]]] = {}
    for token, start, end, fits in spans:
        by_token.setdefault(token, []).append((Aside(times.seconds(start), times.seconds(end)), fits))

    def as_searched(attempt: Attempt) -> Attempt:
        span, fits = min(by_token[attempt.token], key=lambda each: abs(each[0].start - attempt.start))
        return attempt if fits else attempt._replace(other_speech=span)

    attempts, asides = list(map(as_searched, found.attempts)), [span for span, _ in by_token.get(OTHER, ())]
    return replace(found, attempts=attempts, asides=asides)


def align_runs(recording: AdaptedRecording, passage: Passage, all_runs: Sequence[WordRun]) -> Reading:
    """Time and score the words of these runs. A run that is too short for its words gives no attempts."""
    model_file, shortfalls = passage.model_file, np.full(recording.speech.times.frames, np.nan, np.float32)
    is_silence = model_file.acoustic.topology.is_silence

    def attempts_in(run: WordRun) -> list[Attempt]:
        frames = range(run.start, run.end)
        graph, places = graph_of(passage.tokens[run.tokens.start : run.tokens.stop], model_file.acoustic)
        scores, tokens = recording.scores.of(frames), [run.tokens[number] for number, _ in places]
        if not (path := time_words(model_file, recording.speech, frames, *scores, graph, tokens)):
            return []
        rows, best = np.arange(len(frames)), scores.log_likelihoods.argmax(axis=1)
        under_best = scores.log_likelihoods[rows, path.pdfs] - scores.log_likelihoods[rows, best]
        shortfalls[run.start : run.end] = np.where(is_silence[path.pdfs] & is_silence[best], np.nan, under_best)
        return [Attempt(w.number, w.phones, [places[n][1] for n in w.positions], w.measures) for w in path.words]

    attempts = [each for own in spread(attempts_in, all_runs) for each in own]
    scores = model_file.calibration("reading").probabilities(with_context([each.measures for each in attempts]))
    return Reading([each._replace(score=s) for each, s in zip(attempts, scores.tolist(), strict=True)], [], shortfalls)
