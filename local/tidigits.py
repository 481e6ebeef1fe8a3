"""TIDIGITS (LDC93S10): strings of digits by men, women, boys and girls. A file's name is its transcript.

Any folder `train` or `test` that holds `man`, `woman`, `boy` or `girl` is read. Ages come from a `spk2age` that you
write at the top, with ids such as `boy_ab`.
"""

import re
from pathlib import Path
from typing import ClassVar

from smallvoice.base.errors import raise_problems
from smallvoice.corpora.local_corpus import LocalCorpus, files_under
from smallvoice.data.datadir import read_speakers
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.workflow.corpus import prepare_step

WORDS = dict(
    zip(
        "zo123456789",
        ["ZERO", "OH", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE"],
        strict=True,
    )
)
SEXES = {"man": "m", "woman": "f", "boy": "m", "girl": "f"}
ADULTS, CHILDREN = ("man", "woman"), ("boy", "girl")
MEMBERS = {
    "train_adult": ("train", ADULTS),
    "train_male": ("train", ("man",)),
    "train_child": ("train", CHILDREN),
    "train_all": ("train", ADULTS + CHILDREN),
    "test_adult": ("test", ADULTS),
    "test_child": ("test", CHILDREN),
}


class Corpus(LocalCorpus):
    SET_NAMES: ClassVar = tuple(MEMBERS)
    DRAWN_FROM: ClassVar = {"train_male": ("train_adult",), "train_all": ("train_adult", "train_child")}
    LAYOUT: ClassVar = "train/man/, test/boy/ and the like"

    def _folders(self) -> dict[tuple[str, str], list[Path]]:
        """Return the speakers' folders by half and kind of speaker, in whichever case the disc has."""
        found: dict[tuple[str, str], list[Path]] = {}
        waiting = [self.dir]
        while waiting:
            for path in sorted(each for each in waiting.pop().iterdir() if each.is_dir()):
                if path.name.lower() in SEXES and path.parent.name.lower() in ("train", "test"):
                    found.setdefault((path.parent.name.lower(), path.name.lower()), []).append(path)
                elif len(path.relative_to(self.dir).parts) < 6:
                    waiting.append(path)
        return found

    def present_sets(self) -> tuple[str, ...]:
        folders = self._folders()
        return tuple(name for name, (half, kinds) in MEMBERS.items() if all((half, kind) in folders for kind in kinds))

    def read_sets(self, out: Path) -> dict[str, DataSet]:
        found: dict[tuple[str, str], dict[str, Utterance]] = {}
        sexes, problems = {}, []
        for (half, kind), folders in self._folders().items():
            for path in (path for folder in folders for path in files_under(folder, (".wav", ".flac", ".sph"))):
                speaker, name = f"{kind}_{path.parent.name.lower()}", path.stem.lower()
                if not re.fullmatch("[1-9zo]+[ab]", name):
                    problems.append(f"{path}: its name spells no digits; remove it from the corpus")
                    continue
                utterance = Utterance(f"{speaker}_{name}", speaker, path, " ".join(WORDS[sign] for sign in name[:-1]))
                if (first := found.setdefault((half, kind), {}).setdefault(utterance.id, utterance)) != utterance:
                    problems.append(f"{path} and {first.path} are the same utterance; keep one copy")
                sexes[speaker] = SEXES[kind]
        raise_problems(problems)
        ages = read_speakers(self.dir)[1]
        return {
            name: DataSet(tuple(u for kind in kinds for u in found.get((half, kind), {}).values()), ages, sexes)
            for name, (half, kinds) in MEMBERS.items()
        }


if __name__ == "__main__":
    prepare_step(Corpus, __doc__)
