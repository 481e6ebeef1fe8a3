"""The settings of a recipe."""

import os
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, PositiveFloat, model_validator

from smallvoice.adapt.registry import PLAIN, Variants, make_stage, split_method, stage_problems
from smallvoice.adapt.tune import Tune
from smallvoice.analysis.base import Analysis, DecodeAnalysis
from smallvoice.analysis.registry import make_analysis
from smallvoice.analysis.verdicts import Verdicts
from smallvoice.base.errors import InputError, unknown_name
from smallvoice.base.settings import Settings, parse_settings
from smallvoice.base.shipped import MODELS, shipped_file
from smallvoice.building.selection import Selecting
from smallvoice.frontend.settings import FrontEnd
from smallvoice.graphs.language import KINDS, LanguageKind
from smallvoice.io.assignments import merged
from smallvoice.lexicon.language import parse_language
from smallvoice.lm.settings import Mixture
from smallvoice.recognition.model_file import ModelFile, load_model_file
from smallvoice.recognition.model_plugins import plugin_files
from smallvoice.recognition.usage import Usage
from smallvoice.scoring.counting import Counting, Scoring
from smallvoice.search.decoder import Decoding
from smallvoice.train.data.augmentation import Augmentation
from smallvoice.voices.training.settings import VoiceTraining
from smallvoice.workflow.study import OWN, Block, Experiment, Seeds, Task, block_of

# The keys of each kind of model that is not trained. The first gives the kind.
_UNTRAINED = (
    ("file", "decode", "decode_by_lm", "usage", "lexicon", "calibration"),
    ("pretrained", "together"),
    ("hypotheses",),
)
_OF_THE_PARENT = ("frontend", "aligner", "teacher", "method", "age_groups", "hmm.type")


def check_name(name: str) -> str:
    if not (name.isascii() and name.replace("_", "").replace("-", "").isalnum() and name[0].isalnum()):
        raise ValueError(f"'{name}' becomes a folder's name; use only letters, digits, _ and -")
    return name


Name = Annotated[str, AfterValidator(check_name)]


class CalibrationEntry(Settings):
    set: str  # a dev set
    lms: list[str] = Field(default_factory=lambda: [OWN], min_length=1)  # the words are recognised under each


class SelectionEntry(Selecting):
    set: str  # of the corpus
    model: str  # which aligns it
    draft: str | None = Field(None, min_length=1)  # the Whisper that drafts the utterances without a transcript


