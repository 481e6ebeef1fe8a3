"""A transcribed corpus as training examples: normalised by speaker, and with augmented copies."""

import logging
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smallvoice.adapt.cached import CachedFeatures, cached_speaker
from smallvoice.adapt.reference import both_profiles, make_reference, papers_measures, profile
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import State
from smallvoice.audio.samples import resample
from smallvoice.base.parallel import parallel_map
from smallvoice.data.dataset import DataSet, Utterance, first_minutes, transcripts
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.dynamics import normalise
from smallvoice.frontend.encoder import encode, encode_together
from smallvoice.frontend.joining import joined, reduced, stretched
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.network_scorers import ENCODER_SECONDS
from smallvoice.model.reference import Reference
from smallvoice.model.time_axis import TimeAxis
from smallvoice.recognition.chain import Chain, Supervision
from smallvoice.train.data.augmentation import Augmentation
from smallvoice.train.data.chunks import Encoded, Example
from smallvoice.train.data.sound_store import SoundStore
from smallvoice.train.data.teacher import Teacher

log = logging.getLogger(__name__)
_MEASURED_SPEAKERS, _MEASURED_UTTERANCES = 40, 160
_MOST_WORDS = 3000  # about half an hour; a speaker with more is taken as several, to bound the memory
_SITTING_FRAMES = 8000  # at most about so many share one draw of a random copy
Audio = Callable[[Utterance, int], np.ndarray]  # the samples at a rate


class Aligner(NamedTuple):
    """An earlier model, and the training speech under its front end."""

    model: AcousticModel
    cached: CachedFeatures


