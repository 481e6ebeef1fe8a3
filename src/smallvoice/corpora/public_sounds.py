"""The public collections of rooms and of noises that a recipe may name. Each has a training half and a test half."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from smallvoice.base.errors import InputError
from smallvoice.corpora.download import fetch_corpus
from smallvoice.corpora.surroundings import Half, noise_half, room_half, sound_files

ROOMS, NOISES = "ir-library", "esc-10"
KEPT_RATE = 16000  # Hz, at which a recipe keeps the training halves


class PublicSounds(NamedTuple):
    repository: str  # on GitHub
    commit: str
    folder: str  # of the repository, that holds the sounds
    local: str  # the subfolder of a corpus that may hold a copy of that
    half_of: Callable[[Path], Half]

    def local_files(self, corpus: Path | None) -> list[Path]:
        """List the recordings of the corpus's copy, if it has one."""
        return sound_files(corpus / self.local) if corpus and (corpus / self.local).is_dir() else []

    def files(self, half: Half, corpus: Path | None, downloads: Path) -> list[Path]:
        """List the recordings of one half, which are downloaded unless the corpus has a copy."""
        files = self.local_files(corpus) or sound_files(self._fetched(downloads))
        if not (own := [path for path in files if self.half_of(path) == half]):
            raise InputError(
                f"{files[0].parent}: this copy of {self.repository} has none of the sounds of its half '{half}'; "
                "copy it whole, with the names of its folders and files"
            )
        return own

    def _fetched(self, downloads: Path) -> Path:
        name, url = self.repository.split("/")[1], f"https://github.com/{self.repository}/archive/{self.commit}.tar.gz"
        try:
            fetch_corpus(url, downloads / f"{name}.tar.gz", downloads / name, size=None, sha256=None)
        except OSError as error:
            raise OSError(f"{error}, where DIR/{self.local}/ holds the sounds") from None
        return downloads / name / f"{name}-{self.commit}" / self.folder


PUBLIC_SOUNDS = {
    ROOMS: PublicSounds(
        "itsmusician/IR-Library", "07cbb6f8779a4a448d02355c355f0cef8916b78d", "Rooms", "rooms", room_half
    ),
    NOISES: PublicSounds(
        "karolpiczak/ESC-10", "553c8f1743b9dba6b282e1323c3ca8fa76923448", ".", "noise/esc10", noise_half
    ),
}
