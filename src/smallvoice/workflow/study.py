"""A study is a list of blocks, and each block stands for some experiments."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from smallvoice.adapt.registry import PLAIN
from smallvoice.analysis.base import Decode
from smallvoice.analysis.findings import Finding
from smallvoice.base.settings import Settings

OWN = "own"  # the name of a model's default LM, and of its default method
Task = Literal[
    "transcribe",
    "confidence",
    "align",
    "doubts",
    "keep_words",
    "cues",
    "assess",
    "passages",
    "sessions",
    "sound",
    "diarize",
    "told",
]
TAKE_AN_LM: tuple[Task, ...] = ("transcribe", "confidence")
Seeds = Annotated[int, Field(ge=1, le=50)]  # so many trainings of each model


class Block(Settings):
    """A block stands for every combination of its lists. Blocks with the same title are laid out as one table."""

    models: list[str]
    sets: list[str] | None = None  # by default the recipe's `test_sets`
    task: Task = "transcribe"
    lm: str = OWN
    methods: list[str] | None = None  # by default `none`, or `own` where a command's job runs
    then: list[str] = Field(default_factory=lambda: [PLAIN])  # methods that continue each of `methods`
    title: str | None = None
    by: Literal["pitch", "age", "sex"] | None = None
    seeds: Seeds | None = None  # by default the recipe's

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.by and (not self.title or len(self.then) > 1):
            raise ValueError("by needs a title, and at most one method under then; change one of them")
        if self.title and self.task != "transcribe":
            raise ValueError(f"a title heads a table of word error rates, which {self.task} does not give; remove it")
        if self.seeds and self.task != "transcribe":
            raise ValueError(f"seeds give a mean of word error rates, which {self.task} does not give; remove them")
        if self.lm != OWN and self.task not in TAKE_AN_LM:
            raise ValueError(f"the task {self.task} follows the transcripts, and takes no LM; remove lm")
        return self


def block_of(table: Finding, usual: Decode) -> Block:
    """Return the block that lays out a paper's table. `usual` has the model, set and LM of its analysis."""
    rows, has_models = list(table.published), table.rows == "models"
    return Block(
        title=f"{table.source}: {table.claim}".removeprefix(": ") or "A published table",
        models=rows if has_models else [table.model or usual.model],
        sets=[table.set or usual.test_set],
        lm=table.lm or usual.lm,
        methods=[PLAIN] if has_models else rows,
        then=table.then,
        by=table.by,
    )


class Experiment(NamedTuple):
    model: str
    test_set: str
    lm: str
    stages: tuple[str, ...]
    name: str = ""  # the method as it was written, where that holds a named chain
    task: Task = "transcribe"

    @property
    def method(self) -> str:
        return self.name or "+".join(self.stages) or PLAIN
