"""All that a model file holds: the acoustic model, a default language model, settings and calibrations."""

import filecmp
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from smallvoice.adapt.registry import incompatibility, make_stage, split_method, stage_names
from smallvoice.adapt.speaker import Speaker, Speech
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import State, state_from, state_parts
from smallvoice.audio.pauses import with_room_tone
from smallvoice.base.errors import InputError
from smallvoice.base.parallel import spread_over
from smallvoice.base.shipped import MODELS, shipped_file
from smallvoice.frontend.encoder import load_encoder
from smallvoice.frontend.pitch import mean_pitch
from smallvoice.frontend.settings import Adjustment
from smallvoice.graphs.graph import Graph, TreeGraph
from smallvoice.lexicon.lexicon import Lexicon, read_lexicon
from smallvoice.lm.ngram import parse_arpa
from smallvoice.lm.ngram_trie import ngram_trie, pack
from smallvoice.model.acoustic import AcousticModel, model_from, model_parts
from smallvoice.model.format import MODEL_FORMAT, read_model
from smallvoice.recognition.calibration import (
    Calibration,
    Purpose,
    calibration_from,
    generic_calibration,
    generic_scale,
)
from smallvoice.recognition.chain import Chain
from smallvoice.recognition.costs import NEW_MODELS_COSTS, Costs, TextKind
from smallvoice.recognition.default_lm import DefaultLm, PackedNgrams, default_lm_from, training_bigram
from smallvoice.recognition.model_plugins import require_plugins
from smallvoice.recognition.usage import Usage

Waveforms = Mapping[str, np.ndarray]  # one speaker's samples by utterance, at the model's rate


@dataclass(frozen=True, eq=False)
class ModelFile:
    acoustic: AcousticModel
    usage: Usage
    language: DefaultLm
    costs: Mapping[TextKind, Costs]
    calibrations: Mapping[Purpose, Calibration] = field(default_factory=dict)  # for other purposes, the generic ones
    adaptation: State | None = None  # what `smallvoice adapt` learnt

    @property
    def acoustic_scale(self) -> float:
        """The factor on log likelihoods for which the costs of reading and the calibrations hold."""
        return self.usage.acoustic_scale or generic_scale(self.acoustic)

    def calibration(self, purpose: Purpose) -> Calibration:
        """Return the model's calibration for this purpose, or else the generic one for its kind."""
        return self.calibrations.get(purpose) or generic_calibration(purpose, self.acoustic)

    def borrowed_calibration(self, purpose: Purpose) -> str | None:
        """Return the sentence that users are told if the calibration was not fitted to this model, or else None."""
        numbers = "word scores" if purpose == "reading" else "confidences"
        return {
            "parent": f"This model's {numbers} are calibrated as those of the model that it was made from.",
            "generic": f"This model has no calibration of its own, so its {numbers} are only rough probabilities.",
        }.get(self.calibration(purpose).origin)

    def with_calibration(self, purpose: Purpose, calibration: Calibration) -> "ModelFile":
        return replace(self, calibrations={**self.calibrations, purpose: calibration})

    def with_usage(self, usage: Usage) -> "ModelFile":
        """Return the model with these defaults. It keeps its acoustic scale unless they give one."""
        scale = usage.acoustic_scale or self.acoustic_scale
        model_file = self if math.isclose(scale, self.acoustic_scale, rel_tol=0.01) else self.as_parent()
        return replace(model_file, usage=usage.model_copy(update={"acoustic_scale": scale}))

    def as_parent(self) -> "ModelFile":
        """Return the model for a change of its scores, after which its calibrations count as inherited."""
        return replace(self, calibrations={key: c._replace(origin="parent") for key, c in self.calibrations.items()})

    def stages(self, method: str | None) -> list[Stage]:
        """Return the stages of that method, or of the model's default one."""
        model, stages = self.acoustic, []
        named, variants = self.usage.methods, self.usage.stages
        for name in split_method(self.usage.method, named) if method is None else stage_names(method, named, variants):
            stage = make_stage(name, variants)
            if stage.ESTIMATES == "enrolment":
                raise InputError(f"'{name}' serves a recipe's experiments; to enrol a speaker, use smallvoice adapt")
            if reason := incompatibility(stage, model.frontend, model.projection is not None, bool(model.age_groups)):
                raise InputError(f"'{name}' does not suit this model, as it {reason}; choose another method")
            stages.append(stage)
        return stages

    def chain(self, stages: Sequence[Stage], group: Callable[[], Iterable[Waveforms]]) -> Chain:
        """Return the stages as a chain, for the speakers whose waveforms `group` yields."""
        return Chain(stages, lambda: (self.make_speaker("", waveforms, stages)[0] for waveforms in group()))

    def make_speaker(
        self, name: str, waveforms: Waveforms, stages: Sequence[Stage], voices: Mapping[str, str] | None = None
    ) -> tuple[Speaker, State]:
        """Return a speaker and the state to start from. If several people count as one, `voices` tells them apart."""
        rate, needs_pitch = self.acoustic.frontend.sample_rate, any(stage.NEEDS_PITCH for stage in stages)

        def recording(key: str) -> Speech:
            pitch = mean_pitch(waveforms[key], rate) if needs_pitch else None
            samples = with_room_tone(waveforms[key], rate)
            return Speech.in_memory(samples, pitch=pitch, voice=voices[key] if voices else "")

        recordings, frontend = spread_over(recording, waveforms), self.acoustic.frontend
        if not frontend.hole_floor:
            frontend = frontend.model_copy(update={"hole_floor": self.usage.hole_floor})
        return Speaker(name, replace(self.acoustic, frontend=frontend), recordings), self.initial_state(waveforms)

    def initial_state(self, utterances: Collection[str]) -> State:
        if self.adaptation:
            return self.adaptation.continued_for(utterances)
        return State(dict.fromkeys(utterances, Adjustment()))

    def with_words(self, words: Lexicon) -> "ModelFile":
        """Return the model with these pronunciations in its lexicon. The default graph stays as it is."""
        return replace(self, acoustic=self.acoustic.with_words(words))

    def with_encoder(self, name: str | None) -> "ModelFile":
        """Return the model with its encoder's weights from that folder or name on the hub. None changes nothing."""
        if name is None:
            return self
        if not self.acoustic.frontend.encoder:
            raise InputError(f"{name}: this model uses no encoder; leave it out, or take the model english-encoder")
        frontend = self.acoustic.frontend.model_copy(update={"encoder": name})
        return replace(self, acoustic=replace(self.acoustic, frontend=frontend))

    def graph_with(self, words: Lexicon) -> Graph | TreeGraph:
        """Return the default graph with these pronunciations. A new word is as likely as the rarest old one."""
        return self.language.graph_with(list(words), self.acoustic.with_words(words))


