"""LibriSpeech (Panayotov et al. 2015; OpenSLR 12, CC BY 4.0), or any part of it, such as Mini LibriSpeech (OpenSLR 31).

It holds audiobooks read by adults. The parts named `train-*` are trained on, and those named `dev-*` are tested. A
copy without any `dev-*` holds every seventh man and woman out instead. `children_dir` names children to test on.
"""

from pathlib import Path
from typing import ClassVar

from smallvoice.base.errors import InputError, raise_problems
from smallvoice.corpora.librispeech import read_genders, read_parts
from smallvoice.corpora.local_corpus import LocalCorpus
from smallvoice.data.dataset import DataSet, shuffled
from smallvoice.data.folder import visible_files
from smallvoice.data.sources import inspect_data
from smallvoice.workflow.corpus import prepare_step

HELD_OUT = 7  # one speaker in so many


class Corpus(LocalCorpus):
    SET_NAMES: ClassVar = ("train", "train_male", "dev_adult", "children")
    DRAWN_FROM: ClassVar = {"train_male": ("train",)}
    LAYOUT: ClassVar = "SPEAKERS.TXT, and parts such as train-clean-5/"

    children_dir: Path | None = None  # DATA with transcripts

    def present_sets(self) -> tuple[str, ...]:
        return tuple(name for name in self.SET_NAMES if name != "children" or self.children_dir)

    def sources(self) -> list[Path]:
        if self.children_dir and not self.children_dir.is_dir():
            raise InputError(f"corpus.children_dir: there is no folder {self.children_dir}; check the path")
        return super().sources() + (visible_files(self.children_dir) if self.children_dir else [])

    def read_sets(self, out: Path) -> dict[str, DataSet]:
        table = self.find("SPEAKERS.TXT")
        genders = read_genders(table)
        train, dev = (read_parts(table.parent, pattern, genders) for pattern in ("train-*", "dev-*"))
        if not dev.utterances:
            by_sex = (
                shuffled(speaker for speaker in train.by_speaker() if genders.get(speaker) == sex) for sex in "mf"
            )
            held_out = {speaker for speakers in by_sex for speaker in speakers[1::HELD_OUT]}
            train, dev = (
                train.subset(lambda u: u.speaker not in held_out),
                train.subset(lambda u: u.speaker in held_out),
            )
        sets = {"train": train, "train_male": train.subset(lambda u: genders.get(u.speaker) == "m"), "dev_adult": dev}
        if self.children_dir:
            problems: list[str] = []
            sets["children"] = inspect_data(self.children_dir, problems)
            raise_problems(problems)
        return sets


if __name__ == "__main__":
    prepare_step(Corpus, __doc__)
