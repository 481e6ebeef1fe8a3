"""Measure how well each training utterance fits its transcript.

A trained model cannot tell: its mixtures have learnt the wrong transcripts too. Nor can a likelihood, which is low for
any unusual voice. So the model only aligns. Each state then gets one Gaussian from the rest of the speech, and under
those the transcript competes with other transcripts of the set for the same audio. A voice costs them all alike.
"""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from smallvoice.base.parallel import parallel_map
from smallvoice.building.examples import TrainingSpeech
from smallvoice.corpora.checks.fit_table import Contest, Fit
from smallvoice.data.dataset import transcripts
from smallvoice.graphs.transcript_graph import TranscriptGraph, transcript_graph
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.gmm import GaussianScorer
from smallvoice.model.posteriors import Posteriors
from smallvoice.model.statistics import Statistics
from smallvoice.model.topology import GARBAGE, SHORT_PAUSE, context_free_topology
from smallvoice.search.align import align
from smallvoice.train.data.chunks import Words
from smallvoice.train.gmm.baum_welch import FIRST_LOOP, FIRST_SILENCE_LOOP

RIVALS = 6  # for each utterance
_NEAREST = 40  # transcripts in length, from which the rivals are drawn
_PRIOR_FRAMES = 10.0  # by which a state leans on all speech, and a speaker's state on the others'
_KNOWN_FRAMES, _KNOWN_SHARE = 3, 0.8  # a judgement needs so many frames from elsewhere, for this share of the speech


class _Path(NamedTuple):
    states: np.ndarray  # (frames,), as pdfs without context
    log_likelihood: float


