"""Recordings into words."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smallvoice.adapt.stage import Stage
from smallvoice.audio.pauses import cut_at_pauses
from smallvoice.base.errors import InputError
from smallvoice.base.settings import parse_settings
from smallvoice.data.dataset import Utterance
from smallvoice.graphs.graph import Graph
from smallvoice.graphs.language import LanguageKind, decoding_graph
from smallvoice.quality.faults import Sound
from smallvoice.recognition.batches import batches
from smallvoice.recognition.chain import Chain, Supervision
from smallvoice.recognition.drafting import Drafting
from smallvoice.recognition.goodness import MEASURES
from smallvoice.recognition.last_pass import last_pass
from smallvoice.recognition.model_file import ModelFile
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.recognition.vocabulary import OwnWords, read_language
from smallvoice.search.decoder import Decoding, Hypothesis
from smallvoice.search.timing import TimedWord

POOR_FIT = "the sound fits the model very badly"
# The least means of the words' confidences and of their phones' log posteriors, and how far one word may fall short.
_POOR_CONFIDENCE, _POOR_POSTERIOR = (0.3, 0.4), (-1.95, 0.7)
_SMALL_GRAPH = 5000  # nodes; a smaller graph gets the beam of a grammar


@dataclass
class Recognition:
    """What was found in one utterance."""

    words: list[TimedWord] = field(default_factory=list)
    warp: float = 1.0
    notes: list[str] = field(default_factory=list)  # fallbacks and other events
    measures: list[np.ndarray | None] = field(default_factory=list)  # from which each word's confidence came
    nbest_lists: list[Sequence[Hypothesis]] = field(default_factory=list)  # of the pieces that were decoded apart
    sound: Sound | None = None  # None if the recording was not listened to


def _fits_poorly(results: Collection[Recognition]) -> bool:
    """Tell whether these words fit worse than hard but true speech does, by more than chance allows in so few."""
    if not (confidences := [word.confidence for result in results for word in result.words]):
        return False
    posteriors = [each[MEASURES.index("posterior")] for r in results for each in r.measures if each is not None]
    return any(
        values and np.mean(values) < limit - spread / np.sqrt(len(values))
        for values, (limit, spread) in ((confidences, _POOR_CONFIDENCE), (posteriors, _POOR_POSTERIOR))
    )


def note_poor_fit(results: Collection[Recognition]) -> None:
    """Note which of a speaker's utterances are hardly speech of the model's language: each alone, or all together."""
    are_all_poor = _fits_poorly(results)
    for each in results:
        if each.words and (are_all_poor or _fits_poorly([each])):
            each.notes.append(POOR_FIT)


class Transcribed(NamedTuple):
    """This is what `transcribe` found in one utterance. Its times count from the utterance's start."""

    utterance: Utterance
    recognition: Recognition
    problem: str | None = None  # why the recording could not be read
    nbest: Sequence[tuple[str, float]] = ()  # texts with their posteriors

    @property
    def text(self) -> str:
        """Return the words on one line."""
        return " ".join(word.word for word in self.recognition.words)


class _Segment(NamedTuple):
    utterance: str
    start: float  # seconds into it
    samples: np.ndarray


def recognizer_for(
    model_file: ModelFile, language: tuple[LanguageKind, Path] | None, lexicon: OwnWords, beam: float | None = None
) -> tuple[ModelFile, Recognizer]:
    """Return the model with the words that the LM needs, and a recogniser. The default LM is the model's own."""
    grammar, words = read_language(model_file.acoustic, language, lexicon)
    model_file = model_file.with_words(words)
    model = model_file.acoustic
    graph = (
        decoding_graph(grammar, model.lexicon, model.topology, model.language)
        if grammar
        else model_file.graph_with(words)
    )
    is_ngram = language is None or language[0] == "arpa"
    is_small = isinstance(graph, Graph) and len(graph.nodes) < _SMALL_GRAPH
    settings = model_file.usage.decoding(grammar=not is_ngram or is_small)
    if beam is not None:
        settings["beam"] = beam
    return model_file, Recognizer(graph, parse_settings(Decoding, settings, ""))


def unsupervised(stages: list[Stage]) -> list[Stage]:
    if any(stage.supervised for stage in stages):
        raise InputError("a supervised stage needs the words beforehand; drop '_supervised', or use smallvoice adapt")
    return stages


def _batches(waveforms: Iterable[tuple[str, np.ndarray]], rate: int) -> Iterator[list[_Segment]]:
    """Yield the recordings in batches, with the long ones cut at their pauses."""
    spans = ((key, samples, span) for key, samples in waveforms for span in cut_at_pauses(samples, rate))
    segments = (_Segment(key, span.start / rate, samples[span]) for key, samples, span in spans)
    return batches(segments, lambda segment: len(segment.samples), rate)


def transcribe_speaker(
    model_file: ModelFile,
    recognizer: Recognizer,
    chain: Chain,
    waveforms: Iterable[tuple[str, np.ndarray]],
    drafting: Drafting | None = None,
) -> dict[str, Recognition]:
    """Recognise the utterances that hold any sound. `waveforms` yields ids and samples at the model's rate."""
    results: dict[str, Recognition] = {}
    calibration = model_file.calibration("a draft" if drafting else "recognition")
    for batch in _batches(waveforms, model_file.acoustic.frontend.sample_rate):
        segments = {str(number): segment for number, segment in enumerate(batch)}
        speaker, state = model_file.make_speaker(
            "", {key: each.samples for key, each in segments.items()}, chain.stages
        )
        state, redecoder = chain.run(speaker, state, Supervision(recognizer)), None
        if drafting:
            state = recognizer.decode(speaker, state)
            speaker, redecoder = drafting.redecoder(speaker, state, recognizer.decoding)
        state, timed = last_pass(model_file, recognizer, speaker, state, redecoder)
        for key, segment in segments.items():
            result, (words, measures) = results.setdefault(segment.utterance, Recognition()), timed[key]
            confidences = np.zeros(len(words)) if measures is None else calibration.probabilities(measures)
            result.measures += [None] * len(words) if measures is None else list(measures)
            result.words += [
                word._replace(start=segment.start + word.start, confidence=confidence)
                for word, confidence in zip(words, confidences.tolist(), strict=True)
            ]
            result.nbest_lists.append(state.hypotheses[key])
            result.warp = state.adjustments[key].warp
            events = [note.event for note in state.notes if note.subject in (speaker.id, key)]
            result.notes = list(dict.fromkeys(result.notes + events))
    note_poor_fit(results.values())
    return results
