"""Settings as the arguments of a job, written so that Snakemake redoes the job only when they mean something new."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from smallvoice.errors import InputError
from smallvoice.io.text import read_text
from smallvoice.settings import Settings


class Record:
    """The JSON file that a finished job left beside its log. Without that file, it has no arguments."""

    def __init__(self, path: str | Path) -> None:
        self._arguments: list[str] = []
        with suppress(InputError, ValueError, KeyError):
            self._arguments = json.loads(read_text(Path(path)))["arguments"]

    def option(self, flag: str) -> str | None:
        """The value that the finished job had."""
        return self._arguments[self._arguments.index(flag) + 1] if flag in self._arguments else None

    def as_json(self, settings: Settings, **names: str) -> str:
        """All settings, defaults too, so that Snakemake sees any change of them. `names` say what they are for.

        Snakemake compares text. So where the finished job had the same settings in other words, as it has after a
        release renames a key or adds one, its words are used again.
        """
        wanted = {**names, **settings.model_dump(mode="json")}
        text = json.dumps(wanted, sort_keys=True)
        if text in self._arguments:
            return text
        earlier = (argument for argument in self._arguments if argument.startswith("{"))
        return next((each for each in earlier if _read_today(each, type(settings), names) == wanted), text)


def _read_today(text: str, kind: type[Settings], names: dict[str, str]) -> dict[str, Any] | None:
    """With today's keys and defaults. None for settings of another kind."""
    try:
        stored = json.loads(text)
        stored_names = {key: stored.pop(key) for key in names}
        return stored_names | kind.model_validate(stored).model_dump(mode="json")
    except (ValueError, KeyError):
        return None
