"""Prepare corpora that lie in a folder of the user's, and cannot be downloaded."""

import logging
import re
from abc import abstractmethod
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import ClassVar, Self

from pydantic import model_validator

from smallvoice.base.errors import InputError, abridged
from smallvoice.corpora.corpus import CorpusBase
from smallvoice.data.datadir import in_kaldi_order, write_data_dir
from smallvoice.data.dataset import DataSet, shuffled, transcripts
from smallvoice.data.folder import visible_files
from smallvoice.io.text import normalise_word, normalise_words
from smallvoice.lexicon.lexicon import Lexicon, phones_of, write_lexicon
from smallvoice.text.pronounce import Pronounced, Pronouncer, in_dictionary, pronounce, usable_phones
from smallvoice.text.warnings import warn_of_guesses, warn_of_other_script
from smallvoice.text.written import tokens

log = logging.getLogger(__name__)
_TAG = re.compile(r"<[^<>]*>|\[[^\[\]]*\]|(?<!\S)/[^/]*/(?!\S)")


class LocalCorpus(CorpusBase):
    SET_NAMES: ClassVar[tuple[str, ...]] = ("train", "test")
    LAYOUT: ClassVar[str]  # what the folder holds, for messages
    OWN_IDS: ClassVar[bool] = False  # whether ids stay as they are even where Kaldi would want `SPEAKER-` in front

    dir: Path = Path()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if "dir" not in self.model_fields_set or not self.dir.is_dir():
            cause = f"there is no folder {self.dir}" if "dir" in self.model_fields_set else "it cannot be downloaded"
            raise ValueError(f"{cause}; give --corpus the folder that holds {self.LAYOUT}")
        return self

    @abstractmethod
    def read_sets(self, out: Path) -> Mapping[str, DataSet]:
        """Return the corpus's sets by name. `out` is where their data directories will be."""

    def sources(self) -> list[Path]:
        if Path.cwd().is_relative_to(self.dir):
            raise InputError(f"{Path.cwd()} lies within the corpus, which runs would change; use another --workdir")
        return visible_files(self.dir)

    def given_words(self) -> Container[str]:
        return self.own_lexicon()

    def own_lexicon(self) -> Lexicon:
        """Return the pronunciations that come with the corpus."""
        return {}

    def find(self, pattern: str) -> Path:
        """Return the first match of a glob pattern in the corpus's folder, or one or two levels below it."""
        for depth in range(3):
            if found := sorted(self.dir.glob("*/" * depth + pattern)):
                return found[0]
        raise InputError(f"{self.dir}: no {pattern} here; give --corpus the folder that holds {self.LAYOUT}")

    def prepare(self, out: Path, workers: int) -> None:
        sets, own = self.read_sets(out), self.own_lexicon()
        pronouncer = Pronouncer(own, usable_phones(own))
        words: set[str] = set()
        trained: set[str] = set()
        for name in self.present_sets():
            if untranscribed := [u.id for u in sets[name].utterances if u.text is None]:
                log.warning("%s: left out, as they have no transcript: %s", name, abridged(untranscribed))
                log.info("all that are left out: %s", " ".join(untranscribed))
            if len(untranscribed) == len(sets[name].utterances):
                raise InputError(f"{self.dir}: no transcribed recordings for '{name}'; it should hold {self.LAYOUT}")
            kept = (replace(u, text=_spaced(u.text, pronouncer)) for u in sets[name].utterances if u.text is not None)
            data = replace(sets[name], utterances=tuple(kept))
            write_data_dir(out / name, data if self.OWN_IDS else in_kaldi_order(data))
            (trained if name.startswith("train") else words).update(*transcripts(data.utterances).values())
        words |= trained
        found = _without_untrained_phones(pronounce(words, own, usable_phones(own)), trained)
        warn_of_guesses(found.lexicon, found.guessed, "a lexicon.txt of the recipe custom")
        warn_of_other_script(sorted(words - found.lexicon.keys()), "a lexicon.txt of the recipe custom")
        write_lexicon(out / "lexicon.txt", {**found.lexicon, **own})


def _without_untrained_phones(found: Pronounced, trained: set[str]) -> Pronounced:
    """Drop the made-up pronunciations that need a phone which no training word has.

    Such a phone would stay flat, and its word would then fit any sound.

    So a guess, a numeral or a string of signs may not bring one in. A word of the dictionary is taken as it is.
    """
    phones = set(phones_of({word: each for word, each in found.lexicon.items() if word in trained}))
    made_up = found.lexicon.keys() - in_dictionary(found.lexicon)
    lacking = {word for word in made_up if not phones.issuperset(phones_of({word: found.lexicon[word]}))}
    lexicon = {word: each for word, each in found.lexicon.items() if word not in lacking}
    return Pronounced(lexicon, found.guessed - lacking)


def _spaced(text: str, pronouncer: Pronouncer) -> str:
    """Rewrite a transcript for steps that split it at spaces: `Yes—who` gets one, and `&` is spelt out.

    What cannot be said stays as it is.
    """
    chunks = []
    for chunk in text.split():
        found = tokens(chunk, pronouncer.given)
        if tuple(token.word for token in found) != normalise_words(chunk) and all(map(pronouncer.sayable, found)):
            chunk = " ".join(t.written if normalise_word(t.written) else " ".join(t.forms[0]) for t in found)
        chunks.append(chunk)
    return " ".join(filter(None, chunks))


def without_tags(text: str) -> str:
    """Return the words alone, without `<tags>`, `[noises]` or `/ph on es/`."""
    return " ".join(_TAG.sub(" ", text).split())


def split_by_speaker(data: DataSet, test_share: float = 0.2) -> dict[str, DataSet]:
    """Divide a corpus that has no division of its own into `train` and `test`, with no speaker in both."""
    speakers = shuffled(data.by_speaker())
    tested = set(speakers[: max(round(test_share * len(speakers)), 1)])
    return {"train": data.subset(lambda u: u.speaker not in tested), "test": data.subset(lambda u: u.speaker in tested)}


def files_under(folder: Path, suffixes: Iterable[str]) -> list[Path]:
    wanted = set(suffixes)
    return sorted(path for path in folder.rglob("[!.]*") if path.suffix.lower() in wanted)
