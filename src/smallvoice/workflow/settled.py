"""A record that a run left nothing to do. While nothing has changed since, the same run need not start Snakemake."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from smallvoice.io.atomic import write_lines
from smallvoice.workflow.plan.targets import Plan
from smallvoice.workflow.resources import PACKAGE, PIPELINE

_RECORD = Path(".snakemake", "smallvoice.settled")


class Settled:
    """For the current directory. `request` is what was asked for, as JSON values.

    What lies outside the directory is looked at now, so that a change during the run counts as one after it.
    """

    def __init__(self, plan: Plan, request: Any) -> None:
        settings = plan.recipe.model_dump(mode="json", exclude={"corpus"})  # a corpus has its own fingerprint
        code = [*PACKAGE.rglob("*.py"), PIPELINE / "Snakefile", PIPELINE / "rules", *PIPELINE.glob("local/*.py")]
        outside = list(_stamps([*sorted(code), *_paths_in(settings), *plan.lang.unnamed_files()]))
        corpus = plan.recipe.corpus["script"], plan.data.corpus.model_dump(mode="json"), plan.data.sources
        self._plan, self._asked = plan, [request, settings, corpus, outside]

    def _digest(self) -> str:
        inside = list(_stamps([self._plan.data.folder, self._plan.data.exp, ".snakemake/incomplete"]))
        return hashlib.sha256(json.dumps([self._asked, inside]).encode()).hexdigest()

    def holds(self) -> bool:
        """If not, the record is removed."""
        with suppress(OSError):
            recorded = _RECORD.read_bytes().strip()
            self._plan.data.refresh_stamps()
            if recorded == self._digest().encode():
                return True
            _RECORD.unlink()
        return False

    def record(self) -> None:
        write_lines(_RECORD, [self._digest()])


def _paths_in(settings: Any) -> Iterator[str]:
    """A recipe's paths are all absolute."""
    if isinstance(settings, dict | list):
        for each in settings.values() if isinstance(settings, dict) else settings:
            yield from _paths_in(each)
    elif isinstance(settings, str) and os.path.isabs(settings):
        yield settings


def _stamps(paths: Iterable[str | Path]) -> Iterator[tuple[str, int, int]]:
    """The size and the time of change of each file among these, or in a folder among them."""
    for top in paths:
        below = (os.path.join(folder, name) for folder, _, names in os.walk(top, followlinks=True) for name in names)
        for path in sorted(below) if os.path.isdir(top) else [str(top)]:
            with suppress(OSError):
                status = os.stat(path)
                yield path, status.st_size, status.st_mtime_ns
