"""WSJCAM0: newspaper sentences read by British adults. `train` is si_tr, and `test` is si_dt."""

import re
from pathlib import Path
from typing import ClassVar

from smallvoice.corpora.local_corpus import LocalCorpus, files_under, without_tags
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.data.trn import read_trn
from smallvoice.workflow.corpus import prepare_step


def spoken_words(text: str) -> str:
    """Remove noises, the marks around mispronounced and deleted words, and the signs before spoken punctuation."""
    words = without_tags(re.sub(r"<([^<>\s]+)>", r"\1", text.replace("\\", ""))).split()
    return " ".join(filter(None, (word.strip('*~!:.,%&"();?/{}') for word in words)))


class Corpus(LocalCorpus):
    LAYOUT: ClassVar = "data/primary_microphone/"

    def read_sets(self, out: Path) -> dict[str, DataSet]:
        top, sets = self.find("primary_microphone"), {}
        for name, part in (("train", "si_tr"), ("test", "si_dt")):
            listed = top / "etc" / f"{part}.dot"
            tables = [listed] if listed.is_file() else files_under(top / part, [".dot"])
            texts = {key.lower(): spoken_words(text) for table in tables for key, text in read_trn(table).items()}
            paths = {path.stem.lower(): path for path in files_under(top / part, [".wv1"])}
            sets[name] = DataSet(tuple(Utterance(key, key[:3], path, texts.get(key)) for key, path in paths.items()))
        return sets


if __name__ == "__main__":
    prepare_step(Corpus, __doc__)
