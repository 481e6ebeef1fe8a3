"""A recipe's corpus, as its script in local/ describes it."""

import hashlib
import os
import runpy
from abc import abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

from smallvoice.errors import InputError, unknown_name
from smallvoice.io.atomic import write_lines
from smallvoice.io.audio import SUFFIXES
from smallvoice.settings import Settings, parse_settings
from smallvoice.workflow.audio_stamp import refresh_stamp
from smallvoice.workflow.resources import PIPELINE
from smallvoice.workflow.step import run_step, step_parser, step_settings

_MOST_READ = 200_000_000  # bytes; a larger source, such as the corpus's own archive, is judged by its size and time


class CorpusBase(Settings):
    """Each script has a subclass named `Corpus`, whose fields are the recipe's keys under `corpus`."""

    SET_NAMES: ClassVar[tuple[str, ...]]
    DRAWN_FROM: ClassVar[Mapping[str, tuple[str, ...]]] = {}  # the sets that are parts of others
    SYNTHETIC: ClassVar[bool] = False

    @property
    def set_names(self) -> tuple[str, ...]:
        return self.SET_NAMES

    def present_sets(self) -> tuple[str, ...]:
        """The sets that this copy has audio for. It is called before any job, so it must be quick."""
        return self.SET_NAMES

    def overlap(self, one: str, other: str) -> bool:
        return not {one, *self.DRAWN_FROM.get(one, ())}.isdisjoint([other, *self.DRAWN_FROM.get(other, ())])

    def sources(self) -> list[Path]:
        """The files whose change means that the data must be prepared again."""
        return []

    def fingerprint(self) -> str:
        """Of the sources' names, and of the content of those that are not audio.

        Users' files are no inputs of a rule, since Snakemake would take braces in their names for its own.
        """
        digest = hashlib.sha256()
        for path in self.sources():
            digest.update(os.fsencode(path))
            if path.suffix.lower() in SUFFIXES or not path.is_file():
                continue
            if (size := path.stat().st_size) > _MOST_READ:
                digest.update(f"{size} {path.stat().st_mtime_ns}".encode())
            else:
                with path.open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()

    @abstractmethod
    def prepare(self, out: Path, workers: int) -> None:
        """Write `lexicon.txt`, and a data directory for each present set, into `out`."""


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


def prepare_step(kind: type[CorpusBase], description: str | None) -> None:
    """The command line of a corpus script."""

    def main() -> None:
        args = step_parser(description, out="the folder for the data directories").parse_args()
        corpus = step_settings(kind, args.settings)
        corpus.prepare(args.out, args.workers)
        for name in corpus.present_sets():
            refresh_stamp(args.out / name)
        write_lines(args.out / "corpus.json", [corpus.model_dump_json()])

    run_step(main)
