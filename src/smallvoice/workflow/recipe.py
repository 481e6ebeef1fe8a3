"""The settings of a recipe."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, Field

from smallvoice.adapt.registry import PLAIN, split_method
from smallvoice.errors import InputError, unknown_name
from smallvoice.frontend.settings import FrontEnd
from smallvoice.search.decoder import Decoding
from smallvoice.search.language import KINDS, Kind
from smallvoice.settings import Settings, parse_settings


def check_name(name: str) -> str:
    if not (name.isascii() and name.replace("_", "").replace("-", "").isalnum() and name[0].isalnum()):
        raise ValueError(f"'{name}' becomes a folder's name; use only letters, digits, _ and -")
    return name


Name = Annotated[str, AfterValidator(check_name)]


class ModelEntry(Settings):
    train: str  # a set
    frontend: str = "mfcc"
    aligner: str | None = None  # the model that aligns the training speech
    method: str = PLAIN  # stages that normalise the training speech, such as vtln
    hmm: dict[str, Any]  # the type of model, and the settings of its training
    decode: dict[str, Any] = Field(default_factory=dict)


class LmEntry(Settings):
    words: list[str] = Field(default_factory=list)  # an equiprobable loop
    text: list[str] = Field(default_factory=list)  # the sets whose transcripts an n-gram model learns from
    # Groups of sets. The group that holds the set under test adds its transcripts.
    prompts: dict[Name, list[str]] = Field(default_factory=dict)
    order: int = Field(2, ge=1, le=6)
    arpa: Path | None = None
    grammar: Path | None = None  # JSGF
    phrases: Path | None = None  # one on each line
    lexicon: Path | None = None  # pronunciations that add to the model's, or replace them word by word
    decode: dict[str, Any] = Field(default_factory=dict)

    @property
    def files(self) -> dict[Kind, Path]:
        return {kind: path for kind in KINDS if (path := getattr(self, kind))}


class Block(Settings):
    """Every combination of these."""

    models: list[str]
    sets: list[str]
    lm: str
    methods: list[str] = Field(default_factory=lambda: [PLAIN])


class Experiment(NamedTuple):
    model: str
    test_set: str
    lm: str
    stages: tuple[str, ...]

    @property
    def method(self) -> str:
        return "+".join(self.stages) or PLAIN


class Recipe(Settings):
    name: Name
    corpus: dict[str, Any]
    frontends: dict[Name, FrontEnd]
    models: dict[Name, ModelEntry]
    lms: dict[Name, LmEntry]
    decode: Decoding = Decoding()
    stages: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    studies: dict[Name, list[Block]]

    def experiments(self, study: str) -> Iterator[Experiment]:
        if study not in self.studies:
            raise InputError(unknown_name("study", study, self.studies))
        for block in self.studies[study]:
            for model in block.models:
                for test_set in block.sets:
                    yield from (Experiment(model, test_set, block.lm, split_method(m)) for m in block.methods)

    def decoding(self, model: str, lm: str) -> Decoding:
        """`decode`, overridden by the model's, overridden by the LM's."""
        merged = self.decode.model_dump() | self.models[model].decode | self.lms[lm].decode
        return parse_settings(Decoding, merged, f"models.{model}.decode or lms.{lm}.decode")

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

    def lm_text(self, lm: str, test_set: str) -> tuple[str, list[str]]:
        """The name of the LM's instance for a test set, and the sets whose transcripts it learns from."""
        entry = self.lms[lm]
        for group, sets in entry.prompts.items():
            if test_set in sets:
                return f"{lm}.{group}", entry.text + sets
        return lm, entry.text
