"""Find the corpus that a script describes."""

import runpy
from collections.abc import Mapping
from typing import Any

from smallvoice.base.errors import InputError, unknown_name
from smallvoice.base.settings import parse_settings
from smallvoice.corpora.corpus import CorpusBase
from smallvoice.workflow.resources import PIPELINE


def corpus_class(script: str) -> type[CorpusBase]:
    scripts = {path.stem: path for path in (PIPELINE / "local").glob("*.py")}
    if script not in scripts:
        raise InputError(f"corpus.script: {unknown_name('script', script, scripts)}")
    kind: type[CorpusBase] = runpy.run_path(str(scripts[script]))["Corpus"]
    return kind


def load_corpus(settings: Mapping[str, Any]) -> CorpusBase:
    options = dict(settings)
    script = str(options.pop("script", ""))
    kind = corpus_class(script)
    if "dir" in options and "dir" not in kind.model_fields:
        raise InputError(f"the corpus '{script}' reads no folder; drop --corpus, or name another recipe")
    return parse_settings(kind, options, "corpus")
