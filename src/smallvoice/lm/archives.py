"""Take freely licensed English text from public repositories, and clean each kind of file in its own way."""

import csv
import hashlib
import io
import logging
import re
import tarfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from lzma import LZMAError
from pathlib import Path

from smallvoice.base.errors import InputError
from smallvoice.lm.sentences import split_sentences

log = logging.getLogger(__name__)

_HEADING = re.compile(r"\s*(CHAPTER|BOOK|PART)\b|[^a-z]*$")
_ASIDE = re.compile(r"\[[^\]]*\]|_")  # captions, footnotes and the marks of italics
_OLD_HYPHEN = re.compile(r"\b(to(?=-(?:day|morrow|night))|good(?=-bye)|(?:up|down)(?=-stairs))-", re.IGNORECASE)
_CLAUSE_END = re.compile(r"[;:]\s|,\s(?=(?:and|but|so)\s)")
_DIALECT = re.compile(
    r"\b(?:thee|thou|thy|thine|ye|yer|hath|doth|dost|hast|shalt|wilt|wot|ter|nowt|dat|dey|wid)\b"
    r"|\b(?:\w+in|an|o|t|th|tha|wi)['\u2019](?!\w)",
    re.IGNORECASE,
)
_NOT_STORY = re.compile(r"\s*[*|-]|.*(?:https?:|www\.)")  # credits, footnotes, lists and links


def _old_prose(text: str) -> Iterator[str]:
    """Yield the sentences of old prose, cut into clauses, which are more like speech. Those in dialect are left out."""
    for paragraph in re.split(r"\n\s*\n", _OLD_HYPHEN.sub(r"\1", _ASIDE.sub("", text))):
        if not _HEADING.match(paragraph):
            for sentence in split_sentences(paragraph):
                if not _DIALECT.search(sentence):
                    yield from _CLAUSE_END.split(sentence)


def _novel(text: str) -> Iterator[str]:
    return _old_prose(text.split("\n", 2)[-1])  # after the title and the author


def _tale(text: str) -> Iterator[str]:
    for row in csv.DictReader(io.StringIO(text)):
        yield from _old_prose(row["text"])


def _lines(text: str) -> Iterator[str]:
    for line in text.splitlines():
        yield from split_sentences(line)


def _picture_book(text: str) -> Iterator[str]:
    """Yield the sentences of a book in Markdown that has a title, a heading for each page, and a list of credits."""
    story = "\n".join(line for line in text.splitlines() if not _NOT_STORY.match(line))
    for paragraph in re.split(r"^#+|\n\s*\n", _ASIDE.sub("", story).replace("*", ""), flags=re.MULTILINE):
        yield from split_sentences(paragraph)


@dataclass(frozen=True)
class TextArchive:
    repository: str  # on GitHub
    commit: str
    paths: str  # a regular expression for the files that are taken
    sentences: Callable[[str], Iterator[str]]  # of one file
    digest: str  # the start of the SHA-256 of the text that is taken
    required_lines: tuple[str, ...] = ()

    @property
    def url(self) -> str:
        return f"https://github.com/{self.repository}/archive/{self.commit}.tar.gz"


_PICTURE_BOOKS = r"en/\d+_[^/]+\.md"
_FREE_AND_ENGLISH = ("* License: [CC-BY]", "* Language: en")
# The repository's other files are sentences from Wikipedia, and some that the project has set aside.
_COMMON_VOICE = (
    "activate|ajaydee|bavencope|DictionaryofForeignPhrases|DNGros|elleo|est31|harvsents|james_fortune|jf99|kieran_drew|"
    "mlennox|pro.gadget|reinhart1010|RLarissa|sentence-collector|thehowl|tlcoles|tww.id.au.proverbs"
)
ARCHIVES = {
    "chilit": TextArchive(
        "mahlberg-lab/corpora", "64b4590bb73c24ba8994bc23f700a36a1c78866c", r"ChiLit/[^/]+\.txt", _novel, "10df6e6f0f2c"
    ),
    "fairytaleqa": TextArchive(
        "uci-soe/FairytaleQAData",
        "a24ddc17364666b7c13a425b9970c87368b03417",
        r"data-by-origin/section-stories/[^/]+/[^/]+\.csv",
        _tale,
        "cf7c7f5a6bc5",
    ),
    "common-voice": TextArchive(
        "common-voice/common-voice",
        "26249db69c2db684e9629e61ef8d5dc353df11f5",
        rf"server/data/en/({_COMMON_VOICE})\.txt",
        _lines,
        "82b3c3e6a1b3",
    ),
    "pb-source": TextArchive(
        "global-asp/pb-source",
        "9ea530dfb0011dd1cbaf42e6ffe74aa3ef5733ed",
        _PICTURE_BOOKS,
        _picture_book,
        "b25a00f35d97",
        _FREE_AND_ENGLISH,
    ),
    "asp-source": TextArchive(
        "global-asp/asp-source",
        "99e022369a980bd52bce8c6f86d5f24e9a4ada9d",
        _PICTURE_BOOKS,
        _picture_book,
        "908f964fa584",
        _FREE_AND_ENGLISH,
    ),
}


def _texts(archive: TextArchive, path: Path) -> list[str]:
    """Return the text of the wanted files in a tar file, in the order of their paths.

    GitHub puts the repository in a top folder, which a copy need not have.
    """
    wanted, texts = re.compile(rf"(?:[^/]+/)?({archive.paths})"), {}
    try:
        with tarfile.open(path) as tar:
            for member in tar:
                if member.isfile() and (found := wanted.fullmatch(member.name)) and (file := tar.extractfile(member)):
                    lines = file.read().decode("utf-8-sig", errors="replace").splitlines()
                    if set(archive.required_lines) <= {line.strip() for line in lines}:
                        texts[found[1]] = "\n".join(lines)
    except (tarfile.TarError, EOFError, LZMAError, zlib.error) as error:
        raise InputError(f"{path}: not a whole tar file ({error}); delete it and fetch it again") from None
    return [texts[name] for name in sorted(texts)]


def read_archive(name: str, path: Path) -> Iterator[str]:
    """Yield the written sentences of one of `ARCHIVES`, from a tar file of its repository."""
    archive = ARCHIVES[name]
    if not (texts := _texts(archive, path)):
        raise InputError(f"{path}: it holds none of the texts of {name}; replace it with {archive.url}")
    if not hashlib.sha256("\n".join(texts).encode()).hexdigest().startswith(archive.digest):
        log.warning("%s: its text is not that of the published figures, so yours may differ from them", path)
    for text in texts:
        yield from archive.sentences(text)
