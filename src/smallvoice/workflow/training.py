"""A data directory as a training set: its speakers, their normalisation, and the folder for work in progress."""

import hashlib
import logging
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from smallvoice.adapt.reference import Profile, make_reference, profile
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import State
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.dynamics import normalise
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.io.archive import Archive
from smallvoice.io.dataset import DataSet, Utterance, transcripts
from smallvoice.model.acoustic import Model
from smallvoice.model.reference import Reference
from smallvoice.parallel import parallel_map
from smallvoice.recognizer import learn_from_transcripts
from smallvoice.train.chunks import Example
from smallvoice.workflow.speakers import cached_speaker

log = logging.getLogger(__name__)
_MEASURED_SPEAKERS, _MEASURED_UTTERANCES = 40, 160
_MOST_WORDS = 3000  # about half an hour; a speaker with more is taken as several, to bound the memory


def training_speakers(data: DataSet) -> list[list[Utterance]]:
    groups = []
    for utterances in data.by_speaker().values():
        parts = -(-sum(map(len, transcripts(utterances).values())) // _MOST_WORDS) or 1
        groups += [utterances[first::parts] for first in range(min(parts, len(utterances)))]
    return groups


def work_folder(model: Path, settings: str, inputs: Iterable[Path]) -> Path:
    """Named after the settings and the inputs, so that only the same training resumes from it."""
    stamps = [(str(path), os.stat(path).st_size, os.stat(path).st_mtime_ns) for path in inputs]
    return model.parent / ".work" / hashlib.sha256(repr((settings, stamps)).encode()).hexdigest()[:16]


@dataclass(frozen=True, eq=False)
class Source:
    groups: Sequence[Sequence[Utterance]]
    frontend: FrontEnd
    archive: Archive
    aligner: tuple[Model, Archive] | None
    stages: Sequence[Stage]
    pitches: Mapping[str, float | None]

    def adjustments(self, utterances: Sequence[Utterance]) -> Mapping[str, Adjustment]:
        """From the stages, applied under the aligner with the transcripts for hypotheses."""
        if not (self.stages and self.aligner):
            return {u.id: Adjustment() for u in utterances}
        speaker = cached_speaker(self.aligner[0], utterances, self.aligner[1], self.pitches)
        state, notes = learn_from_transcripts(speaker, speaker.initial_state(), self.stages, transcripts(utterances))
        for note in notes:
            log.info("%s: %s", note.subject, note.event)
        return state.adjustments

    def examples(self, number: int) -> Iterator[list[Example]]:
        utterances = self.groups[number]
        adjustments = self.adjustments(utterances)
        if self.stages:
            log.info("%s: median warp %.2f", utterances[0].speaker, State(adjustments).typical_adjustment.warp)
        own = theirs = _statics(utterances, adjustments, self.frontend, self.archive)
        if self.aligner and self.aligner[0].frontend != self.frontend:
            theirs = _statics(utterances, adjustments, self.aligner[0].frontend, self.aligner[1])
        told = transcripts(utterances).items()
        yield [Example(key, words, one, other) for (key, words), one, other in zip(told, own, theirs, strict=True)]

    def measure_voices(self, model: Model, workers: int) -> Reference | None:
        """From a sample of the speakers and of their utterances."""
        groups = self.groups[:: -(-len(self.groups) // _MEASURED_SPEAKERS)]

        def measure(utterances: Sequence[Utterance]) -> Profile | None:
            few = utterances[: _MEASURED_UTTERANCES // len(groups)]
            state = State(self.adjustments(few)).supervised_by(transcripts(few))
            return profile(cached_speaker(model, few, self.archive, {}), state)

        profiles = list(filter(None, parallel_map(measure, groups, workers)))
        return make_reference(profiles) if profiles else None


def _statics(
    utterances: Sequence[Utterance], adjustments: Mapping[str, Adjustment], frontend: FrontEnd, archive: Archive
) -> list[np.ndarray]:
    """Normalised: from the archive, or from the audio where they are adjusted."""

    def statics(u: Utterance) -> np.ndarray:
        if adjustments[u.id] == Adjustment():
            return archive[u.id]
        return static_features(spectrogram(u.samples(frontend.sample_rate), frontend), frontend, adjustments[u.id])

    return normalise(list(map(statics, utterances)), frontend)
