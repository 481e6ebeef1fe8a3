"""Find the corpus that a script describes."""

import runpy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from smallvoice.base.errors import InputError, unknown_name
from smallvoice.base.plugins import fault, is_plugin, plugin_class, running
from smallvoice.base.settings import parse_settings
from smallvoice.corpora.corpus import CorpusBase
from smallvoice.data.dataset import DataSet
from smallvoice.workflow.resources import PIPELINE


def corpus_class(script: str) -> type[CorpusBase]:
    if is_plugin(script):
        return plugin_class(script, CorpusBase, advised="LocalCorpus")  # type: ignore[type-abstract]
    scripts = {path.stem: path for path in (PIPELINE / "local").glob("*.py")}
    if script not in scripts:
        raise InputError(f"corpus.script: {unknown_name('script', script, scripts)}")
    kind: type[CorpusBase] = runpy.run_path(str(scripts[script]))["Corpus"]
    return kind


def with_checks(kind: Any) -> type[CorpusBase]:
    """Return a plug-in's corpus with a check of the sets that it reads, and with a traceback for any failure."""

    def read_sets(corpus: CorpusBase, out: Path) -> Mapping[str, DataSet]:
        sets = kind.read_sets(corpus, out)
        for name in corpus.present_sets():
            if not isinstance(sets, Mapping) or not isinstance(sets.get(name), DataSet):
                raise fault(kind, f"returned no set '{name}'", "return a dict with a DataSet for each of SET_NAMES")
        return sets

    def prepare(corpus: CorpusBase, out: Path, workers: int) -> None:
        with running(kind):
            kind.prepare(corpus, out, workers)

    return type(kind.__name__, (kind,), {"read_sets": read_sets, "prepare": prepare, "__module__": kind.__module__})


def script_command(script: str) -> list[str]:
    """Return the script that prepares a corpus, as `step` takes it, with any first argument."""
    return ["steps/prepare", script] if is_plugin(script) else [f"local/{script}"]


def load_corpus(settings: Mapping[str, Any]) -> CorpusBase:
    options = dict(settings)
    script = str(options.pop("script", ""))
    kind = corpus_class(script)
    if "dir" in options and "dir" not in kind.model_fields:
        raise InputError(f"the corpus '{script}' reads no folder; drop --corpus, or name another recipe")
    return parse_settings(kind, options, "corpus")
