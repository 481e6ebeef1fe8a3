"""The settings of a recipe."""

from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, PositiveFloat, model_validator

from smallvoice.adapt.registry import PLAIN, split_method
from smallvoice.analysis.base import Analysis, DecodeAnalysis
from smallvoice.analysis.registry import make_analysis
from smallvoice.base.errors import InputError, unknown_name
from smallvoice.base.settings import Settings, parse_settings
from smallvoice.frontend.settings import FrontEnd
from smallvoice.graphs.language import KINDS, LanguageKind
from smallvoice.lm.settings import Mixture
from smallvoice.recognition.usage import Usage
from smallvoice.search.decoder import Decoding
from smallvoice.train.data.augmentation import Augmentation


def check_name(name: str) -> str:
    if not (name.isascii() and name.replace("_", "").replace("-", "").isalnum() and name[0].isalnum()):
        raise ValueError(f"'{name}' becomes a folder's name; use only letters, digits, _ and -")
    return name


Name = Annotated[str, AfterValidator(check_name)]


class ModelEntry(Settings):
    EARLIER_NAMES: ClassVar = {"copies": "augmentation"}

    train: str  # a set
    frontend: str = "mfcc"
    aligner: str | None = None  # the model that aligns the training speech
    method: str = PLAIN  # stages that normalise the training speech, such as vtln
    augmentation: list[Augmentation] = Field(default_factory=list)  # copies of the training speech
    age_groups: list[PositiveFloat] = Field(default_factory=list)  # the ages at which a new group begins
    hmm: dict[str, Any]  # the type of model, and the settings of its training
    decode: dict[str, Any] = Field(default_factory=dict)
    decode_by_lm: dict[str, dict[str, Any]] = Field(default_factory=dict)
    usage: dict[str, Any] = Field(default_factory=dict)  # where the commands' defaults differ from `decode`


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
    draft: str | None = Field(None, min_length=1)  # a Whisper model's name on the hub, or its folder
    mixed_with: str | None = None  # the n-gram LM that the draft is mixed with
    decode: dict[str, Any] = Field(default_factory=dict)

    @property
    def files(self) -> dict[LanguageKind, Path]:
        return {kind: path for kind in KINDS if (path := getattr(self, kind))}


class Block(Settings):
    """Every combination of these. Blocks with the same title are laid out as one table."""

    models: list[str]
    sets: list[str]
    lm: str
    methods: list[str] = Field(default_factory=lambda: [PLAIN])
    then: list[str] = Field(default_factory=lambda: [PLAIN])  # methods that continue each of `methods`
    title: str | None = None
    by: Literal["pitch", "age", "sex"] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.by and (not self.title or len(self.then) > 1):
            raise ValueError("by needs a title, and at most one method under then; change one of them")
        return self

    def cells(self, named: Mapping[str, str]) -> Iterator[tuple["Experiment", str, str]]:
        """Each experiment, with the headings of its row and its column."""
        for model, test_set, method, then in product(self.models, self.sets, self.methods, self.then):
            chain = "+".join(split_method(method) + split_method(then)) or PLAIN
            column = "WER %" if then == PLAIN else f"then {then}"
            yield make_experiment(model, test_set, self.lm, chain, named), method, column


class Experiment(NamedTuple):
    model: str
    test_set: str
    lm: str
    stages: tuple[str, ...]
    name: str = ""  # the method as it was written, where that holds a named chain

    @property
    def method(self) -> str:
        return self.name or "+".join(self.stages) or PLAIN


def make_experiment(model: str, test_set: str, lm: str, method: str, named: Mapping[str, str]) -> Experiment:
    stages = split_method(method, named)
    return Experiment(model, test_set, lm, stages, "" if stages == split_method(method) else method)


class Recipe(Settings):
    name: Name
    corpus: dict[str, Any]
    frontends: dict[Name, FrontEnd]
    models: dict[Name, ModelEntry]
    lms: dict[Name, LmEntry]
    decode: Decoding = Decoding()
    stages: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    methods: dict[Name, str] = Field(default_factory=dict)  # chains by name
    studies: dict[Name, list[Block]]
    analyses: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    shards: Annotated[int, Field(ge=1, le=1000)] | Literal["auto"] = "auto"  # jobs for each pass over a set
    survey_utterances: int = Field(6, ge=1)  # of each speaker, that the analyses measure

    def blocks(self, study: str) -> list[Block]:
        if study not in self.studies:
            raise InputError(unknown_name("study", study, self.studies))
        return self.studies[study]

    def experiments(self, study: str) -> list[Experiment]:
        return [experiment for block in self.blocks(study) for experiment, _, _ in block.cells(self.methods)]

    def analysis(self, name: str) -> Analysis:
        return make_analysis(name, self.analyses[name])

    def experiments_of(self, analysis: DecodeAnalysis) -> list[Experiment]:
        return [make_experiment(*decode, self.methods) for decode in analysis.decodes()]

    def decoding(self, model: str, lm: str) -> Decoding:
        """`decode`, overridden in turn by the model's, the LM's, and the model's for that LM."""
        entry = self.models[model]
        merged = self.decode.model_dump() | entry.decode
        for name in dict.fromkeys([self.general_lm(lm), lm]):
            merged |= self.lms[name].decode | entry.decode_by_lm.get(name, {})
        return parse_settings(Decoding, merged, f"models.{model}.decode, its decode_by_lm, or lms.{lm}.decode")

    def usage(self, model: str) -> Usage:
        """The defaults that the model's file carries: its own `decode`, overridden by its `usage`."""
        entry = self.models[model]
        return parse_settings(Usage, entry.decode | entry.usage, f"models.{model}.decode or its usage")

    def lineage(self, model: str) -> list[str]:
        """The model, the model that aligns for it, and so on."""
        names = [model]
        while aligner := self.models[names[-1]].aligner:
            if aligner not in self.models:
                raise InputError(f"models.{names[-1]}.aligner: {unknown_name('model', aligner, self.models)}")
            if aligner in names:
                raise InputError(f"models.{model}.aligner: {', '.join(names)} align for each other; break the circle")
            names.append(aligner)
        return names

    def training_sets(self, model: str) -> set[str]:
        """Those of the model and of its aligners."""
        return {self.models[name].train for name in self.lineage(model)}

    def frontend_of(self, model: str) -> FrontEnd:
        return self.frontends[self.models[model].frontend]

    def general_lm(self, lm: str) -> str:
        """The LM that has the graph: the one that a draft is mixed with, or else that LM itself."""
        return name if (name := self.lms[lm].mixed_with or lm) in self.lms else lm

    def lm_text(self, lm: str, test_set: str) -> tuple[str, list[str]]:
        """The name of the LM's instance for a test set, and the sets whose transcripts it learns from."""
        lm = self.general_lm(lm)
        entry = self.lms[lm]
        for group, sets in entry.known_text.items():
            if test_set in sets:
                return f"{lm}.{group}", entry.text + sets
        return lm, entry.text + entry.text_sets
