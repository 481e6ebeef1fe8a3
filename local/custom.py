"""A corpus of your own: `train/` and `test/`, each a data directory or a folder of recordings, and `lexicon.txt`.

A set that no study needs may be missing, and the key `sets` names other folders. The labels for the tasks align and
assess lie beside the sets. Words that the lexicon lacks come from CMUdict or are guessed, if they can be said in its
phones. For English it may be left out.
"""

import logging
import os
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import ClassVar

from pydantic import Field

from smallvoice.base.errors import InputError, abridged, raise_problems
from smallvoice.corpora.local_corpus import LocalCorpus
from smallvoice.data.dataset import DataSet
from smallvoice.data.folder import visible_files
from smallvoice.data.sources import inspect_data
from smallvoice.evaluation.labels import LABEL_FILES, read_labels, read_marked_recordings, write_labels
from smallvoice.io.text import read_text
from smallvoice.lexicon.lexicon import Lexicon, read_lexicon
from smallvoice.workflow.corpus import prepare_step
from smallvoice.workflow.recipe import Name

log = logging.getLogger("smallvoice")
_TIMES = "times"  # the folder of TextGrids with marked times


class Corpus(LocalCorpus):
    LAYOUT: ClassVar = "train/, test/ and lexicon.txt"
    OWN_IDS: ClassVar = True

    allow_pipes: bool = False
    sets: list[Name] = Field(default_factory=lambda: ["train", "test"], min_length=1)

    @property
    def set_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.sets))

    def present_sets(self) -> tuple[str, ...]:
        if not (present := tuple(name for name in self.set_names if (self.dir / name).is_dir())):
            folders = " and ".join(f"{name}/" for name in self.set_names)
            raise InputError(f"{self.dir}: no {self.sets[0]}/ here; give --corpus the folder that holds {folders}")
        return present

    def sources(self) -> list[Path]:
        folders = filter(Path.is_dir, (self.dir / name for name in (*self.set_names, _TIMES)))
        files = [path for folder in folders for path in visible_files(folder)]
        files += filter(Path.exists, (self.dir / name for name in ("lexicon.txt", *LABEL_FILES)))
        return [*files, *(self._piped_files() if self.allow_pipes else [])]

    def _piped_files(self) -> list[Path]:
        """Return the files that the commands of each wav.scp name."""
        tables = filter(Path.is_file, (self.dir / name / "wav.scp" for name in self.set_names))
        commands = [line for table in tables for line in read_text(table).splitlines() if line.rstrip().endswith("|")]
        words = {word.strip("'\"|") for line in commands for word in line.split()}
        return [Path(word).absolute() for word in sorted(words) if os.path.isfile(word)]

    def read_sets(self, out: Path) -> dict[str, DataSet]:
        problems: list[str] = []
        pipes = out / "piped" if self.allow_pipes else None
        sets = {name: inspect_data(self.dir / name, problems, pipes=pipes) for name in self.present_sets()}
        raise_problems(problems)
        if "train" in sets and not (self.dir / "lexicon.txt").exists():
            log.warning("%s has no lexicon.txt, so all pronunciations come from CMUdict or are guessed", self.dir)
        for name, data in sets.items():
            sets[name] = data = replace(
                data, utterances=tuple(replace(u, path=u.path.absolute()) for u in data.utterances)
            )
            if len(data.utterances) > 1 and all(u.speaker == u.id for u in data.utterances):
                log.warning(
                    "%s names no speakers, so each recording counts as one, and nothing can check that none of the "
                    "test speakers is trained on; put each speaker's recordings in a subfolder",
                    self.dir / name,
                )
                sets[name] = DataSet(
                    tuple(replace(u, speaker=f"{name}-{u.speaker}") for u in data.utterances),
                    {f"{name}-{key}": age for key, age in data.ages.items()},
                    {f"{name}-{key}": sex for key, sex in data.genders.items()},
                )
        for one, other in combinations(sets, 2):
            if shared := sorted(sets[one].by_speaker().keys() & sets[other].by_speaker().keys()):
                raise InputError(
                    f"{self.dir}: {one}/ and {other}/ both have the speakers {abridged(shared)}; "
                    "keep each person in one of them, or rename those who differ"
                )
        self._write_labels(sets, out)
        return sets

    def _write_labels(self, sets: dict[str, DataSet], out: Path) -> None:
        given, utterances = read_labels(self.dir), [u for data in sets.values() for u in data.utterances]
        if (self.dir / _TIMES).is_dir():
            given |= read_marked_recordings(self.dir / _TIMES, utterances)
        for name, data in sets.items():
            write_labels(out / name, given.of(data.utterances))
        used = {key for u in utterances for key in (u.id, u.id.removeprefix(f"{u.speaker}-"))}
        if strays := sorted({*given.words, *given.phones, *given.scores} - used):
            log.warning("%s: these have labels, and are no utterance of any set: %s", self.dir, abridged(strays))

    def own_lexicon(self) -> Lexicon:
        return read_lexicon(self.dir / "lexicon.txt") if (self.dir / "lexicon.txt").exists() else {}


if __name__ == "__main__":
    prepare_step(Corpus, __doc__)
