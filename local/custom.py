"""A corpus of your own: `train/` and `test/`, each a data directory or a folder of recordings, and `lexicon.txt`.

Words that the lexicon lacks come from CMUdict or are guessed, if they can be said in its phones. For English it may be
left out.
"""

import logging
import os
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from smallvoice.base.errors import InputError, abridged, raise_problems
from smallvoice.corpora.local_corpus import LocalCorpus
from smallvoice.data.dataset import DataSet
from smallvoice.data.folder import visible_files
from smallvoice.data.sources import inspect_data
from smallvoice.io.text import read_text
from smallvoice.lexicon.lexicon import Lexicon, read_lexicon
from smallvoice.workflow.corpus import prepare_step

log = logging.getLogger("smallvoice")


class Corpus(LocalCorpus):
    LAYOUT: ClassVar = "train/, test/ and lexicon.txt"
    OWN_IDS: ClassVar = True

    allow_pipes: bool = False

    def sources(self) -> list[Path]:
        if missing := [name for name in self.SET_NAMES if not (self.dir / name).is_dir()]:
            raise InputError(f"{self.dir}: no {missing[0]}/ here; give --corpus the folder that holds {self.LAYOUT}")
        files = [path for name in self.SET_NAMES for path in visible_files(self.dir / name)]
        return [*files, *self.dir.glob("lexicon.txt"), *(self._piped_files() if self.allow_pipes else [])]

    def _piped_files(self) -> list[Path]:
        """Return the files that the commands of each wav.scp name."""
        tables = filter(Path.is_file, (self.dir / name / "wav.scp" for name in self.SET_NAMES))
        commands = [line for table in tables for line in read_text(table).splitlines() if line.rstrip().endswith("|")]
        words = {word.strip("'\"|") for line in commands for word in line.split()}
        return [Path(word).absolute() for word in sorted(words) if os.path.isfile(word)]

    def read_sets(self, out: Path) -> dict[str, DataSet]:
        problems: list[str] = []
        pipes = out / "piped" if self.allow_pipes else None
        sets = {name: inspect_data(self.dir / name, problems, pipes=pipes) for name in self.SET_NAMES}
        raise_problems(problems)
        if not (self.dir / "lexicon.txt").exists():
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
        if shared := sorted(sets["train"].by_speaker().keys() & sets["test"].by_speaker().keys()):
            raise InputError(
                f"{self.dir}: train/ and test/ both have the speakers {abridged(shared)}; "
                "keep each person in one of them, or rename those who differ"
            )
        return sets

    def own_lexicon(self) -> Lexicon:
        return read_lexicon(self.dir / "lexicon.txt") if (self.dir / "lexicon.txt").exists() else {}


if __name__ == "__main__":
    prepare_step(Corpus, __doc__)