@dataclass(frozen=True, eq=False)
class TrainingSpeech:
    corpus: DataSet
    frontend: FrontEnd
    cached: CachedFeatures
    aligner: Aligner | None = None
    stages: Sequence[Stage] = ()  # they normalise each speaker, under the aligner and from the transcripts
    pitches: Mapping[str, float | None] = field(default_factory=dict)  # by utterance, for the stages
    augmentation: Sequence[Augmentation] = ()
    seed: int = 0  # of the copies' draws
    reduction: np.ndarray | None = None  # until it is learnt, the examples lack an encoder's part
    sounds: Mapping[str, Path] = field(default_factory=dict)  # the archives of the public collections, by name
    teacher: Teacher | None = None

    @cached_property
    def _store(self) -> SoundStore:
        return SoundStore(self.corpus, self.sounds)

    @cached_property
    def speakers(self) -> list[list[Utterance]]:
        """Return the utterances that are normalised together."""
        speakers = []
        for utterances in self.corpus.by_speaker().values():
            words = sum(map(len, transcripts(utterances).values()))
            parts = max(math.ceil(words / _MOST_WORDS), 1)
            speakers += [utterances[first::parts] for first in range(min(parts, len(utterances)))]
        return speakers

    @cached_property
    def _minutes(self) -> dict[str, float]:
        return {u.id: len(self.cached.cepstra[u.id]) * self.frontend.shift_seconds / 60 for u in self.corpus.utterances}

    @property
    def minutes(self) -> float:
        return sum(self._minutes.values())

    def cut_to(self, minutes: float) -> "TrainingSpeech":
        """Return the speech with only so many minutes of its corpus."""
        return replace(self, corpus=first_minutes(self.corpus, minutes, lambda u: self._minutes[u.id]))

    @cached_property
    def _chain(self) -> Chain:
        return Chain(self.stages, lambda: map(self._under_aligner, self.speakers))

    def _under_aligner(self, utterances: Sequence[Utterance]) -> Speaker:
        assert self.aligner, "stages need an aligner"
        return cached_speaker(self.aligner.model, utterances, self.aligner.cached, self.pitches)

    def _adjustments(self, utterances: Sequence[Utterance]) -> Mapping[str, Adjustment]:
        if not self.stages:
            return {u.id: Adjustment() for u in utterances}
        speaker = self._under_aligner(utterances)
        state = self._chain.run(speaker, speaker.initial_state(), Supervision(transcripts=transcripts(utterances)))
        for note in state.notes:
            log.info("%s: %s", note.subject, note.event)
        return state.adjustments

    def examples(self, number: int) -> Iterator[list[Example]]:
        """Yield the examples of the speaker of that number, and then those of each augmented copy."""
        utterances = self.speakers[number]
        adjustments = self._adjustments(utterances)
        if self.stages:
            log.info("%s: median warp %.2f", utterances[0].speaker, State(adjustments).typical_adjustment.warp)
        audio = cache(Utterance.samples)
        statics = for_aligner = _statics(utterances, adjustments, self.frontend, self.reduction, self.cached, audio)
        if self.aligner and (self.frontend.joins_encoder or self.aligner.model.frontend != self._cepstral):
            model, cached = self.aligner
            for_aligner = _statics(utterances, adjustments, model.frontend, model.reduction, cached, audio)
        words = transcripts(utterances)
        originals = {key: Example(key, words[key], statics[key], for_aligner[key]) for key in words}
        if self.frontend.scores_encoder:
            originals = {key: self._with_encoded(each, self.cached.encoded[key]) for key, each in originals.items()}
        if self.teacher:
            rng = np.random.default_rng([number, self.seed])
            originals = {key: self._taught(each, self.teacher, rng) for key, each in originals.items()}
        yield list(originals.values())
        for position, copy in enumerate(self.augmentation):
            rng = np.random.default_rng([number, position, self.seed])
            count = math.ceil(sum(map(len, statics.values())) / _SITTING_FRAMES) if copy.is_random else 1
            for sitting in filter(None, (utterances[first::count] for first in range(count))):
                if copy.share < 1 and rng.random() > copy.share:
                    continue
                drawn = copy.with_drawn_warp(rng) if copy.warp_spread else copy
                if self.frontend.scores_encoder:
                    yield self._encoded_anew([originals[u.id] for u in sitting], sitting, drawn, audio, rng)
                    continue
                altered = self._altered(sitting, adjustments, drawn, audio, rng)
                yield [_copied(originals[key], frames, copy) for key, frames in altered.items()]

    def _taught(self, example: Example, teacher: Teacher, rng: np.random.Generator) -> Example:
        step = self.frontend.shift_seconds
        times = TimeAxis(self.frontend.first_frame_seconds - step / 2, step, len(example.statics))
        return example._replace(taught=teacher.labels(example.id, times, rng))

    @property
    def _cepstral(self) -> FrontEnd:
        return self.frontend.without_encoder if self.frontend.scores_encoder else self.frontend

    def _with_encoded(self, example: Example, frames: np.ndarray, speed: float = 1.0) -> Example:
        """Return the example with an encoder's frames of its audio, played so many times as fast."""
        seconds = ENCODER_SECONDS * speed * np.arange(len(frames)) - self.frontend.first_frame_seconds
        places = np.rint(seconds / self.frontend.shift_seconds).astype(np.int64)
        return example._replace(encoded=Encoded(frames.astype(np.float16), places.clip(0, len(example.statics) - 1)))

    def _played(
        self, utterances: Sequence[Utterance], speed: float, copy: Augmentation, audio: Audio, rng: np.random.Generator
    ) -> Sequence[np.ndarray]:
        """Return the utterances' samples, played so many times as fast in the copy's room and noise."""
        rate = self.frontend.sample_rate
        played = [resample(audio(u, rate), round(rate * speed), rate) for u in utterances]
        return copy.degraded(played, rate, rng, self._store, utterances[0].speaker)

    def _encoded_anew(
        self,
        originals: Sequence[Example],
        utterances: Sequence[Utterance],
        copy: Augmentation,
        audio: Audio,
        rng: np.random.Generator,
    ) -> list[Example]:
        """Encode a copy. An encoder has no filterbank to warp, so the audio is played faster. Statics only align."""
        clips = self._played(utterances, copy.warp, copy, audio, rng)
        encoded = encode_together(clips, self.frontend) if copy.together else [encode(c, self.frontend) for c in clips]
        return [self._with_encoded(*pair, copy.warp) for pair in zip(originals, encoded, strict=True)]

    def _altered(
        self,
        utterances: Sequence[Utterance],
        adjustments: Mapping[str, Adjustment],
        copy: Augmentation,
        audio: Audio,
        rng: np.random.Generator,
    ) -> dict[str, np.ndarray]:
        """Return a copy's static features by utterance. Another `voice` is played faster, and so has fewer frames."""
        warped = {u.id: copy.adjusted(adjustments[u.id]) for u in utterances}
        if not copy.changes_samples:
            return _statics(utterances, warped, self.frontend, self.reduction, self.cached, audio)
        frontend = self.frontend
        pairs = zip(self._played(utterances, copy.voice, copy, audio, rng), warped.values(), strict=True)
        statics = [static_features(spectrogram(samples, frontend), frontend, each) for samples, each in pairs]
        return dict(zip(warped, normalise(statics, frontend), strict=True))

    def measure_voices(self, model: AcousticModel, workers: int) -> Reference | None:
        """Measure the voices in a sample of the speakers and their utterances. Return None if no speech is voiced."""
        stride = math.ceil(len(self.speakers) / _MEASURED_SPEAKERS)
        sample = self.speakers[::stride]
        few = _MEASURED_UTTERANCES // len(sample)
        found = parallel_map(lambda own: profile(*self._heard(model, own[:few])), sample, workers)
        profiles = [each for each in found if each]
        return make_reference(profiles) if profiles else None

    def measure_all_voices(self, model: AcousticModel, workers: int) -> dict[str, np.ndarray]:
        """Measure all the speech of all speakers as the papers do, and choose the standard speaker."""
        found = parallel_map(lambda own: both_profiles(*self._heard(model, own)), self.speakers, workers)
        return papers_measures(speakers) if (speakers := [each for each in found if each]) else {}

    def _heard(self, model: AcousticModel, utterances: Sequence[Utterance]) -> tuple[Speaker, State]:
        state = State(self._adjustments(utterances)).supervised_by(transcripts(utterances))
        return cached_speaker(model, utterances, self.cached, {}), state


