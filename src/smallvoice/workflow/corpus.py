"""A recipe's corpus, as its script in local/ describes it."""

import json
import os
import runpy
from abc import abstractmethod
from collections.abc import Callable, Container, Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, ClassVar

from smallvoice.errors import InputError, unknown_name
from smallvoice.io.atomic import write_lines
from smallvoice.io.datadir import AUDIO_TABLE, audio_table, read_data_dir
from smallvoice.io.dataset import transcripts
from smallvoice.io.digests import Digests
from smallvoice.io.guard import protect_inputs
from smallvoice.io.recording import audio_info
from smallvoice.io.text import read_text, write_table
from smallvoice.settings import Settings, parse_settings
from smallvoice.workflow.loading import with_absolute_paths
from smallvoice.workflow.record import Files
from smallvoice.workflow.resources import PIPELINE
from smallvoice.workflow.session import MEMORY
from smallvoice.workflow.step import Found, from_json, run_step, step_parser

HOURS, TRAINING_LEXICON = "hours", "training_lexicon.txt"
_MADE_AUDIO = ("wav", "piped")  # the folders beside the data directories in which a script may write recordings


class CorpusBase(Settings):
    """Each script has a subclass named `Corpus`, whose fields are the recipe's keys under `corpus`."""

    SET_NAMES: ClassVar[tuple[str, ...]]
    DRAWN_FROM: ClassVar[Mapping[str, tuple[str, ...]]] = {}  # the sets that are parts of others
    SYNTHETIC: ClassVar[bool] = False
    FURTHER_TABLES: ClassVar[tuple[str, ...]] = ()  # that each of its data directories has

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

    def sources_apart_from(self, out: Path) -> list[str]:
        """Return the sources, after checking that none lies where the data directories in `out` would be written."""
        folders, sources = [out / name for name in (*self.set_names, *_MADE_AUDIO)], list(map(str, self.sources()))
        if links := [folder for folder in folders if folder.is_symlink()]:
            raise InputError(f"{links[0]}: the recipe would write through this link; remove it, and use --corpus")
        written = tuple(f"{folder.resolve()}{os.sep}" for folder in folders)
        for parent in dict.fromkeys(map(os.path.dirname, sources)):
            if f"{os.path.realpath(parent)}{os.sep}".startswith(written):
                raise InputError(f"{parent}: the recipe writes its own {out} here; move the corpus to another folder")
        return sources

    def given_words(self) -> Container[str] | None:
        """Return the words that the corpus's own lexicon has, or None if no word comes from the transcripts."""
        return None

    def describe(self, out: Path, sets: Iterable[str], digest_of: Callable[[Path], str | None]) -> None:
        """Add to the prepared sets their `utt2audio` and `hours`, and a lexicon that owes nothing to a test set."""
        trained, seconds = set[str](), cache(_seconds)
        for name in sets:
            data = read_data_dir(out / name)
            write_table(out / name / AUDIO_TABLE, audio_table(data, digest_of))
            write_lines(out / name / HOURS, [f"{sum(map(seconds, {u.path for u in data.utterances})) / 3600:.4f}"])
            trained.update(*transcripts(data.utterances).values() if name.startswith("train") else ())
        given, lines = self.given_words(), read_text(out / "lexicon.txt").splitlines()
        kept = (
            line
            for line in lines
            if given is None or not trained or (word := line.split()[0]) in trained or word in given
        )
        write_lines(out / TRAINING_LEXICON, kept)

    @abstractmethod
    def prepare(self, out: Path, workers: int) -> None:
        """Write `lexicon.txt`, and a data directory for each present set, into `out`."""


def _seconds(recording: Path) -> float:
    with suppress(InputError):
        return audio_info(recording).seconds
    return 0.0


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
    """Run the command line of a corpus script."""

    def main() -> Found:
        parser = step_parser(description, out="the folder for the data directories")
        out, given = (args := parser.parse_args()).out, from_json(args.settings)
        given.pop("script", None)
        corpus = parse_settings(kind, with_absolute_paths(given, Path()), "--settings")
        protect_inputs([out / "lexicon.txt"], map(Path, corpus.sources_apart_from(out)))
        corpus.prepare(out, args.workers)
        digests, recordings, sets = Digests(MEMORY), Files(), corpus.present_sets()
        corpus.describe(out, sets, lambda path: recordings.setdefault(str(path), digests(path)))
        digests.save()
        write_lines(out / "corpus.json", [json.dumps(given)])
        made = [path for path in recordings if path.startswith(tuple(f"{out / name}/" for name in _MADE_AUDIO))]
        read = {path: recordings[path] for path in sorted(recordings.keys() - made)}
        return Found(read, [*sorted(made), str(out / "corpus.json"), *(str(out / name / "segments") for name in sets)])

    run_step(main)
