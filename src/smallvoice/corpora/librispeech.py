"""Read corpora that are laid out as LibriSpeech is (Panayotov et al. 2015)."""

from pathlib import Path

from smallvoice.audio.samples import SUFFIXES
from smallvoice.base.errors import InputError, raise_problems
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.data.folder import visible_files
from smallvoice.io.text import numbered_lines, read_values


def read_genders(path: Path) -> dict[str, str]:
    """Return each speaker's sex, from lines of `ID | SEX | SUBSET | MINUTES | NAME`. A semicolon begins a comment."""
    genders = {}
    for number, line in numbered_lines(path):
        if not line.startswith(";"):
            speaker, sex, *_ = [cell.strip() for cell in f"{line}|".split("|")]
            if sex not in ("M", "F"):
                raise InputError(f"{path}:{number}: malformed; write 'ID | M or F | ...'")
            genders[speaker] = sex.lower()
    return genders


def read_parts(top: Path, pattern: str, genders: dict[str, str]) -> DataSet:
    """Read the parts of the corpus whose folders match the pattern.

    A chapter's folder holds its recordings, named SPEAKER-CHAPTER-NUMBER, and one table of their transcripts.
    """
    utterances, problems = [], []
    for chapter in sorted(top.glob(f"{pattern}/*/*/")):
        texts = {key: text for table in chapter.glob("[!.]*.trans.txt") for key, text in read_values(table).items()}
        paths = {path.stem: path for path in visible_files(chapter) if path.suffix.lower() in SUFFIXES}
        utterances += [Utterance(key, chapter.parent.name, path, texts.get(key)) for key, path in paths.items()]
        problems += [
            f"{chapter}: no recording of '{key}'; unpack the corpus again" for key in texts if key not in paths
        ]
    raise_problems(problems)
    return DataSet(tuple(utterances), genders=genders)
