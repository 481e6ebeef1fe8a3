"""Recordings and their transcripts into the times of words and phones, with a measure of how well they fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import State
from smallvoice.io.text import normalise_word, normalise_words
from smallvoice.io.textgrid import Interval
from smallvoice.model.acoustic import Model
from smallvoice.model.gmm import Mixtures
from smallvoice.recognizer import learn_from_transcripts
from smallvoice.search.align import BEAM, Alignment, align
from smallvoice.search.segments import unit_segments
from smallvoice.search.transcript_graph import transcript_graph
from smallvoice.use.system import System

_STRETCH = 30  # frames, over which the worst fit is taken
_BLOCK = 4096
# In nats per frame. Of real children's sentences with the right transcript, about one in ten lies beyond them.
_POOR_FIT, _POOR_STRETCH = -5.0, -8.5
_POOR_ENCODED_STRETCH = -14.5  # an encoder's features set the states further apart


@dataclass
class Aligned:
    words: list[Interval] = field(default_factory=list)  # spelt as in the transcript
    phones: list[Interval] = field(default_factory=list)
    fit: float | None = None  # how far the aligned states score below the best ones, in nats per frame of sound
    worst_fit: float | None = None  # the same over the worst 0.3 s
    worst_at: float | None = None  # seconds
    warp: float | None = None
    failure: str | None = None  # why there are no times
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # fallbacks in the normalisation


def align_speaker(
    system: System, stages: Sequence[Stage], takes: Mapping[str, np.ndarray], texts: Mapping[str, str]
) -> dict[str, Aligned]:
    """The stages normalise the speaker first, from the transcripts."""
    speaker, state = system.listen("", takes, stages)
    state, notes = learn_from_transcripts(speaker, state, stages, {key: normalise_words(texts[key]) for key in takes})
    features, mixtures = speaker.features(state), speaker.mixtures_by_utterance(state)
    results = {key: _align(speaker, state, key, features[key], mixtures[key], texts[key]) for key in takes}
    for key, result in results.items():
        result.notes = list(dict.fromkeys(note.event for note in notes if note.subject in ("", key)))
    return results


def _align(speaker: Speaker, state: State, key: str, features: np.ndarray, mixtures: Mixtures, text: str) -> Aligned:
    model, written = speaker.model, list(filter(normalise_word, text.split()))
    graph = transcript_graph(words := normalise_words(text), model.lexicon, model.topology)
    step = model.frontend.shift_seconds / state.adjustments[key].duration
    if not len(features):
        return Aligned(failure="the recording is digital silence")
    if not (path := align(graph, mixtures, model.loops, features, best_path=True)):
        needed = f"{len(words)} words need {graph.least_frames * step:.1f} s at least"
        return Aligned(failure=f"{needed}, and the recording has {len(features) * step:.1f} s; check the transcript")
    result = _judged(path, model, mixtures, features, step)
    if result.doubts:
        wider = align(graph, mixtures, model.loops, features, best_path=True, beam=20 * BEAM)
        if wider and wider.log_likelihood > path.log_likelihood:
            path, result = wider, _judged(wider, model, mixtures, features, step)

    # A frame stands for the shift around the middle of its window.
    lead = (model.frontend.window - model.frontend.shift) / 2 / model.frontend.sample_rate
    spoken = (each for each in unit_segments(graph, path, model.topology) if each.word >= 0)
    for position, segments in groupby(spoken, key=lambda each: each.word):
        phones = [Interval(round(lead + s.start * step, 4), round(lead + s.end * step, 4), s.unit) for s in segments]
        result.words.append(Interval(phones[0].start, phones[-1].end, written[position]))
        result.phones += phones
    if unknown := [word for word in dict.fromkeys(words) if word not in model.lexicon]:
        result.doubts.append(f"no pronunciation for {' '.join(unknown)}")
    result.warp = state.adjustments[key].warp
    return result


def _judged(path: Alignment, model: Model, mixtures: Mixtures, features: np.ndarray, step: float) -> Aligned:
    is_silence = model.topology.is_silence
    pdfs, gaps, quiet = path.posteriors.owners, np.empty(len(features)), np.empty(len(features), bool)
    for first in range(0, len(features), _BLOCK):
        block = slice(first, first + _BLOCK)
        scores = mixtures.log_likelihoods(features[block])
        gaps[block] = scores[np.arange(len(scores)), pdfs[block]] - scores.max(axis=1)
        quiet[block] = is_silence[pdfs[block]] & is_silence[scores.argmax(axis=1)]
    width = min(_STRETCH, len(gaps))
    stretches = np.convolve(gaps, np.full(width, 1 / width), "valid")
    fit, worst, at = (
        gaps[~quiet].sum() / max(np.sum(~quiet), 1),
        stretches.min(),
        (stretches.argmin() + width / 2) * step,
    )
    doubts = ["the speech does not fit the transcript"] if fit < _POOR_FIT else []
    if worst < (_POOR_ENCODED_STRETCH if model.frontend.encoder else _POOR_STRETCH) and not doubts:
        doubts.append("a stretch does not fit: a word may be skipped, added or misread")
    return Aligned(
        fit=round(float(fit), 2), worst_fit=round(float(worst), 2), worst_at=round(float(at), 2), doubts=doubts
    )
