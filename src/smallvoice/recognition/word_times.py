"""The one routine that times known words and their phones, for recipes, `transcribe`, `align` and `assess` alike."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from smallvoice.adapt.speaker import ScoredSpeech
from smallvoice.audio.pauses import variances
from smallvoice.graphs.transcript_graph import TranscriptGraph
from smallvoice.io.textgrid import Interval
from smallvoice.model.acoustic import AcousticModel
from smallvoice.recognition.goodness import word_measures
from smallvoice.recognition.model_file import ModelFile
from smallvoice.search.align import align
from smallvoice.search.phone_loop import FreeLoop, free_loop
from smallvoice.search.segments import fine_segments, unit_segments

_LOUD_PAUSE = 6.0  # taken from the log likelihood of silence at a loud frame
_POOR_PATH = -0.3  # for each frame, under the free loop. Such a path is looked for again with a wider beam.


class FrameScores(NamedTuple):
    """All that a model says of some frames, whatever the words."""

    log_likelihoods: np.ndarray  # (frames, pdfs)
    loop: FreeLoop  # at the model's acoustic scale


class WordFit(NamedTuple):
    """A word's phones with their times, and how well they fit."""

    number: int
    phones: list[Interval]
    positions: list[int]  # for each phone, that of its spoken word in the graph
    measures: np.ndarray  # of `word_measures`


class TimedPath(NamedTuple):
    words: list[WordFit]
    pdfs: np.ndarray  # (frames,)


def with_free_loop(log_likelihoods: np.ndarray, model_file: ModelFile) -> FrameScores:
    scaled = log_likelihoods * np.float32(model_file.acoustic_scale)
    return FrameScores(log_likelihoods, free_loop(scaled, model_file.acoustic.topology))


def time_words(
    model_file: ModelFile,
    speech: ScoredSpeech,
    frames: range,
    log_likelihoods: np.ndarray,
    loop: FreeLoop | None,
    graph: TranscriptGraph,
    numbers: Sequence[int],
) -> TimedPath | None:
    """Align the graph to these frames of the speech, whose scores are given. Return None if they are too few for it.

    `numbers` has a number for each word position of the graph. Spoken words that share one are timed as one word.
    Gaussians can do without the free loop, but their words then have no measures.
    """
    model, usage = model_file.acoustic, model_file.usage
    for_times = _without_priors(log_likelihoods, loop, speech, frames, model) if loop else log_likelihoods
    for beam in (usage.align_beam, usage.retry_beam):
        if not (path := align(graph, for_times, model.loops, best_path=True, beam=beam)):
            return None
        pdfs = path.posteriors.owners
        if not loop:
            break
        under_loop = log_likelihoods[np.arange(len(pdfs)), pdfs] * model_file.acoustic_scale - loop.scores
        if under_loop.mean() > _POOR_PATH:
            break
    assert path
    timed = segments = unit_segments(graph, path, model.topology)
    if usage.boundary_scale:
        timed = fine_segments(graph, path, model.topology, for_times, model.loops, usage.boundary_scale)

    def interval(place: int) -> Interval:
        unit, _, start, end = timed[place]
        return Interval(speech.times.seconds(frames.start + start), speech.times.seconds(frames.start + end), unit)

    spoken = (place for place, each in enumerate(segments) if each.word >= 0)
    words = {number: list(own) for number, own in groupby(spoken, key=lambda place: numbers[segments[place].word])}
    places = list(words.values())
    measures = word_measures(segments, places, under_loop, loop, model.topology) if loop else np.zeros((len(words), 0))
    fits = [
        WordFit(number, list(map(interval, own)), [segments[place].word for place in own], row)
        for (number, own), row in zip(words.items(), measures, strict=True)
    ]
    return TimedPath(fits, pdfs)


def _without_priors(
    log_likelihoods: np.ndarray, loop: FreeLoop, speech: ScoredSpeech, frames: range, model: AcousticModel
) -> np.ndarray:
    """Return the scores by which words are timed.

    A network's likelihoods are divided by the priors, of which silence has the largest. That pushes words into pauses.
    Without the priors, silence may in turn take a drawn-out or mispronounced vowel. So it loses where a frame is as
    loud as most of the speech.
    """
    log_priors, is_speech = speech.scorer.log_priors, loop.units != 0
    if log_priors is None or not is_speech.any():
        return log_likelihoods
    starts = np.rint(model.frontend.sample_rate * speech.times.beginnings(frames)).astype(np.int64)
    powers = variances(speech.samples(), starts, model.frontend.shift)
    for_times = log_likelihoods + np.asarray(log_priors, np.float32)
    for_times[np.ix_(powers > np.median(powers[is_speech]), model.topology.is_silence)] -= _LOUD_PAUSE
    return for_times