@dataclass
class _Judge:
    model: AcousticModel
    speech: TrainingSpeech

    def __post_init__(self) -> None:
        theirs = self.model.topology
        states = {unit: len(theirs.states_of(theirs.index[unit])) for unit in theirs.speech_units}
        self.topology = plain = context_free_topology(states, short_pause=SHORT_PAUSE in theirs.index)
        self.pdf_of_state = np.concatenate([plain.pdfs_of(plain.index[unit]) for unit in theirs.units])
        self.loops = np.where(plain.is_silence, FIRST_SILENCE_LOOP, FIRST_LOOP)
        self.graph = lru_cache(maxsize=1024)(self._graph)
        self.texts = sorted(set(transcripts(self.speech.corpus.utterances).values()) - {()}, key=self._order)
        self.places = {words: place for place, words in enumerate(self.texts)}

    def _graph(self, words: Words) -> TranscriptGraph:
        return transcript_graph(words, self.model.lexicon, self.topology)

    def _order(self, words: Words) -> tuple[int, int, Words]:
        """Sort by the number of units, and then at random, since neighbours in the alphabet are alike."""
        units = sum(len(next(iter(self.model.lexicon.get(word, [(GARBAGE,)])))) for word in words)
        return units, zlib.crc32(" ".join(words).encode()), words

    def utterances(self, part: int) -> list[tuple[str, Words, np.ndarray]]:
        return [(e.id, e.words, self.model.features(e.statics)) for e in next(self.speech.examples(part))]

    def path(self, words: Words, features: np.ndarray) -> _Path | None:
        model = self.model
        graph = transcript_graph(words, model.lexicon, model.topology)
        scorer = GaussianScorer(model.unadapted, features)
        if not len(features) or not (found := align(graph, scorer, model.loops, best_path=True)):
            return None
        _, units, states, _ = graph.labels[found.nodes].T
        pdfs = self.pdf_of_state[model.topology.offsets[units] + states]
        return _Path(pdfs.astype(np.min_scalar_type(self.topology.pdfs)), found.log_likelihood / len(features))

    def moments(self, features: np.ndarray, path: _Path | None) -> np.ndarray:
        """Return (pdfs, 1 + 2 dimensions): each state's frames, their sum, and the sum of their squares."""
        sums = Statistics.zeros(self.topology.pdfs, features.shape[1])
        if path:
            frames = np.arange(len(features), dtype=np.int32)
            sums.accumulate(features, Posteriors(frames, path.states.astype(np.int32), np.ones(len(frames), "f4")))
        return np.column_stack([sums.occupancy, sums.sums, sums.squares])

    def rivals(self, key: str, words: Words, frames: int) -> list[TranscriptGraph]:
        """Draw transcripts of about the same length that fit into the frames, and have other words in most places."""
        first = max(min(self.places[words] - _NEAREST // 2, len(self.texts) - _NEAREST), 0)
        near = self.texts[first : first + _NEAREST]
        drawn = (near[n] for n in np.random.default_rng(zlib.crc32(key.encode())).permutation(len(near)))
        unlike = (self.graph(each) for each in drawn if 2 * sum(map(str.__eq__, each, words)) <= len(words))
        return list(islice((graph for graph in unlike if graph.least_frames <= frames), RIVALS))

    def contest(self, graphs: Sequence[TranscriptGraph], scores: np.ndarray, speech_frames: int) -> Contest:
        """Align the transcript, whose graph comes first, and its rivals."""
        aligned = (align(graph, scores, self.loops, best_path=True) for graph in graphs)
        own, *rivals = (each.log_likelihood for each in aligned if each)
        return Contest((own - float(np.median(rivals))) / speech_frames, float(np.mean(np.greater(rivals, own))))


def _leaning(moments: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """Return the moments per frame, after adding some frames of a prior, which is given per frame too."""
    return (moments + _PRIOR_FRAMES * prior) / (moments[:, :1] + _PRIOR_FRAMES)


def _scores(features: np.ndarray, moments: np.ndarray) -> np.ndarray:
    """Return the (frames, pdfs) log likelihoods of the Gaussians with these moments per frame, less a constant."""
    means, squares = np.split(moments[:, 1:], 2, axis=1)
    precisions = 1 / np.maximum(squares - means**2, 1e-6)
    constants = (np.log(precisions) - means**2 * precisions).sum(axis=1)
    return features @ (means * precisions).T + 0.5 * (constants - features**2 @ precisions.T)


def measure_fits(model: AcousticModel, speech: TrainingSpeech, workers: int) -> list[Fit]:
    """Return the fit of each utterance, by speaker. It takes two passes over the features."""
    judge, parts = _Judge(model, speech), dict[str, list[int]]()
    for number, utterances in enumerate(speech.speakers):
        parts.setdefault(utterances[0].speaker, []).append(number)
    paths: dict[str, _Path | None] = {}

    def aligned(part: int) -> np.ndarray:
        utterances = judge.utterances(part)
        paths.update((key, judge.path(words, features)) for key, words, features in utterances)
        return np.asarray(sum(judge.moments(features, paths[key]) for key, _, features in utterances))

    total = np.asarray(sum(parallel_map(aligned, range(len(speech.speakers)), workers, unit="speakers aligned")))
    is_speech = ~judge.topology.is_silence
    flat = total[is_speech].sum(axis=0) / max(total[is_speech, 0].sum(), 1)

    def judged(speaker: str) -> Iterator[Fit]:
        load = lru_cache(maxsize=1)(judge.utterances)  # a speaker of many hours is in memory only in part
        own = sum(judge.moments(features, paths[key]) for part in parts[speaker] for key, _, features in load(part))
        others = _leaning(total - own, flat)
        for key, words, features in (each for part in parts[speaker] for each in load(part)):
            path, seconds = paths[key], len(features) * model.frontend.shift_seconds
            fit = Fit(key, speaker, len(words), seconds, path.log_likelihood if path else None)
            if not path or not words or not (rivals := judge.rivals(key, words, len(features))):
                yield fit
                continue
            alone, spoken = judge.moments(features, path), path.states[is_speech[path.states]]
            contests = [
                judge.contest([judge.graph(words), *rivals], _scores(features, moments), len(spoken))
                if len(spoken) and np.mean(evidence[spoken, 0] >= _KNOWN_FRAMES) >= _KNOWN_SHARE
                else None
                for evidence, moments in ((total - alone, _leaning(own - alone, others)), (total - own, others))
            ]
            yield fit._replace(own=contests[0], others=contests[1])

    by_speaker = parallel_map(lambda speaker: list(judged(speaker)), list(parts), workers, unit="speakers judged")
    return [fit for fits in by_speaker for fit in fits]
