"""Hillenbrand, Getty, Clark and Wheeler (1995): twelve words of the form /hVd/, by men, women, boys and girls.

The speakers are native, and the children are 10 to 12 years old. From the authors' own measurements, each set also gets
`spk2f0`, and `spk2scale`: how far a speaker's formants lie above the men's. If `timedata.dat` is there, `phones.ctm`
has the onset and the offset of each vowel as the authors marked them.
"""

import re
from pathlib import Path
from typing import ClassVar

import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.corpora.local_corpus import LocalCorpus, files_under
from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.evaluation.labels import Labels, write_labels
from smallvoice.io.text import numbered_lines, write_table
from smallvoice.io.textgrid import Interval
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.workflow.corpus import prepare_step

# By the code of its vowel in a file's name: each word, and that vowel in ARPAbet.
WORDS = {
    "ae": ("HAD", "AE"),
    "ah": ("HOD", "AA"),
    "aw": ("HAWED", "AO"),
    "eh": ("HEAD", "EH"),
    "ei": ("HAYED", "EY"),
    "er": ("HEARD", "ER"),
    "ih": ("HID", "IH"),
    "iy": ("HEED", "IY"),
    "oa": ("HOED", "OW"),
    "oo": ("HOOD", "UH"),
    "uh": ("HUD", "AH"),
    "uw": ("WHO'D", "UW"),
}
GROUPS = {"men": "m", "women": "w", "boys": "b", "girls": "g", "children": "bg"}  # by the first letter of the name
NAME = re.compile(rf"[mwbg]\d\d({'|'.join(WORDS)})")


def read_measurements(path: Path) -> dict[str, np.ndarray]:
    """Return by utterance F0, F1, F2 and F3 in Hz at the vowel's steady state. NaN could not be measured."""
    rows = {}
    for number, line in numbered_lines(path):
        name, *values = line.split()
        if NAME.fullmatch(name):
            if len(values) < 5 or not all(value.isdecimal() for value in values[:5]):
                raise InputError(f"{path}:{number}: malformed; expected a name, the duration, F0, F1, F2 and F3")
            rows[name] = np.array([float(value) or np.nan for value in values[1:5]])
    return rows


def read_vowel_times(path: Path) -> dict[str, list[Interval]]:
    """Return each utterance's vowel, with its times in seconds."""
    times = {}
    for number, line in numbered_lines(path):
        name, *values = line.split()
        if NAME.fullmatch(name):
            try:
                times[name] = [Interval(float(values[0]) / 1000, float(values[1]) / 1000, WORDS[name[3:]][1])]
            except (IndexError, ValueError):
                raise InputError(f"{path}:{number}: malformed; expected a name, a start and an end in ms") from None
    return times


def speaker_measures(rows: dict[str, np.ndarray]) -> dict[str, tuple[float, float]]:
    """Return each speaker's median F0, and the geometric mean of their formants over the men's in each vowel."""
    log_ratios: dict[str, list[np.ndarray]] = {}
    for vowel in WORDS:
        formants = {name[:3]: np.log(row[1:]) for name, row in rows.items() if name.endswith(vowel)}
        if men := [each for speaker, each in formants.items() if speaker[0] == "m"]:
            for speaker, each in formants.items():
                log_ratios.setdefault(speaker, []).append(each - np.nanmean(men, axis=0))
    return {
        speaker: (
            float(np.nanmedian([row[0] for name, row in rows.items() if name.startswith(speaker)])),
            float(np.exp(np.nanmean(ratios))),
        )
        for speaker, ratios in log_ratios.items()
    }


class Corpus(LocalCorpus):
    SET_NAMES: ClassVar = tuple(GROUPS)
    DRAWN_FROM: ClassVar = {"children": ("boys", "girls")}
    FURTHER_TABLES: ClassVar = ("spk2f0", "spk2scale")
    LAYOUT: ClassVar = "vowdata.dat, and recordings with names such as b01ae.wav"

    def read_sets(self, out: Path) -> dict[str, DataSet]:
        paths = [path for path in files_under(self.dir, [".flac", ".wav"]) if NAME.fullmatch(path.stem)]
        utterances = tuple(Utterance(path.stem, path.stem[:3], path, WORDS[path.stem[3:]][0]) for path in paths)
        genders = {u.speaker: "m" if u.speaker[0] in "mb" else "f" for u in utterances}
        return {
            name: DataSet(tuple(u for u in utterances if u.speaker[0] in letters), genders=genders)
            for name, letters in GROUPS.items()
        }

    def own_lexicon(self) -> Lexicon:
        return {word: {("HH", vowel, "D"): 1.0} for word, vowel in WORDS.values()}

    def prepare(self, out: Path, workers: int) -> None:
        measures = speaker_measures(read_measurements(table := self.find("vowdata.dat")))
        marked = table.with_name("timedata.dat")
        vowels = Labels(phones=read_vowel_times(marked) if marked.is_file() else {})
        super().prepare(out, workers)
        for name, letters in GROUPS.items():
            write_labels(out / name, vowels.of(read_data_dir(out / name).utterances))
            members = {speaker: each for speaker, each in measures.items() if speaker[0] in letters}
            write_table(out / name / "spk2f0", {speaker: f"{f0:.1f}" for speaker, (f0, _) in members.items()})
            write_table(out / name / "spk2scale", {speaker: f"{scale:.4f}" for speaker, (_, scale) in members.items()})


if __name__ == "__main__":
    prepare_step(Corpus, __doc__)
