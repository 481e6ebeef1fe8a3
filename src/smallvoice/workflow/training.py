"""A data directory as a training set: its speakers, their normalisation, and the folder for work in progress."""

import hashlib
import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from smallvoice.adapt.reference import Profile, make_reference, profile
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import State
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.dynamics import normalise
from smallvoice.frontend.joining import joined, reduced
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.io.dataset import DataSet, Utterance, transcripts
from smallvoice.model.acoustic import Model
from smallvoice.model.reference import Reference
from smallvoice.parallel import parallel_map
from smallvoice.recognizer import learn_from_transcripts
from smallvoice.train.chunks import Example
from smallvoice.train.copies import Copy
from smallvoice.workflow.speakers import Cached, cached_speaker
from smallvoice.workflow.versions import CHECKSUM_BYTES

log = logging.getLogger(__name__)
_MEASURED_SPEAKERS, _MEASURED_UTTERANCES = 40, 160
_MOST_WORDS = 3000  # about half an hour; a speaker with more is taken as several, to bound the memory


def training_speakers(data: DataSet) -> list[list[Utterance]]:
    groups = []
    for utterances in data.by_speaker().values():
        parts = -(-sum(map(len, transcripts(utterances).values())) // _MOST_WORDS) or 1
        groups += [utterances[first::parts] for first in range(min(parts, len(utterances)))]
    return groups


def _stamp(path: Path) -> object:
    """As Snakemake judges a file: a small one by its content."""
    status = path.stat()
    return hashlib.sha256(path.read_bytes()).hexdigest() if status.st_size <= CHECKSUM_BYTES else status.st_mtime_ns


def work_folder(model: Path, settings: str, inputs: Iterable[Path]) -> Path:
    """Named after the settings and the inputs, so that only the same training resumes from it."""
    stamps = [(str(path), _stamp(path)) for path in inputs]
    return model.parent / ".work" / hashlib.sha256(repr((settings, stamps)).encode()).hexdigest()[:16]


@dataclass(frozen=True, eq=False)
class Source:
    groups: Sequence[Sequence[Utterance]]
    frontend: FrontEnd
    cached: Cached
    aligner: tuple[Model, Cached] | None
    stages: Sequence[Stage]
    pitches: Mapping[str, float | None]
    copies: Sequence[Copy] = ()
    reduction: np.ndarray | None = None  # until it is learnt, the examples lack an encoder's part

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
        own = theirs = _statics(utterances, adjustments, self.frontend, self.reduction, self.cached)
        if self.aligner and (self.frontend.encoder or self.aligner[0].frontend != self.frontend):
            aligner, cached = self.aligner
            theirs = _statics(utterances, adjustments, aligner.frontend, aligner.reduction, cached)
        told = transcripts(utterances).items()
        yield [Example(key, words, one, other) for (key, words), one, other in zip(told, own, theirs, strict=True)]
        for copy in self.copies:
            changed = {key: copy.adjusted(adjustment) for key, adjustment in adjustments.items()}
            altered = _statics(utterances, changed, self.frontend, self.reduction, self.cached)
            yield [
                Example(key, words, copy.paced(one), copy.paced(other))
                for (key, words), one, other in zip(told, altered, theirs, strict=True)
            ]

    def measure_voices(self, model: Model, workers: int) -> Reference | None:
        """From a sample of the speakers and of their utterances."""
        groups = self.groups[:: -(-len(self.groups) // _MEASURED_SPEAKERS)]

        def measure(utterances: Sequence[Utterance]) -> Profile | None:
            few = utterances[: _MEASURED_UTTERANCES // len(groups)]
            state = State(self.adjustments(few)).supervised_by(transcripts(few))
            return profile(cached_speaker(model, few, self.cached, {}), state)

        profiles = list(filter(None, parallel_map(measure, groups, workers)))
        return make_reference(profiles) if profiles else None


def _statics(
    utterances: Sequence[Utterance],
    adjustments: Mapping[str, Adjustment],
    frontend: FrontEnd,
    reduction: np.ndarray | None,
    cached: Cached,
) -> list[np.ndarray]:
    """Normalised: from the archive, or from the audio where they are adjusted."""

    def statics(u: Utterance) -> np.ndarray:
        if adjustments[u.id] == Adjustment():
            cepstra = cached.cepstra[u.id]
        else:
            spectra = spectrogram(u.samples(frontend.sample_rate), frontend)
            cepstra = static_features(spectra, frontend, adjustments[u.id])
        return cepstra if reduction is None else joined(cepstra, reduced(cached.encoded[u.id], reduction))

    return normalise(list(map(statics, utterances)), frontend)