def _copied(original: Example, statics: np.ndarray, copy: Augmentation) -> Example:
    """Return an example with a copy's statics, and at its tempo. The aligner and any teacher keep the clean speech."""
    assert original.aligner_statics is not None
    count, taught = round(len(original.statics) * copy.duration) if len(statics) else 0, original.taught
    for_aligner = stretched(original.aligner_statics, round(len(original.aligner_statics) * copy.duration))
    if taught is not None:
        taught = taught[np.rint(np.linspace(0, len(taught) - 1, count)).astype(np.int64)]
    return Example(original.id, original.words, stretched(statics, count), for_aligner, taught=taught)


def _statics(
    utterances: Sequence[Utterance],
    adjustments: Mapping[str, Adjustment],
    frontend: FrontEnd,
    reduction: np.ndarray | None,
    cached: CachedFeatures,
    audio: Audio,
) -> dict[str, np.ndarray]:
    """Return normalised static features by utterance: from the archive, or from the audio if they are adjusted."""

    def statics(u: Utterance) -> np.ndarray:
        if adjustments[u.id] == Adjustment():
            cepstra = cached.cepstra[u.id]
        else:
            spectra = spectrogram(audio(u, frontend.sample_rate), frontend)
            cepstra = static_features(spectra, frontend, adjustments[u.id])
        return cepstra if reduction is None else joined(cepstra, reduced(cached.encoded[u.id], reduction))

    normalised = normalise([statics(u) for u in utterances], frontend)
    return {u.id: frames for u, frames in zip(utterances, normalised, strict=True)}
