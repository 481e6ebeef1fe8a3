"""CMU Kids (LDC97S63): sentences read by 76 children of 6 to 11. A fifth of the speakers are set aside for `test`.

The transcripts are of what was said, not of the prompts.
"""

import re
from pathlib import Path
from typing import ClassVar

from smallvoice.corpora.local_corpus import LocalCorpus, files_under, split_by_speaker, without_tags
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.io.text import numbered_lines, read_values
from smallvoice.workflow.corpus import prepare_step


class Corpus(LocalCorpus):
    LAYOUT: ClassVar = "kids/ and tables/"

    def read_sets(self, out: Path) -> dict[str, DataSet]:
        tables = self.find("tables/transcrp.tbl").parent
        texts = {key: without_tags(text) for key, text in read_values(tables / "transcrp.tbl").items()}
        rows = (re.match(r"([mf]\w{3})\s.*?\S+/([0-9]+)\s", line) for _, line in numbered_lines(tables / "speaker.tbl"))
        paths = files_under(tables.parent / "kids", [".sph"])
        utterances = tuple(Utterance(path.stem, path.stem[:4], path, texts.get(path.stem)) for path in paths)
        sexes = {u.speaker: u.speaker[0] for u in utterances if u.speaker[0] in "mf"}
        return split_by_speaker(DataSet(utterances, {row[1]: float(row[2]) for row in rows if row}, sexes))


if __name__ == "__main__":
    prepare_step(Corpus, __doc__)
