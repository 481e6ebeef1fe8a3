"""MyST (LDC2021S05): pupils talking with a virtual science tutor. `test` is the corpus's `development` part."""

from pathlib import Path
from typing import ClassVar

from smallvoice.io.dataset import DataSet, Utterance
from smallvoice.io.text import read_text
from smallvoice.workflow.corpus import prepare_step
from smallvoice.workflow.local_corpus import LocalCorpus, files_under, without_tags


def transcript(audio: Path) -> str | None:
    """None where there is none, or where it is a tag alone, which marks a recording of no use."""
    path = audio.with_suffix(".trn")
    return (without_tags(read_text(path)) or None) if path.is_file() else None


class Corpus(LocalCorpus):
    LAYOUT: ClassVar = "data/train/ and data/development/"

    def read_sets(self, out: Path) -> dict[str, DataSet]:
        top = self.find("development").parent
        return {
            name: DataSet(
                tuple(
                    Utterance(path.stem, path.parents[1].name, path, transcript(path))
                    for path in files_under(top / part, [".flac", ".wav"])
                )
            )
            for name, part in (("train", "train"), ("test", "development"))
        }


if __name__ == "__main__":
    prepare_step(Corpus, __doc__)
