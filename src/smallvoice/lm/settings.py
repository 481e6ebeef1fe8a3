"""These settings describe a language model that is mixed from several sources."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from smallvoice.base.errors import unknown_name
from smallvoice.base.settings import Settings
from smallvoice.lm.archives import ARCHIVES


class TextSource(Settings):
    sets: list[str] = Field(default_factory=list)  # their transcripts
    files: list[Path] = Field(default_factory=list)
    url: str | None = Field(None, pattern=r"^https?://")  # of a text file, or of a mirror of `archive`
    archive: str | None = None
    counts: Literal["symspell"] | None = None
    sha256: str | None = Field(None, pattern=r"^[0-9a-f]{64}$")  # of the download
    wrapped: bool = False  # a sentence of `files` or `url` may go on in the next line
    weight: PositiveFloat | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(map(bool, [self.sets, self.files, self.url or self.archive, self.counts])) != 1:
            raise ValueError("give exactly one of sets, files, url, archive and counts")
        if self.archive and self.archive not in ARCHIVES:
            raise ValueError(unknown_name("archive", self.archive, ARCHIVES))
        return self


class Mixture(Settings):
    sources: dict[str, TextSource] = Field(default_factory=dict)
    order: int = Field(2, ge=1, le=6)
    fit_to: list[str] = Field(default_factory=list)  # the sources on whose held-out text the weights are fitted
    without: list[str] = Field(default_factory=list)  # the sets whose sentences are removed from all text
    without_digests: list[Annotated[str, Field(pattern=r"^[0-9a-f]{16}$")]] = Field(default_factory=list)  # and these
    vocabulary: int = Field(30_000, ge=1)
    banned_words: list[str] = Field(default_factory=list)  # * stands for any letters
    ngrams: int = Field(800_000, ge=1)
    lexicon: Path | None = None  # pronunciations that add to the model's, or replace them word by word

    @property
    def weights(self) -> dict[str, float]:
        """Return each source's weight. They are equal if none are given."""
        return {name: source.weight or 1.0 for name, source in self.sources.items()}

    @property
    def text_sets(self) -> list[str]:
        return [name for source in self.sources.values() for name in source.sets]

    @property
    def text_files(self) -> list[Path]:
        return [path for source in self.sources.values() for path in source.files]

    @model_validator(mode="after")
    def _check_mixture(self) -> Self:
        for key in ("fit_to", "without", "without_digests", "vocabulary", "banned_words", "ngrams"):
            default = Mixture.model_fields[key].get_default(call_default_factory=True)
            if not self.sources and getattr(self, key) != default:
                raise ValueError(f"{key} needs sources; list them, or remove it")
        weighted = [source.weight is not None for source in self.sources.values()]
        if any(weighted) and (self.fit_to or not all(weighted)):
            raise ValueError("give every source a weight, or give none and name some of them under fit_to")
        for name in self.fit_to:
            if name not in self.sources:
                raise ValueError(f"fit_to: {unknown_name('source', name, self.sources)}")
            if self.sources[name].counts:
                raise ValueError(f"fit_to: '{name}' has no sentences to hold out; name another source")
        if self.ngrams < self.vocabulary:
            raise ValueError("ngrams counts the words too, so it cannot be less than vocabulary; change one of them")
        return self