def make_model_file(model: AcousticModel, usage: Usage, transcripts: Iterable[Sequence[str]]) -> ModelFile:
    """Return the file of a newly trained model, whose default LM is a bigram of the training text."""
    return ModelFile(model, usage, training_bigram(model, transcripts), NEW_MODELS_COSTS).with_usage(usage)


def with_language(model_file: ModelFile, arpa: Path, lexicon: Path | None = None) -> ModelFile:
    """Return the model with this n-gram model as its default LM. Words that it lacks are taken from the lexicon."""
    trie, model = ngram_trie(parse_arpa(arpa)), model_file.acoustic
    offered = read_lexicon(lexicon, model.topology.units, model.language) if lexicon else {}
    keys = map(model.language.key, trie.words)
    added = {key: offered[key] for key in keys if key in offered and key not in model.lexicon}
    return replace(model_file.with_words(added), language=PackedNgrams(pack(trie)))


def with_adaptation(model_file: ModelFile, state: State) -> ModelFile:
    """Return a model that starts from this state, and applies no method unless one is asked for."""
    kept = replace(state.generalised_to(["adapted"]), hypotheses={}, notes=())
    usage = model_file.usage.model_copy(update={"method": "none"})
    return replace(model_file.as_parent(), usage=usage, adaptation=kept)


def save_model_file(path: Path, model_file: ModelFile, *, compact: bool = False) -> None:
    """Write the model. A `compact` file is compressed, and a little slower to read."""
    MODEL_FORMAT.write(path, *file_parts(model_file), compressed=compact)


def file_parts(model_file: ModelFile) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Return the header and the arrays that the model's file holds."""
    header, arrays = model_parts(model_file.acoustic)
    header["usage"] = model_file.usage.model_dump() | {"acoustic_scale": model_file.acoustic_scale}
    header["costs"] = {kind: costs._asdict() for kind, costs in model_file.costs.items()}
    header["calibrations"] = {purpose: each.as_json() for purpose, each in model_file.calibrations.items()}
    language, more = model_file.language.parts()
    header |= language
    arrays |= more
    if model_file.adaptation:
        header["adaptation"], more = state_parts(model_file.adaptation, "adaptation.")
        arrays |= more
    return header, arrays


def load_model_file(path: Path) -> ModelFile:
    with read_model(path) as (header, arrays):
        require_plugins(path, header)
        model_file = ModelFile(
            model_from(header, arrays),
            Usage(**header["usage"]),
            default_lm_from(header, arrays),
            {kind: Costs(**costs) for kind, costs in header["costs"].items()},
            {purpose: calibration_from(stored) for purpose, stored in header["calibrations"].items()},
            state_from(header["adaptation"], arrays, "adaptation.") if "adaptation" in header else None,
        )
    # The generic calibrations were fitted to the first networks of the recipe english, and fill the gaps here.
    if any(path.samefile(each) or filecmp.cmp(path, each, shallow=False) for each in map(shipped_file, MODELS)):
        own = {purpose: model_file.calibration(purpose)._replace(origin="own") for purpose in get_args(Purpose)}
        return replace(model_file, calibrations=own)
    return model_file


def ready_model_file(path: Path, encoder: str | None) -> ModelFile:
    """Return the model with any encoder loaded, so that a download or a refusal comes before the work."""
    model_file = load_model_file(path).with_encoder(encoder)
    if model_file.acoustic.frontend.encoder:
        load_encoder(model_file.acoustic.frontend)
    return model_file