class ModelEntry(Settings):
    EARLIER_NAMES: ClassVar = {"copies": "augmentation"}

    file: str | None = Field(None, min_length=1)  # a path or a shipped model's name, in place of a training
    pretrained: str | None = Field(None, min_length=1)  # or a Whisper or CTC model: its name on the hub, or its folder
    together: bool = False  # whether that Whisper hears several of a speaker's utterances at once
    hypotheses: Path | None = None  # or another system's output: a file, or a folder with SET.txt for each set
    train: str = ""  # a set, or a selection
    minutes: PositiveFloat | None = None  # of that set, in whole speakers as far as they go; by default all
    init: str | None = Field(None, min_length=1)  # the parent: a model of the recipe, a shipped one's name, or a path
    frontend: str = "mfcc"
    aligner: str | None = None  # the model that aligns the training speech
    teacher: str | None = None  # a model over an encoder, whose posteriors a network learns
    method: str = PLAIN  # stages that normalise the training speech, such as vtln
    augmentation: list[Augmentation] = Field(default_factory=list)  # copies of the training speech
    age_groups: list[PositiveFloat] = Field(default_factory=list)  # the ages at which a new group begins
    hmm: dict[str, Any] = Field(default_factory=dict)  # the type of model, and the settings of its training
    lora: dict[str, Any] = Field(default_factory=dict)  # in place of that, if the parent is pretrained
    decode: dict[str, Any] = Field(default_factory=dict)
    decode_by_lm: dict[str, dict[str, Any]] = Field(default_factory=dict)
    usage: dict[str, Any] = Field(default_factory=dict)  # where the commands' defaults differ from `decode`
    lexicon: Path | None = None  # the commands' --lexicon
    calibration: dict[Literal["recognition", "reading", "draft"], CalibrationEntry] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        allowed = next((keys for keys in _UNTRAINED if getattr(self, keys[0])), None)
        if not allowed and not (self.train and (self.hmm or self.init)):
            raise ValueError(
                "a model is either trained or read; give train and hmm or init, or give file, pretrained or hypotheses"
            )
        given = self.model_dump(exclude_defaults=True).keys() | {f"hmm.{key}" for key in self.hmm}
        if self.init and (keys := [key for key in _OF_THE_PARENT if key in given]):
            raise ValueError(f"a model with init takes that from its parent; remove {', '.join(keys)}")
        if allowed and (keys := sorted(self.model_dump(exclude_defaults=True).keys() - allowed)):
            raise ValueError(
                f"a model with {allowed[0]} is used as it is, and is not trained; remove {', '.join(keys)}"
            )
        return self

    @property
    def is_outside(self) -> bool:
        """Tell whether it is another toolkit's system, which only gives hypotheses."""
        return bool(self.pretrained or self.hypotheses)

    @property
    def runs_commands(self) -> bool:
        """Tell whether all its experiments run the commands' jobs, so that it compares with a parent that is a file."""
        return bool(self.file or self.init) and not self.pretrained

    @property
    def tunes_weights(self) -> bool:
        """Tell whether it is tuned from a pretrained model, which `with_parents` has then put under `pretrained`."""
        return bool(self.init and self.pretrained)

    @cached_property
    def path(self) -> Path:
        """Return the file that the key `file` names. Any path but a shipped model's name has been made absolute."""
        assert self.file
        return shipped_file(self.file) if self.file in MODELS else Path(self.file)

    @cached_property
    def loaded(self) -> ModelFile:
        """Return the model in that file."""
        return load_model_file(self.path)

    @cached_property
    def plugin_files(self) -> list[str]:
        """Return the sources of the plug-ins that make a file's features. A trained model's are in its settings."""
        return plugin_files(self.path) if self.file else []


class LmEntry(Mixture):
    EARLIER_NAMES: ClassVar = {"prompts": "known_text"}

    words: list[str] = Field(default_factory=list)  # an equiprobable loop
    isolated: bool = False  # an utterance is exactly one of `words`
    text: list[str] = Field(default_factory=list)  # the sets whose transcripts an n-gram model learns from
    # Groups of sets. The group that holds the set under test adds its transcripts.
    known_text: dict[Name, list[str]] = Field(default_factory=dict)
    arpa: Path | None = None
    grammar: Path | None = None  # JSGF
    phrases: Path | None = None  # one on each line
    prompt_list: Path | None = None  # the file of `transcribe --prompts`
    draft: str | None = Field(None, min_length=1)  # a Whisper model's name on the hub, or its folder
    model: str | None = None  # the model whose default LM this is, for itself and for those that start from it
    mixed_with: str | None = None  # the n-gram LM that the draft is mixed with
    decode: dict[str, Any] = Field(default_factory=dict)

    @property
    def files(self) -> dict[LanguageKind, Path]:
        return {kind: path for kind in KINDS if (path := getattr(self, kind))}

    @property
    def kinds(self) -> int:
        """Count the given keys that exclude each other. A model's own LM has none."""
        given = [self.words, self.text or self.known_text, self.sources, *self.files, self.prompt_list, self.draft]
        return sum(map(bool, given))


