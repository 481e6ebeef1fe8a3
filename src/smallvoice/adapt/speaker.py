"""One speaker's recordings and the features and Gaussians that a state gives them."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from smallvoice.adapt.state import State
from smallvoice.base.parallel import spread, spread_over
from smallvoice.frontend.cepstra import Spectrogram, spectrogram, static_features, warped_features
from smallvoice.frontend.cycles import Cycles, find_cycles
from smallvoice.frontend.dynamics import normalise
from smallvoice.frontend.encoder import encode, encode_together
from smallvoice.frontend.joining import joined, reduced
from smallvoice.frontend.peaks import Peaks, find_peaks
from smallvoice.frontend.psts import Change, modify
from smallvoice.frontend.settings import Adjustment
from smallvoice.graphs.transcript_graph import TranscriptGraph, transcript_graph
from smallvoice.io.text import lexicon_key
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.encoder_network import ENCODER_WEIGHT, FEATURES_WEIGHT, Hidden, OverUtterance
from smallvoice.model.gmm import Mixtures
from smallvoice.model.posteriors import Posteriors
from smallvoice.model.scorer import StateScorer, WeightedSum
from smallvoice.model.thinned import Thinned
from smallvoice.model.transform import apply_affine
from smallvoice.search.align import Alignment, align

_FRAMES_AHEAD = 30_000  # the most whose cepstra are held at every warp
_GAUSSIANS_WEIGHT = 0.4  # beside a network. They make other errors, and they alone have means for a stage to move.


@dataclass(frozen=True, eq=False)
class Recording:
    samples: Callable[[], np.ndarray]  # at the model's rate; called only if the spectrum is needed
    pitch: float | None  # mean F0 in Hz, None if unvoiced
    cepstra: np.ndarray | None = None  # unadjusted, if they are at hand
    voice: str = ""  # where the "speaker" is a group, each voice has its own mean
    encoded: Callable[[], np.ndarray] | None = None  # an encoder's frames, if they are at hand

    @classmethod
    def in_memory(cls, samples: np.ndarray, *, pitch: float | None = None, voice: str = "") -> "Recording":
        return cls(lambda: samples, pitch, voice=voice)


@dataclass(frozen=True, eq=False)
class Speaker:
    id: str
    model: AcousticModel
    recordings: Mapping[str, Recording]  # by utterance
    _hidden: dict[str, Hidden] = field(default_factory=dict)  # a copy with other words keeps it
    _spectra: dict[str, tuple[Change, Spectrogram]] = field(default_factory=dict, init=False)  # the latest of each
    _graphs: dict[str, tuple[tuple[str, ...], TranscriptGraph]] = field(default_factory=dict, init=False)  # likewise
    _cycles: dict[str, Cycles | None] = field(default_factory=dict, init=False)
    _ahead: dict[tuple[str, Adjustment], np.ndarray] = field(default_factory=dict, init=False)
    _reduced: dict[str, np.ndarray] = field(default_factory=dict, init=False)

    def initial_state(self) -> State:
        return State(dict.fromkeys(self.recordings, Adjustment()))

    def statics(self, utterance: str, adjustment: Adjustment) -> np.ndarray:
        """The static features before normalisation, as (frames, statics). No adjustment reaches an encoder's part."""
        cepstra = self._cepstra(utterance, adjustment)
        recording = self.recordings[utterance]
        if self.model.reduction is None:
            return cepstra
        if utterance not in self._reduced:
            encoded = recording.encoded() if recording.encoded else encode(recording.samples(), self.model.frontend)
            self._reduced[utterance] = reduced(encoded, self.model.reduction)
        return joined(cepstra, self._reduced[utterance])

    def _cepstra(self, utterance: str, adjustment: Adjustment) -> np.ndarray:
        recording = self.recordings[utterance]
        if adjustment.bias:
            adjustment = replace(adjustment, bias=())
        if recording.cepstra is not None and adjustment == Adjustment():
            return recording.cepstra
        if (ready := self._ahead.get((utterance, adjustment))) is not None:
            return ready
        return static_features(self._spectrum(utterance, adjustment), self.model.frontend, adjustment)

    @contextmanager
    def searching(self, states: Sequence[State]) -> Iterator[None]:
        """The cepstra of these states, which differ in their warps alone, are made at once and kept for the block."""
        spectra = spread_over(lambda key: self._spectrum(key, states[0].adjustments[key]), states[0].adjustments)

        def keep(key: str) -> None:
            adjustments = tuple(state.adjustments[key] for state in states)
            warped = warped_features(spectra[key], self.model.frontend, adjustments)
            self._ahead.update({(key, each): cepstra for each, cepstra in zip(adjustments, warped, strict=True)})

        ends = accumulate(len(each.bins) for each in spectra.values())
        spread(keep, [key for key, end in zip(spectra, ends, strict=True) if end <= _FRAMES_AHEAD])
        yield
        self._ahead.clear()

    def _spectrum(self, utterance: str, adjustment: Adjustment) -> Spectrogram:
        change = Change(
            adjustment.pitch, adjustment.duration, adjustment.oq, adjustment.rq, adjustment.sq, adjustment.via_pitch
        )
        if utterance not in self._spectra or self._spectra[utterance][0] != change:
            cycles = None if change == Change() else self.cycles(utterance)
            samples = modify(cycles, change) if cycles else self.recordings[utterance].samples()
            self._spectra[utterance] = change, spectrogram(samples, self.model.frontend)
        return self._spectra[utterance][1]

    def cycles(self, utterance: str) -> Cycles | None:
        """The pitch-synchronous analysis, or None if the utterance is unvoiced."""
        if utterance not in self._cycles:
            self._cycles[utterance] = find_cycles(self.recordings[utterance].samples(), self.model.frontend.sample_rate)
        return self._cycles[utterance]

    @cached_property
    def peaks(self) -> dict[str, Peaks]:
        return find_peaks({key: each.samples() for key, each in self.recordings.items()}, self.model.frontend)

    def usable_statics(self, utterance: str, adjustment: Adjustment) -> np.ndarray:
        """The statics. An utterance without any change of sound has none, and so no say in the speaker's mean."""
        frames = self.statics(utterance, adjustment)
        constant = (frames[-1:] == frames[:1]).all() and (frames == frames[:1]).all()
        return frames[:0] if constant else frames

    def features(self, state: State) -> dict[str, np.ndarray]:
        """Each utterance's features under the state, as (frames, dimensions).

        In order: the adjusted statics, normalisation, the bias, deltas or LDA, the choice of columns, the transform.
        """
        statics = spread_over(lambda key: self.usable_statics(key, state.adjustments[key]), state.adjustments)
        voices: dict[str, list[str]] = {}
        for key in statics:
            voices.setdefault(self.recordings[key].voice, []).append(key)
        for keys in voices.values():
            basis = [statics[key] for key in keys if key in state.enrolled]
            if basis and not any(map(len, basis)) and self.model.reference:
                basis = [self.model.reference.mean[None]]
            normalised = normalise([statics[key] for key in keys], self.model.frontend, basis)
            statics.update(zip(keys, normalised, strict=True))
        return {key: self.features_from(frames, state, key) for key, frames in statics.items()}

    def features_from(self, normalised: np.ndarray, state: State, utterance: str) -> np.ndarray:
        """The steps of `features` that follow normalisation."""
        bias = state.adjustments[utterance].bias
        frames = self.model.features(normalised - np.array(bias, np.float32) if bias else normalised)
        if state.columns:
            frames = np.take(frames, state.columns[utterance], axis=1)
        return frames if state.feature_transform is None else apply_affine(state.feature_transform, frames)

    def mixtures(self, state: State, utterance: str | None = None) -> Mixtures:
        """The Gaussians under the state: for one utterance, or for all where they keep the same columns."""
        mixtures = self.model.mixtures if state.canonical else self.model.unadapted
        if state.age_group:
            mixtures = replace(mixtures, means=self.model.age_groups[state.age_group])
        utterance_columns = state.columns.get(utterance) if utterance else None
        if columns := utterance_columns or state.shared_columns:
            mixtures = replace(mixtures, means=mixtures.means[:, columns], variances=mixtures.variances[:, columns])
        for transform in state.mean_transforms:
            mixtures = transform.apply(mixtures)
        return mixtures

    def acoustic_scale(self, state: State, utterance: str) -> float:
        """The factor on a truncated utterance's log likelihoods in the search: √(all dimensions / those kept).

        Fewer dimensions set the states less far apart. The LM weight, the penalty and the beams are tuned for all
        dimensions, and would otherwise outweigh the sound.
        """
        if not state.columns:
            return 1.0
        return math.sqrt(self.model.mixtures.means.shape[1] / len(state.columns[utterance]))

    def scorers(self, state: State, *, thinned: bool = False) -> Mapping[str, StateScorer]:
        """What scores each utterance's features in search and alignment. With an encoder's network, only whole.

        If `thinned`, the Gaussians score only every third frame.
        """
        scorers, frontend = self._scorers_of_features(state, thinned), self.model.frontend
        if not self.model.encoder_network:
            return scorers
        joint = {}
        for key, hidden in self.hidden(scorers.keys()).items():
            step = frontend.shift_seconds / state.adjustments[key].duration
            encoded = OverUtterance(hidden, frontend.first_frame_seconds, step)
            joint[key] = WeightedSum([(ENCODER_WEIGHT, encoded), (FEATURES_WEIGHT, scorers[key])])
        return joint

    def hidden(self, utterances: Collection[str]) -> dict[str, Hidden]:
        """What the encoder's network makes of each. No stage changes it."""
        network = self.model.encoder_network
        assert network
        if not self._hidden.keys() >= set(utterances):
            cached = {key: own.encoded for key, own in self.recordings.items() if own.encoded}
            self._hidden.update({key: network.hear(frames()) for key, frames in cached.items()})
            if new := [key for key in self.recordings if key not in self._hidden]:
                clips = [self.recordings[key].samples() for key in new]
                heard = spread(network.hear, encode_together(clips, self.model.frontend, np.float16))
                self._hidden.update(zip(new, heard, strict=True))
        return {key: self._hidden[key] for key in utterances}

    def _scorers_of_features(self, state: State, thinned: bool) -> Mapping[str, StateScorer]:
        def gaussians(utterance: str | None) -> StateScorer:
            return Thinned(self.mixtures(state, utterance)) if thinned else self.mixtures(state, utterance)

        if self.model.network:
            joint = WeightedSum([(1.0, self.model.network), (_GAUSSIANS_WEIGHT, gaussians(None))])
            return dict.fromkeys(state.adjustments, joint)
        by_columns: dict[tuple[int, ...] | None, StateScorer] = {}
        for key in state.adjustments:
            columns = state.columns.get(key)
            if columns not in by_columns:
                by_columns[columns] = gaussians(key)
        return {key: by_columns[state.columns.get(key)] for key in state.adjustments}

    def graphs(self, state: State) -> dict[str, TranscriptGraph]:
        """The HMMs of the best hypotheses, for the utterances in which words were found."""
        lexicon, topology = self.model.lexicon, self.model.topology
        said = {key: words for key in state.adjustments if (words := state.words(key))}
        for key, words in said.items():
            if key not in self._graphs or self._graphs[key][0] != words:
                spelt = [word if word in lexicon else lexicon_key(word) for word in words]
                self._graphs[key] = words, transcript_graph(spelt, lexicon, topology)
        return {key: self._graphs[key][1] for key in said}

    def alignments(self, state: State, features: Mapping[str, np.ndarray]) -> dict[str, Alignment]:
        """The alignment of each utterance to its best hypothesis, where there is one."""
        mixtures, graphs = self.mixtures(state), self.graphs(state)
        found = spread_over(lambda key: align(graphs[key], mixtures, self.model.loops, features[key]), graphs)
        return {key: alignment for key, alignment in found.items() if alignment}

    def speech(self, alignment: Alignment) -> Posteriors:
        """The posteriors without those of silence, which says nothing about a voice."""
        return alignment.posteriors.select(~self.model.topology.is_silence[alignment.posteriors.owners])
