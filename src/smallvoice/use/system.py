"""All that a model file holds: the acoustic model, and how to use it when nothing else is asked for."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from smallvoice.adapt.pitchfb import PitchFilterbank
from smallvoice.adapt.registry import make_stage, objection_to, split_method
from smallvoice.adapt.speaker import Recording, Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import State, state_from, state_parts
from smallvoice.errors import InputError
from smallvoice.frontend.pitch import mean_pitch
from smallvoice.io.lexicon import Lexicon
from smallvoice.model.acoustic import MODEL_FORMAT, Model, model_from, model_parts
from smallvoice.search.compile import UNKNOWN, compile_graph
from smallvoice.search.grammar import ngram_grammar
from smallvoice.search.graph import Graph, graph_from, graph_parts
from smallvoice.search.kneser_ney import kneser_ney
from smallvoice.search.ngram import NEVER, NgramModel
from smallvoice.settings import Settings
from smallvoice.use.pauses import with_room_tone

_MOST_SENTENCES, _MOST_WORDS = 20_000, 20_000  # of the default LM, whose graph must compile in a training job


class Usage(Settings):
    method: str = "vtln+cmllr"
    lm_weight: float = Field(15.0, ge=1, le=100)
    penalty: float = Field(0.5, ge=-20, le=50)
    risk_scale: float = Field(0.0, ge=0)
    stages: dict[str, dict[str, Any]] = Field(default_factory=dict)  # variants, as in a recipe
    methods: dict[str, str] = Field(default_factory=dict)  # chains by name, likewise


@dataclass(frozen=True, eq=False)
class System:
    model: Model
    usage: Usage
    graph: Graph  # of the default LM
    bigram: bytes  # that LM as JSON, which is read only when words are added
    adaptation: State | None = None  # what `smallvoice adapt` learnt

    def stages(self, method: str | None) -> list[Stage]:
        model, stages = self.model, []
        for name in split_method(self.usage.method if method is None else method, self.usage.methods):
            stages.append(stage := make_stage(name, self.usage.stages))
            if stage.SETS == "enrolment":
                raise InputError(f"'{name}' serves a recipe's experiments; to enrol a speaker, use smallvoice adapt")
            if objection := objection_to(stage, model.frontend, model.projection is not None, bool(model.age_groups)):
                raise InputError(f"'{name}' does not suit this model, as it {objection}; choose another method")
        return stages

    def listen(
        self,
        name: str,
        takes: Mapping[str, np.ndarray],
        stages: Sequence[Stage],
        voices: Mapping[str, str] | None = None,
    ) -> tuple[Speaker, State]:
        """A speaker from samples at the model's rate, and the state to start from. `voices` tells a group apart."""
        rate, pitched = self.model.frontend.sample_rate, any(isinstance(stage, PitchFilterbank) for stage in stages)
        recordings = {
            key: Recording(
                with_room_tone(x, rate).view,
                mean_pitch(x, rate) if pitched else None,
                voice=(voices or {}).get(key, ""),
            )
            for key, x in takes.items()
        }
        speaker = Speaker(name, self.model, recordings)
        return speaker, self.adaptation.spread_over(takes) if self.adaptation else speaker.initial_state()

    def graph_with(self, words: Lexicon) -> Graph:
        """The default graph with these pronunciations. A new word is as likely as the rarest old one."""
        if not words:
            return self.graph
        tables = ({tuple(key.split()): value for key, value in table.items()} for table in json.loads(self.bigram))
        probabilities, backoffs = tables
        rarest = min(value for ngram, value in probabilities.items() if len(ngram) == 1 and value > NEVER)
        language = NgramModel(2, {(word,): rarest for word in words} | probabilities, backoffs)
        return compile_graph(ngram_grammar(language), self.model.with_words(words).lexicon, self.model.topology)


def make_system(model: Model, usage: Usage, transcripts: Iterable[Sequence[str]]) -> System:
    """The default LM is a bigram of the training text."""
    sentences = [[word if word in model.lexicon else UNKNOWN for word in words] for words in transcripts]
    vocabulary = model.lexicon if len(model.lexicon) <= _MOST_WORDS else ()
    language = kneser_ney(sentences[:: -(-len(sentences) // _MOST_SENTENCES)], vocabulary, 2)
    tables = [
        {" ".join(key): round(value, 5) for key, value in each.items()}
        for each in (language.probabilities, language.backoffs)
    ]
    graph = compile_graph(ngram_grammar(language), model.lexicon, model.topology)
    return System(model, usage, graph, json.dumps(tables).encode())


def with_adaptation(system: System, state: State) -> System:
    """Such a model is used as it is, unless a method is asked for."""
    kept = replace(state.spread_over(["adapted"]), hypotheses={}, notes=())
    return replace(system, usage=system.usage.model_copy(update={"method": "none"}), adaptation=kept)


def save_system(path: Path, system: System) -> None:
    header, arrays = model_parts(system.model)
    header["usage"], arrays["bigram"] = system.usage.model_dump(), np.frombuffer(system.bigram, np.uint8)
    header["graph"], more = graph_parts(system.graph, "graph_")
    arrays |= more
    if system.adaptation:
        header["adaptation"], more = state_parts(system.adaptation, "adaptation.")
        arrays |= more
    MODEL_FORMAT.write(path, header, arrays)


def load_system(path: Path) -> System:
    with MODEL_FORMAT.read(path) as (header, arrays):
        return System(
            model_from(header, arrays),
            Usage(**header["usage"]),
            graph_from(header["graph"], arrays, "graph_"),
            arrays["bigram"].tobytes(),
            state_from(header["adaptation"], arrays, "adaptation.") if "adaptation" in header else None,
        )
