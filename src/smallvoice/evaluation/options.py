"""The options that a recipe gives a command's job."""

from pathlib import Path

from smallvoice.base.settings import Settings
from smallvoice.recognition.usage import Usage


class Options(Settings):
    """Each key but the first is the command's flag of that name."""

    usage: Usage | None = None  # in place of the model's defaults
    lexicon: Path | None = None
    lm: Path | None = None
    grammar: Path | None = None
    prompts: Path | None = None
    draft: str | None = None
    beam: float | None = None
