"""A recording of any length as features, whose scores are worked out a block at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smallvoice.adapt.speaker import Recording, Speaker
from smallvoice.adapt.state import State
from smallvoice.audio.pauses import variances
from smallvoice.base.parallel import ahead, spread
from smallvoice.frontend.dynamics import normalise
from smallvoice.frontend.settings import Adjustment
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.encoder_network import ENCODER_WEIGHT, FEATURES_WEIGHT, Hidden
from smallvoice.model.scorer import StateScorer
from smallvoice.model.thinned import STRIDE
from smallvoice.model.topology import Topology
from smallvoice.reading.spill import Spill, packed, unpacked
from smallvoice.search.phone_loop import FreeLoop, free_loop

_BLOCK = 3000  # frames
_CONTEXT = 14 * STRIDE  # frames on each side of a block, for a network
_KEPT = 3 * _BLOCK  # the scores of a recording of up to so many frames stay in memory


class Statics(NamedTuple):
    frames: np.ndarray  # (frames, statics), before normalisation. Digital silence has none.
    times: np.ndarray  # (frames + 1,): the second of the recording at which each begins
    powers: np.ndarray  # (frames,): the variance of each one's samples

    def first(self, count: int) -> "Statics":
        return Statics(self.frames[:count], self.times[: count + 1], self.powers[:count])


class Scores(NamedTuple):
    log_likelihoods: np.ndarray  # (frames, pdfs), in nats
    loop: FreeLoop


def statics_of(model: AcousticModel, samples: np.ndarray, adjustment: Adjustment) -> Statics:
    """Analysed in pieces whose frames follow each other, so that no spectrogram of the whole is held."""
    frontend, samples = model.frontend, np.ascontiguousarray(samples, np.float32)
    step, overlap = frontend.shift_seconds / adjustment.duration, frontend.window - frontend.shift
    firsts = range(0, max(len(samples) - _BLOCK * frontend.shift // 2, 1), _BLOCK * frontend.shift)

    def piece(first: int) -> Statics:
        last = len(samples) if first == firsts[-1] else first + firsts.step
        frames = Speaker("", model, {"": Recording.in_memory(samples[first : last + overlap])}).statics("", adjustment)
        # A frame stands for the shift around the middle of its window.
        times = (first + overlap / 2) / frontend.sample_rate + step * np.arange(len(frames) + 1)
        starts = np.rint(frontend.sample_rate * times[:-1]).astype(np.int64)
        return Statics(frames, times, variances(samples, starts, frontend.shift))

    parts, times, powers = zip(*spread(piece, firsts), strict=True)
    frames = np.concatenate(parts)
    if (frames == frames[:1]).all():
        return Statics(frames[:0], np.zeros(1), np.zeros(0))
    return Statics(frames, np.concatenate([*(each[:-1] for each in times), times[-1][-1:]]), np.concatenate(powers))


@dataclass(frozen=True, eq=False)
class Heard:
    features: np.ndarray  # (frames, dimensions)
    times: np.ndarray  # as in `Statics`
    powers: np.ndarray  # likewise
    scorer: StateScorer
    scale: float  # from nats to the units of the search
    topology: Topology
    hidden: Hidden | None = None  # of an encoder's network, whose scores join the scorer's
    _kept: list[Scores] = field(default_factory=list, init=False)

    @classmethod
    def under(
        cls,
        speaker: Speaker,
        state: State,
        key: str,
        statics: Statics,
        basis: Sequence[np.ndarray],
        lm_weight: float,
        *,
        thinned: bool = False,
    ) -> "Heard":
        """The recording that has this key in the state. The speaker's mean is that of the frames of `basis`."""
        features = speaker.features_from(normalise([statics.frames], speaker.model.frontend, basis)[0], state, key)
        scale = speaker.acoustic_scale(state, key) / lm_weight
        scorer = speaker.scorers(state, thinned=thinned)[key]
        return cls(features, statics.times, statics.powers, scorer, scale, speaker.model.topology)

    def seconds(self, frame: float) -> float:
        whole = min(int(frame), len(self.times) - 2)
        return round(float(self.times[whole] + (frame - whole) * (self.times[whole + 1] - self.times[whole])), 4)

    def frames_between(self, start: float, end: float) -> range:
        """Those that begin between these seconds."""
        first, last = np.searchsorted(self.times, [start, end]).tolist()
        return range(first, min(last, len(self.features)))

    def scores(self, start: int, end: int) -> Scores:
        """Of these frames, which should be no more than a block or two."""
        if len(self.features) > _KEPT:
            steps = self._spill.fetch(start, end)
            return self._with_loop(unpacked(packed(self._nats(start, end)) if steps is None else steps))
        nats, loop = self._all
        return Scores(nats[start:end], FreeLoop(*(each[start:end] for each in loop)))

    def blocks(self) -> Iterator[Scores]:
        starts = range(0, len(self.features), _BLOCK)
        if len(self.features) <= _KEPT:
            return (self.scores(start, start + _BLOCK) for start in starts)
        spill = self._spill

        def block(start: int) -> Scores:
            spill.keep(start, packed(nats := self._nats(start, start + _BLOCK)))
            return self._with_loop(nats)

        return ahead(block, starts)

    @cached_property
    def _spill(self) -> Spill:
        return Spill(len(self.features), self.topology.pdfs)

    @property
    def _all(self) -> Scores:
        """Not a `cached_property`, whose lock Python 3.11 shares among all instances."""
        if not self._kept:
            starts = range(0, len(self.features), _BLOCK)
            blocks = spread(lambda start: self._with_loop(self._nats(start, start + _BLOCK)), starts)
            if len(blocks) > 1:
                nats, *rest = map(np.concatenate, zip(*([nats, *loop] for nats, loop in blocks), strict=True))
                blocks = [Scores(nats, FreeLoop(*rest))]
            self._kept.extend(blocks)
        return self._kept[0]

    def _nats(self, start: int, end: int) -> np.ndarray:
        before = min(start, _CONTEXT + start % STRIDE)  # so the same frames are scored, wherever a block begins
        nats = self.scorer.log_likelihoods(self.features[start - before : end + _CONTEXT])
        nats = nats[before : before + end - start]
        if self.hidden:
            edges = self.times[start : start + len(nats) + 1]
            nats *= FEATURES_WEIGHT
            nats += ENCODER_WEIGHT * self.hidden.log_likelihoods_at((edges[:-1] + edges[1:]) / 2)
        return nats

    def _with_loop(self, nats: np.ndarray) -> Scores:
        return Scores(nats, free_loop(nats * np.float32(self.scale), self.topology))
