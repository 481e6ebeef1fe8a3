"""MyST (LDC2021S05): pupils talking with a virtual science tutor. `test` is the corpus's `development` part."""

import re
from pathlib import Path
from typing import ClassVar

from smallvoice.corpora.local_corpus import LocalCorpus, files_under, without_tags
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.io.text import read_text
from smallvoice.workflow.corpus import prepare_step


def transcript(audio: Path) -> str | None:
    """Return the words, or None if there is no transcript, it has no words, or the transcriber discarded it.

    A filler in plus signs, a guess in round brackets and a mispronounced word in asterisks were all said. `(())` and
    `(*)` stand for unintelligible speech, and a hyphen at either end marks a word that was cut off: those are left out.
    """
    path = audio.with_suffix(".trn")
    if not path.is_file() or "<discard>" in (text := read_text(path)).lower():
        return None
    words = re.sub(r"[+*()]", " ", without_tags(text)).split()
    return " ".join(word for word in words if "-" not in (word[0], word[-1])) or None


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
