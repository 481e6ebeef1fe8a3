"""What every analysis is: its settings, a table made from the files of a recipe, and a figure made from that."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field

from smallvoice.analysis.measure import syllables
from smallvoice.analysis.survey import Survey, join_surveys, load_survey
from smallvoice.base.settings import Settings
from smallvoice.search.decoder import Decoding

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = dict[str, Any]
AGE_GROUPS = {"to 7": 8, "8 to 10": 11, "11 to 15": 16, "adult": np.inf}  # with the age at which each ends
SEXES = {"m": "male", "f": "female"}


class Sources(Settings):
    """The files that an analysis reads. Those that it does not need are left out."""

    surveys: list[Path] = Field(default_factory=list)
    data: dict[str, Path] = Field(default_factory=dict)  # data directories, by set
    pitches: dict[str, Path] = Field(default_factory=dict)  # their utt2f0
    decodes: dict[str, dict[str, Path]] = Field(default_factory=dict)  # decode directories, by set and label
    model: Path | None = None
    graph: Path | None = None
    decoding: Decoding = Decoding()

    def survey(self) -> Survey:
        return join_surveys([load_survey(path) for path in self.surveys])


class Analysis(Settings):
    """An analysis gives a table and a figure. Unless it is a `DecodeAnalysis`, it reads the surveys of its sets."""

    TITLE: ClassVar[str]

    study: str | list[str]  # those that it belongs to
    model: str
    sets: list[str] = Field(min_length=1)

    @property
    def studies(self) -> list[str]:
        return [self.study] if isinstance(self.study, str) else self.study

    def on_sets(self, sets: list[str]) -> Self:
        """Return the analysis of only these of its sets, where a copy of the corpus lacks the others."""
        return self.model_copy(update={"sets": sets})

    @abstractmethod
    def tabulate(self, sources: Sources) -> list[Row]:
        """Return rows that have the same keys, or none if the data hold nothing to analyse."""

    @abstractmethod
    def draw(self, rows: Sequence[Row], figure: "Figure") -> None: ...


class Decode(NamedTuple):
    model: str
    test_set: str
    lm: str
    method: str


class DecodeAnalysis(Analysis):
    DECODES_ITSELF: ClassVar[bool] = False  # it reads a model and a graph in place of decode directories

    lm: str
    methods: list[str] = Field(default_factory=lambda: ["none"], min_length=1)

    @property
    def chains(self) -> list[str]:
        """Return the methods that must be decoded."""
        return self.methods

    def decodes(self) -> list[Decode]:
        return [Decode(self.model, name, self.lm, chain) for name in self.sets for chain in self.chains]

    def label(self, decode: Decode) -> str:
        """Return the decode's name within its set in `Sources.decodes`."""
        return decode.method


def age_group(age: float | None) -> str | None:
    return None if age is None else next(name for name, end in AGE_GROUPS.items() if age < end)


def distinct(rows: Iterable[Row], key: str) -> list[Any]:
    return list(dict.fromkeys(row[key] for row in rows))


def having(rows: Iterable[Row], **values: Any) -> list[Row]:
    return [row for row in rows if all(row[key] == value for key, value in values.items())]


def series(rows: Iterable[Row], *keys: str) -> list[list[Any]]:
    """Return the rows' values as one list for each key, as plotting takes them."""
    rows = list(rows)
    return [[row[key] for row in rows] for key in keys]


def common_vowels(survey: Survey, count: int) -> list[str]:
    """Return the `count` vowels with the most voiced tokens, the commonest first."""
    phones, tokens = np.unique(survey.phones[survey.pitches > 0], return_counts=True)
    commonest_first = phones[np.argsort(-tokens, kind="stable")]
    return [str(phone) for phone in commonest_first if syllables(phone) > 0][:count]