class Recipe(Settings):
    name: Name
    language: Annotated[str, AfterValidator(lambda code: parse_language(code).code)] = "en"  # BCP 47
    plugins: list[str] = Field(default_factory=list)  # `load_recipe` adds all that other keys name, with their digests
    corpus: dict[str, Any]
    frontends: dict[Name, FrontEnd]
    selections: dict[Name, SelectionEntry] = Field(default_factory=dict)
    models: dict[Name, ModelEntry]
    lms: dict[Name, LmEntry]
    voice_model: VoiceTraining | None = None  # for the task diarize, in place of the shipped one
    decode: Decoding = Decoding()
    stages: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    methods: dict[Name, str] = Field(default_factory=dict)  # chains by name
    studies: dict[Name, list[Block]]
    test_sets: list[str] | None = None  # by default the corpus's
    folds: int | None = Field(None, ge=2)  # of speakers, which the corpus is asked to make
    seeds: Seeds = 1
    scoring: Scoring = Scoring()
    check_fit: bool = True  # of the training transcripts
    analyses: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    shards: Annotated[int, Field(ge=1, le=1000)] | Literal["auto"] = "auto"  # jobs for each pass over a set
    survey_utterances: int = Field(6, ge=1)  # of each speaker, that the analyses measure
    miscues: int = Field(2, ge=1, le=20)  # that are planted in each well-read sentence, one at a time

    @property
    def counting(self) -> Counting:
        return Counting(**self.scoring.model_dump(), language=self.language)

    @property
    def language_flag(self) -> dict[str, str]:
        """Return the language as a step's settings. English needs none."""
        return {} if self.language == "en" else {"language": self.language}

    def blocks(self, study: str) -> list[Block]:
        if study not in self.studies:
            raise InputError(unknown_name("study", study, self.studies))
        return [*self.studies[study], *self._published_tables.get(study, [])]

    @cached_property
    def verdicts(self) -> dict[str, Verdicts]:
        """Return the analyses that hold published findings, by name."""
        return {name: each for name in self.analyses if isinstance(each := self.analysis(name), Verdicts)}

    @cached_property
    def _published_tables(self) -> dict[str, list[Block]]:
        """Return by study a block for each of the papers' tables."""
        blocks: dict[str, list[Block]] = {}
        for analysis in self.verdicts.values():
            tables = [block_of(finding, analysis.usual) for finding in analysis.findings if finding.published]
            for study in analysis.studies:
                blocks.setdefault(study, []).extend(tables)
        return blocks

    def experiments(self, study: str) -> list[Experiment]:
        return [experiment for block in self.blocks(study) for experiment, _, _ in self.cells(block)]

    def cells(self, block: Block) -> Iterator[tuple[Experiment, str, str]]:
        """Yield each experiment of a block, with the headings of its row and its column.

        A block that names no sets passes over the one on which a method is tuned.
        """
        sets = (self.test_sets or []) if block.sets is None else block.sets
        for model in block.models:
            default = OWN if self.runs_command(Experiment(model, "", block.lm, (), task=block.task)) else PLAIN
            lm, methods, thens = block.lm, [default] if block.methods is None else block.methods, block.then
            if self.is_outside(model) and not all(map(self.is_outside, block.models)):
                lm, methods, thens = OWN, [PLAIN], [PLAIN]  # those of the block are for its other models
            for test_set, method, then in product(sets, methods, thens):
                chain = "+".join(split_method(method) + split_method(then)) or PLAIN
                experiment = self.experiment(model, test_set, lm, chain, block.task)
                if block.sets or not (tuning := self.tuning(experiment)) or tuning.test_set != test_set:
                    yield experiment, method, f"{self.counting.rate} %" if then == PLAIN else f"then {then}"

    def experiment(self, model: str, test_set: str, lm: str, method: str, task: Task = "transcribe") -> Experiment:
        """Return the experiment with its method spelt out. A command's job knows the model's names for methods too."""
        experiment, named = Experiment(model, test_set, lm, (), task=task), self.methods
        if self.runs_command(experiment):
            usage = self.usage(model)
            named = usage.methods | {OWN: "+".join(split_method(usage.method, usage.methods)) or PLAIN} | named
        stages = split_method(method, named)
        return experiment._replace(
            stages=stages, name="" if method == OWN or stages == split_method(method) else method
        )

    def runs_command(self, experiment: Experiment) -> bool:
        """Tell whether it runs a command's job from the audio, and not stage by stage from cached features."""
        if not (model := self.models.get(experiment.model)) or model.is_outside:
            return False
        return model.runs_commands or experiment.task != "transcribe" or experiment.lm in self.command_lms

    def is_outside(self, model: str) -> bool:
        return model in self.models and self.models[model].is_outside

    def is_staged(self, experiment: Experiment) -> bool:
        """Tell whether it is decoded stage by stage, from cached features."""
        return not (self.runs_command(experiment) or self.is_outside(experiment.model))

    def tuning(self, experiment: Experiment) -> Experiment | None:
        """Return the decode of a dev set from which its stage `tune` takes the weights, if it has that stage."""
        variants = self.variants(experiment)
        for place, name in enumerate(experiment.stages):
            if not stage_problems([name], variants, "") and isinstance(stage := make_stage(name, variants), Tune):
                return experiment._replace(test_set=stage.set, stages=experiment.stages[:place], name="")
        return None

    @cached_property
    def command_lms(self) -> list[str]:
        """Return the LMs that only `transcribe` knows: a model's own, drafts mixed with that, and prompt lists."""
        return [name for name, lm in self.lms.items() if lm.prompt_list or not self.lms[self.general_lm(name)].kinds]

    def variants(self, experiment: Experiment) -> Variants:
        """Return the settings of the stages by name. In a command's job, the recipe's are laid over the model's."""
        return (
            merged(self.usage(experiment.model).stages, self.stages) if self.runs_command(experiment) else self.stages
        )

    def calibration_runs(self, model: str) -> dict[str, list[Experiment]]:
        """Return by purpose the runs to whose words the model's calibrations are fitted."""
        return {
            purpose: [
                self.experiment(model, each.set, lm, OWN, "assess" if purpose == "reading" else "confidence")
                for lm in each.lms
            ]
            for purpose, each in self.models[model].calibration.items()
        }

    def selection_run(self, name: str) -> Experiment:
        """Return the run of `align` from whose words the selection is made."""
        return self.experiment(self.selections[name].model, self.selections[name].set, OWN, OWN, "align")

    def source_of(self, name: str) -> str:
        """Return the corpus's set from which a selection is taken, or for any other name that name."""
        return self.selections[name].set if name in self.selections else name

    def analysis(self, name: str) -> Analysis:
        return make_analysis(name, self.analyses[name])

    def experiments_of(self, analysis: DecodeAnalysis) -> list[Experiment]:
        return [self.experiment(*decode) for decode in analysis.decodes()]

    def decoding(self, model: str, lm: str) -> Decoding:
        """Return `decode`, overridden in turn by the model's, the LM's, and the model's for that LM."""
        given = self.decode.model_dump() | self.models[model].decode | self._decode_for_lm(model, lm)
        return parse_settings(Decoding, given, f"models.{model}.decode, its decode_by_lm, or lms.{lm}.decode")

    def overrides(self, model: str, lm: str) -> dict[str, Any]:
        """Return the keys of `decode` by which the recipe departs from the defaults in the model's file."""
        stored = {*self.models[model].decode, *self.models[model].usage}
        return self.decode.model_dump(exclude_unset=True, exclude=stored) | self._decode_for_lm(model, lm)

    def _decode_for_lm(self, model: str, lm: str) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        for name in dict.fromkeys([self.general_lm(lm), lm]):
            changes |= self.lms[name].decode | self.models[model].decode_by_lm.get(name, {})
        return changes

    def usage(self, model: str) -> Usage:
        """Return the defaults for the model's file: those of any file or parent, under its `decode` and `usage`."""
        entry = self.models[model]
        inherited = entry.loaded.usage.model_dump() if entry.file else {}
        if entry.init:
            inherited = self._parents_usage(model).model_dump()
        return parse_settings(
            Usage, merged(inherited, entry.decode | entry.usage), f"models.{model}.decode or its usage"
        )

    def _parents_usage(self, model: str) -> Usage:
        """Return the parent's defaults. What it has learnt of one speaker is not handed on, so a method is needed."""
        parent, name = self.parent(model), self.parent_name(model)
        usage = self.usage(name) if name else parent.loaded.usage
        if parent.file and parent.loaded.adaptation and usage.method == PLAIN:
            return usage.model_copy(update={"method": "best" if "best" in usage.methods else Usage().method})
        return usage

    def parent_name(self, model: str) -> str | None:
        """Return the model of the recipe that its `init` names, if it names one."""
        return name if (name := self.models[model].init) in self.models else None

    def parent(self, model: str) -> ModelEntry:
        """Return the entry of the model from which this one starts. A file gets one for the purpose."""
        if name := self.parent_name(model):
            return self.models[name]
        init = self.models[model].init
        assert init
        if os.path.isdir(init) if os.path.isabs(init) else "/" in init:
            return ModelEntry(pretrained=init)
        if init not in MODELS and not os.path.isabs(init):
            raise InputError(f"models.{model}.init: {unknown_name('model', init, [*self.models, *MODELS])}")
        if init not in MODELS and not os.path.exists(init):
            raise InputError(f"models.{model}.init: no file {init}; check the path")
        return self._files.setdefault(init, ModelEntry(file=init))

    @cached_property
    def _files(self) -> dict[str, ModelEntry]:
        """The parents that are files, each of which is loaded once."""
        return {}

    def first_of_its_kind(self, model: str) -> ModelEntry:
        """Return the entry from which the model has its front end and its tree: its own, or its furthest parent's."""
        first = next(name for name in self.lineage(model) if not self.parent_name(name))
        return self.parent(first) if self.models[first].init else self.models[first]

    def lineage(self, model: str) -> list[str]:
        """Return the model, the recipe's model that aligns for it or is its parent, and so on."""
        names = [model]
        while aligner := self.models[names[-1]].aligner or self.parent_name(names[-1]):
            if aligner not in self.models:
                raise InputError(f"models.{names[-1]}.aligner: {unknown_name('model', aligner, self.models)}")
            if aligner in names:
                raise InputError(f"models.{model}: {', '.join(names)} align for each other; break the circle")
            names.append(aligner)
        return names

    def rests_on(self, model: str) -> list[str]:
        """Return the model's lineage, and that of every teacher in it."""
        names = self.lineage(model)
        for name in names:  # which grows meanwhile
            if (teacher := self.models[name].teacher) in self.models:
                names += [each for each in self.lineage(teacher) if each not in names]
        return names

    def training_sets(self, model: str) -> set[str]:
        """Return the sets that the model, its aligners and its teachers learn from. Those of a file are not known."""
        return {self.source_of(entry.train) for name in self.rests_on(model) if (entry := self.models[name]).train}

    def frontend_of(self, model: str) -> FrontEnd:
        entry = self.models[model]
        return entry.loaded.acoustic.frontend if entry.file else self.frontends[entry.frontend]

    def general_lm(self, lm: str) -> str:
        """Return the LM that has the graph: the one that a draft is mixed with, or else that LM itself."""
        return name if (name := self.lms[lm].mixed_with or lm) in self.lms else lm

    def lm_text(self, lm: str, test_set: str) -> tuple[str, list[str]]:
        """Return the name of the LM's instance for a test set, and the sets whose transcripts it learns from."""
        lm = self.general_lm(lm)
        entry = self.lms[lm]
        for group, sets in entry.known_text.items():
            if test_set in sets:
                return f"{lm}.{group}", entry.text + sets
        return lm, entry.text + entry.text_sets
