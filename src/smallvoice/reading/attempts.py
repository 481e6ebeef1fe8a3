"""Each attempt at a word: the times of its phones, and how well they fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from smallvoice.base.parallel import spread
from smallvoice.io.textgrid import Interval
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.encoder_network import ENCODER_WEIGHT, FEATURES_WEIGHT
from smallvoice.model.scorer import Given
from smallvoice.reading.hearing import Heard
from smallvoice.reading.passage import Passage
from smallvoice.reading.tracking import OTHER, Run, runs, track
from smallvoice.recognition.goodness import word_measures, word_scores
from smallvoice.recognition.spoken_forms import graph_of
from smallvoice.recognition.usage import Usage
from smallvoice.search.align import align
from smallvoice.search.phone_loop import FreeLoop
from smallvoice.search.segments import fine_segments, unit_segments

_LOUD_PAUSE = 6.0  # nats for each frame
_POOR_PATH = -0.3  # per frame, under the free loop. Such a path is looked for again with a wider beam.


class Attempt(NamedTuple):
    token: int
    phones: list[Interval]
    spoken: list[str]  # for each phone, its word in the reading that the audio chose
    measures: np.ndarray  # of `word_measures`
    score: float = 0.0  # the probability that the word was read well
    is_stand_in: bool = False  # whether the search took it for other speech in the word's place

    @property
    def start(self) -> float:
        return self.phones[0].start

    @property
    def end(self) -> float:
        return self.phones[-1].end


class Aside(NamedTuple):
    """Speech beyond the text."""

    start: float  # seconds
    end: float


@dataclass(frozen=True, eq=False)
class Reading:
    attempts: list[Attempt]  # in the order of time
    asides: list[Aside]
    shortfalls: np.ndarray  # (frames,): nats under the best state. NaN in pauses, and where no word was attempted.


def follow(heard: Heard, passage: Passage, usage: Usage) -> Reading:
    """The search finds the runs of words that were read. Each run is then aligned as a transcript is."""
    spans = track(heard, passage)
    found = read_runs(heard, passage, runs(spans, len(heard.features)), usage)
    stand_ins = {span.token for span in spans if not span.fits}
    attempts = [each._replace(is_stand_in=each.token in stand_ins) for each in found.attempts]
    asides = [Aside(heard.seconds(span.start), heard.seconds(span.end)) for span in spans if span.token == OTHER]
    return Reading(attempts, asides, found.shortfalls)


def read_runs(heard: Heard, passage: Passage, all_runs: Sequence[Run], usage: Usage) -> Reading:
    shortfalls = np.full(len(heard.features), np.nan, np.float32)
    found = spread(lambda run: _attempts(heard, passage, run, usage, shortfalls), all_runs)
    attempts = [each for own in found for each in own]
    scores = word_scores([each.measures for each in attempts], passage.model)
    return Reading([each._replace(score=score) for each, score in zip(attempts, scores, strict=True)], [], shortfalls)


def _for_times(nats: np.ndarray, loop: FreeLoop, powers: np.ndarray, model: AcousticModel) -> np.ndarray:
    """A network's scores are divided by the priors, of which silence has the largest. That pushes words into pauses.

    Without the priors, silence may in turn take a drawn-out or mispronounced vowel. So it loses where a frame is as
    loud as most of the speech.
    """
    log_priors = model.network.log_priors if model.network else 0.0
    if model.encoder_network:
        log_priors = FEATURES_WEIGHT * log_priors + ENCODER_WEIGHT * model.encoder_network.log_priors
    if not np.any(log_priors) or not loop.units.any():
        return nats
    is_loud = powers > np.median(powers[loop.units != 0])
    timing = nats + np.asarray(log_priors, np.float32)
    timing[np.ix_(is_loud, model.topology.is_silence)] -= _LOUD_PAUSE
    return timing


def _attempts(heard: Heard, passage: Passage, run: Run, usage: Usage, shortfalls: np.ndarray) -> list[Attempt]:
    """None if the run is too short for its words. It fills in its frames of `shortfalls`."""
    model, (nats, loop) = passage.model, heard.scores(run.start, run.end)
    graph, places = graph_of(passage.tokens[run.tokens.start : run.tokens.stop], model)
    timing = _for_times(nats, loop, heard.powers[run.start : run.end], model)
    for beam in (usage.align_beam, usage.retry_beam):
        if not (path := align(graph, Given(), model.loops, timing, best_path=True, beam=beam)):
            return []
        pdfs = path.posteriors.owners
        aligned = nats[np.arange(len(nats)), pdfs]
        under_loop = aligned * heard.scale - loop.scores
        if under_loop.mean() > _POOR_PATH:
            break
    assert path
    is_silence = model.topology.is_silence
    quiet = is_silence[pdfs] & is_silence[nats.argmax(axis=1)]
    shortfalls[run.start : run.end] = np.where(quiet, np.nan, aligned - nats.max(axis=1))

    timed = whole = unit_segments(graph, path, model.topology)
    if usage.boundary_scale:
        timed = fine_segments(graph, path, model.topology, Given(), model.loops, timing, usage.boundary_scale)
    attempts = []
    spoken = (pair for pair in zip(whole, timed, strict=True) if pair[0].word >= 0)
    for number, pairs in groupby(spoken, key=lambda pair: places[pair[0].word][0]):
        segments, times = zip(*pairs, strict=True)
        phones = [Interval(heard.seconds(run.start + s.start), heard.seconds(run.start + s.end), s.unit) for s in times]
        measures = word_measures(segments, under_loop, loop, model.topology)
        attempts.append(Attempt(run.tokens[number], phones, [places[s.word][1] for s in segments], measures))
    return attempts
