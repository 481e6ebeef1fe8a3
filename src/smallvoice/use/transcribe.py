"""Recordings into words."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note
from smallvoice.errors import InputError
from smallvoice.recognizer import Recognizer
from smallvoice.search.compile import compile_graph
from smallvoice.search.decoder import Decoding
from smallvoice.search.language import Kind, read_grammar
from smallvoice.search.timing import TimedWord
from smallvoice.use.pauses import cut_at_pauses
from smallvoice.use.system import System
from smallvoice.use.vocabulary import further_words

_BATCH_SECONDS = 600  # of one speaker's speech, held and adapted to at once
_SMALL_GRAPH = 5000  # nodes; below this a wide beam costs little, and keeps whole phrases from being lost


@dataclass
class Heard:
    words: list[TimedWord] = field(default_factory=list)
    warp: float = 1.0
    notes: list[str] = field(default_factory=list)  # fallbacks and other events


def recognizer_for(
    system: System, language: tuple[Kind, Path] | None, lexicon: Path | None
) -> tuple[System, Recognizer]:
    """The system with the words that the language needs. Without a language, that of the training text is used."""
    grammar = read_grammar(*language) if language else None
    words = further_words(system.model, grammar.words if grammar else (), lexicon)
    model = system.model.with_words(words)
    graph = compile_graph(grammar, model.lexicon, model.topology) if grammar else system.graph_with(words)
    wide = len(graph.nodes) < _SMALL_GRAPH or (language and language[0] != "arpa")
    decoding = Decoding(**system.usage.model_dump(include=set(Decoding.model_fields)), beam=60 if wide else 12)
    return replace(system, model=model), Recognizer(graph, decoding)


def unsupervised(stages: list[Stage]) -> list[Stage]:
    if any(stage.supervised for stage in stages):
        raise InputError("a supervised stage needs the words beforehand; drop '_supervised', or use smallvoice adapt")
    return stages


def _batches(takes: Iterable[tuple[str, np.ndarray]], rate: int) -> Iterator[list[tuple[str, float, np.ndarray]]]:
    """Pieces, each with its take and its start in seconds. What is left at the end joins the last batch."""
    pieces: list[tuple[str, float, np.ndarray]] = []
    ends = [0]
    for key, samples in takes:
        for piece in cut_at_pauses(samples, rate):
            pieces.append((key, piece.start / rate, samples[piece]))
            ends.append(ends[-1] + piece.stop - piece.start)
            if ends[-1] - ends[0] > 1.5 * _BATCH_SECONDS * rate:
                count = int(np.searchsorted(ends, ends[0] + _BATCH_SECONDS * rate))
                yield pieces[:count]
                pieces, ends = pieces[count:], ends[count:]
    if pieces:
        yield pieces


def transcribe_speaker(
    system: System, recognizer: Recognizer, stages: Sequence[Stage], takes: Iterable[tuple[str, np.ndarray]]
) -> dict[str, Heard]:
    """For the takes that hold any sound. They are samples by id, at the model's rate, and are read one by one."""
    results: dict[str, Heard] = {}
    for batch in _batches(takes, system.model.frontend.sample_rate):
        speaker, state = system.listen("", {str(number): piece[2] for number, piece in enumerate(batch)}, stages)
        notes: list[Note] = []
        for stage in stages:
            state = replace(recognizer.learn(speaker, state, stage, {}), hypotheses={})
            notes += state.notes
        state = recognizer.decode(speaker, replace(state, notes=()))
        timed = recognizer.timed_words(speaker, state)
        for number, (key, start, _) in enumerate(batch):
            heard = results.setdefault(key, Heard())
            heard.words += [word._replace(start=start + word.start) for word in timed.get(str(number), ())]
            heard.warp = state.adjustments[str(number)].warp
            events = (note.event for note in (*notes, *state.notes) if note.subject in ("", str(number)))
            heard.notes = list(dict.fromkeys([*heard.notes, *events]))
    return results
