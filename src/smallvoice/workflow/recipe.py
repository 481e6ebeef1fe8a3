"""The settings of a recipe, checked as a whole before any job starts."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, Field

from smallvoice.adapt.registry import PLAIN, STAGES, make_stage, split_method
from smallvoice.errors import InputError, raise_problems, unknown_name
from smallvoice.frontend.settings import FrontEnd
from smallvoice.search.decoder import Decoding
from smallvoice.settings import Settings, parse_settings
from smallvoice.train.registry import make_trainer

RESERVED = ("features", "pitch", "lm")  # folders beside the models


def check_name(name: str) -> str:
    if not (name.isascii() and name.replace("_", "").replace("-", "").isalnum() and name[0].isalnum()):
        raise ValueError(f"'{name}' becomes a folder's name; use only letters, digits, _ and -")
    return name


Name = Annotated[str, AfterValidator(check_name)]


class ModelEntry(Settings):
    train: str  # a set
    frontend: str = "mfcc"
    hmm: dict[str, Any]  # the type of model, and the settings of its training
    decode: dict[str, Any] = Field(default_factory=dict)


class LmEntry(Settings):
    words: list[str] = Field(default_factory=list)  # an equiprobable loop
    text: list[str] = Field(default_factory=list)  # the sets whose transcripts an n-gram model learns from
    # Groups of sets. The group that holds the set under test adds its transcripts.
    prompts: dict[Name, list[str]] = Field(default_factory=dict)
    order: int = Field(2, ge=1, le=6)
    decode: dict[str, Any] = Field(default_factory=dict)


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

    def lm_text(self, lm: str, test_set: str) -> tuple[str, list[str]]:
        """The name of the LM's instance for a test set, and the sets whose transcripts it learns from."""
        entry = self.lms[lm]
        for group, sets in entry.prompts.items():
            if test_set in sets:
                return f"{lm}.{group}", entry.text + sets
        return lm, entry.text


def _unknown(kind: str, names: Iterable[str], known: Iterable[str], where: str) -> list[str]:
    return [f"{where}: {unknown_name(kind, name, known)}" for name in names if name not in known]


def experiment_problems(recipe: Recipe, experiment: Experiment, sets: Iterable[str], where: str) -> list[str]:
    problems = _unknown("model", [experiment.model], recipe.models, where)
    problems += _unknown("set", [experiment.test_set], sets, where)
    problems += _unknown("LM", [experiment.lm], recipe.lms, where)
    problems += _unknown("stage", experiment.stages, {*STAGES, *recipe.stages}, where)
    if problems:
        return problems
    knows = experiment.test_set in recipe.lm_text(experiment.lm, experiment.test_set)[1]
    if knows and "known" not in experiment.lm:
        problems.append(
            f"{where}: the LM '{experiment.lm}' learns the transcripts of '{experiment.test_set}', "
            "so put 'known' in its name"
        )
    if recipe.lms[experiment.lm].prompts and not knows:
        problems.append(f"{where}: '{experiment.test_set}' is in no group of lms.{experiment.lm}.prompts; add it")
    return problems


def check_recipe(recipe: Recipe, sets: Iterable[str]) -> None:
    """Refuse names that point nowhere, and experiments whose name hides that they see test transcripts."""
    problems = []
    for name in recipe.stages:
        if name == PLAIN:
            problems.append(f"stages.{name}: that name stands for the plain decode; choose another")
        elif make_stage(name, recipe.stages).supervised and "supervised" not in name.split("_"):
            problems.append(f"stages.{name}: it reads the references, so name it '{name}_supervised'")
    for name, model in recipe.models.items():
        make_trainer(model.hmm, f"models.{name}.hmm")
        problems += _unknown("set", [model.train], sets, f"models.{name}.train")
        problems += _unknown("front end", [model.frontend], recipe.frontends, f"models.{name}.frontend")
        if name in RESERVED:
            problems.append(f"models.{name}: that name is taken by a folder of exp/; choose another")
        for lm in recipe.lms:
            recipe.decoding(name, lm)
    for name, entry in recipe.lms.items():
        if bool(entry.words) == bool(entry.text or entry.prompts):
            problems.append(f"lms.{name}: give either words, or text and prompts")
        for group in [entry.text, *entry.prompts.values()]:
            problems += _unknown("set", group, sets, f"lms.{name}")
    for study in recipe.studies:
        for experiment in recipe.experiments(study):
            problems += experiment_problems(recipe, experiment, sets, f"studies.{study}")
    raise_problems(list(dict.fromkeys(problems)))
