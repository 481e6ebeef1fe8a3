"""CSLU Kids (LDC2007S18): prompted speech of 1,100 children. A fifth of the speakers are set aside for `test`.

Only the scripted part is used. Where a recording was verified, only grades 1 and 4 are kept, which hold the prompt
and nothing else. The corpus gives no ages.
"""

from pathlib import Path, PurePosixPath
from typing import ClassVar

from smallvoice.io.dataset import DataSet, Utterance
from smallvoice.io.text import read_values
from smallvoice.workflow.corpus import prepare_step
from smallvoice.workflow.local_corpus import LocalCorpus, files_under, split_by_speaker


class Corpus(LocalCorpus):
    LAYOUT: ClassVar = "speech/ and docs/"

    def read_sets(self, out: Path) -> dict[str, DataSet]:
        table = self.find("docs/all.map")
        top, prompts = table.parents[1], {code.upper(): text.strip('"') for code, text in read_values(table).items()}
        grades = {
            PurePosixPath(name).stem: grade
            for path in sorted(top.glob("*/*-verified.txt"))
            for name, grade in read_values(path).items()
        }
        utterances = (
            Utterance(key, key[:5], path, prompts.get(key[5:7].upper()) if grades.get(key, "1") in ("1", "4") else None)
            for path in files_under(top / "speech" / "scripted", [".wav"])
            if (key := path.stem)
        )
        return split_by_speaker(DataSet(tuple(utterances)))


if __name__ == "__main__":
    prepare_step(Corpus, __doc__)
