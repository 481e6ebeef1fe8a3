"""The options that a recipe gives a command's job."""

from pathlib import Path
from typing import Any

from smallvoice.base.settings import Settings
from smallvoice.recognition.usage import Usage


class Options(Settings):
    """Each key but the first three is the command's flag of that name."""

    usage: Usage | None = None  # in place of the model's defaults
    lm_of: Path | None = None  # a parent, whose default LM takes the place of the model's
    voice_model: Path | None = None  # in place of the shipped one
    lexicon: Path | None = None
    lm: Path | None = None
    grammar: Path | None = None
    prompts: Path | None = None
    draft: str | None = None
    beam: float | None = None

    def as_json(self) -> dict[str, Any]:
        """Return them as a job's record has them. It has `lm_of` and `voice_model` only where they are given."""
        return self.model_dump(mode="json", exclude={key for key in ("lm_of", "voice_model") if not getattr(self, key)})
