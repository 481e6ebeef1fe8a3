"""Recordings and their transcripts into the times of words and phones, with a measure of how well they fit."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from smallvoice.chain import Chain, Supervision
from smallvoice.frontend.settings import Adjustment
from smallvoice.inference.model_file import ModelFile, Waveforms
from smallvoice.inference.readings import graph_of, words_said
from smallvoice.inference.vocabulary import Transcripts
from smallvoice.io.textgrid import Interval
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.scorer import StateScorer
from smallvoice.search.align import Alignment, align
from smallvoice.search.segments import fine_segments, unit_segments
from smallvoice.text.readings import Token

_STRETCH = 30  # frames, over which the worst fit is taken
_BLOCK = 4096
# In nats per frame. Of real children's sentences with the right transcript, about one in ten lies beyond them.
_POOR_FIT, _POOR_STRETCH = -5.0, -8.5
_POOR_ENCODED_STRETCH = -14.5  # an encoder's features set the states further apart


@dataclass
class Aligned:
    words: list[Interval] = field(default_factory=list)  # spelt as in the transcript
    positions: list[int] = field(default_factory=list)  # of each of `words` among the transcript's tokens
    phones: list[Interval] = field(default_factory=list)
    guessed: dict[str, str] = field(default_factory=dict)  # the words whose phones are a guess, with those phones
    fit: float | None = None  # how far the aligned states score below the best ones, in nats per frame of sound
    worst_fit: float | None = None  # the same over the worst 0.3 s
    worst_at: float | None = None  # seconds
    warp: float | None = None
    failure: str | None = None  # why there are no times
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # fallbacks in the normalisation


def align_speaker(
    model_file: ModelFile, chain: Chain, waveforms: Waveforms, transcripts: Transcripts
) -> dict[str, Aligned]:
    """The chain normalises the speaker first, from the transcripts. The model must have their words."""
    speaker, state = model_file.make_speaker("", waveforms, chain.stages)
    tokens = {key: transcripts.tokens[key] for key in waveforms}
    said = words_said(speaker, state, tokens, model_file.usage.align_beam)
    state = chain.run(speaker, state, Supervision(transcripts=said))
    features, scorers, results = speaker.features(state), speaker.scorers(state), {}
    for key in waveforms:
        results[key] = _align(
            model_file, state.adjustments[key], features[key], scorers[key], tokens[key], transcripts.guessed
        )
        events = (note.event for note in state.notes if note.subject in (speaker.id, key))
        results[key].notes = list(dict.fromkeys(events))
    return results


def _align(
    model_file: ModelFile,
    adjustment: Adjustment,
    features: np.ndarray,
    scorer: StateScorer,
    tokens: Sequence[Token],
    guessed: Set[str],
) -> Aligned:
    model, usage = model_file.acoustic, model_file.usage
    graph, places = graph_of(tokens, model)
    step = model.frontend.shift_seconds / adjustment.duration  # seconds of the recording in a frame
    if not len(features):
        return Aligned(failure="the recording is digital silence")
    if not (path := align(graph, scorer, model.loops, features, best_path=True, beam=usage.align_beam)):
        needed = f"{len(tokens)} words need {graph.least_frames * step:.1f} s at least"
        return Aligned(failure=f"{needed}, and the recording has {len(features) * step:.1f} s; check the transcript")
    result = _measure_fit(path, model, scorer, features, step)
    if result.doubts:
        wider = align(graph, scorer, model.loops, features, best_path=True, beam=usage.retry_beam)
        if wider and wider.log_likelihood > path.log_likelihood:
            path, result = wider, _measure_fit(wider, model, scorer, features, step)

    # A frame stands for the shift around the middle of its window.
    lead = (model.frontend.window - model.frontend.shift) / 2 / model.frontend.sample_rate
    if usage.boundary_scale:
        units = fine_segments(graph, path, model.topology, scorer, model.loops, features, usage.boundary_scale)
    else:
        units = unit_segments(graph, path, model.topology)
    spoken = (each for each in units if each.word >= 0)
    for number, of_token in groupby(spoken, key=lambda each: places[each.word][0]):
        first = len(result.phones)
        for position, segments in groupby(of_token, key=lambda each: each.word):
            phones = [
                Interval(round(lead + s.start * step, 4), round(lead + s.end * step, 4), s.unit) for s in segments
            ]
            result.phones += phones
            if (word := places[position][1]) in guessed:
                result.guessed.setdefault(word, " ".join(phone.label for phone in phones))
        result.words.append(Interval(result.phones[first].start, result.phones[-1].end, tokens[number].written))
        result.positions.append(number)
    if unknown := list(dict.fromkeys(word for _, word in places if word not in model.lexicon)):
        result.doubts.append(f"no pronunciation for {' '.join(unknown)}")
    result.warp = adjustment.warp
    return result


def _measure_fit(
    path: Alignment, model: AcousticModel, scorer: StateScorer, features: np.ndarray, step: float
) -> Aligned:
    is_silence = model.topology.is_silence
    pdfs, gaps, quiet = path.posteriors.owners, np.empty(len(features)), np.empty(len(features), bool)
    for first in range(0, len(features), _BLOCK):
        block = slice(first, first + _BLOCK)
        scores = scorer.log_likelihoods(features[block])
        gaps[block] = scores[np.arange(len(scores)), pdfs[block]] - scores.max(axis=1)
        quiet[block] = is_silence[pdfs[block]] & is_silence[scores.argmax(axis=1)]
    width = min(_STRETCH, len(gaps))
    stretches = np.convolve(gaps, np.full(width, 1 / width), "valid")
    fit = gaps[~quiet].sum() / max(np.sum(~quiet), 1)
    worst, at = stretches.min(), (stretches.argmin() + width / 2) * step
    doubts = ["the speech does not fit the transcript"] if fit < _POOR_FIT else []
    if worst < (_POOR_ENCODED_STRETCH if model.frontend.encoder else _POOR_STRETCH) and not doubts:
        doubts.append("a stretch does not fit: a word may be skipped, added or misread")
    return Aligned(
        fit=round(float(fit), 2), worst_fit=round(float(worst), 2), worst_at=round(float(at), 2), doubts=doubts
    )
