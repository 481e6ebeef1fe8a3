"""Find, fetch and read the sources of a language model."""

import hashlib
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from smallvoice.base.errors import InputError
from smallvoice.corpora.download import download
from smallvoice.io.text import read_text, read_values
from smallvoice.lexicon.language import ENGLISH, Language
from smallvoice.lm.archives import ARCHIVES, read_archive
from smallvoice.lm.mixture import Source
from smallvoice.lm.ngram import Ngram
from smallvoice.lm.sentences import split_sentences, spoken_sentences
from smallvoice.lm.settings import TextSource
from smallvoice.lm.word_counts import symspell_counts


@dataclass(frozen=True)
class TextStore:
    data: Path  # the folder of the data directories. Downloads are kept beside it
    corpus: Path | None  # a folder that may hold texts/NAME.tar.xz
    texts: Sequence[Path] = ()  # the tables `text` of those sets that this copy of the corpus has
    language: Language = ENGLISH
    known: Container[str] = ()  # the words that text without spaces is cut into

    def local_files(self, source: TextSource) -> list[Path]:
        """Return the user's own files that the source reads."""
        if source.archive and self.corpus and (copy := self.corpus / "texts" / f"{source.archive}.tar.xz").is_file():
            return [copy]
        return source.files

    def transcripts(self, sets: Iterable[str]) -> list[Ngram]:
        """Return the spoken sentences of those of the sets that this copy of the corpus has."""
        paths = (path for name in sets for path in dict.fromkeys(self.texts) if path.parent.name == name)
        return self._spoken(text for path in paths for text in read_values(path).values())

    def read(self, source: TextSource, order: int) -> Source:
        if (english := source.archive or source.counts) and self.language.primary != "en":
            raise InputError(f"the source '{english}' is English; for '{self.language.code}', name your own files")
        if source.counts:
            return symspell_counts(order)
        if source.sets:
            return self.transcripts(source.sets)
        paths = self.local_files(source) or [self._fetched(source)]
        if source.archive:
            return list(spoken_sentences(read_archive(source.archive, paths[0])))
        return self._spoken(sentence for path in paths for sentence in _written(path, source.wrapped, self.language))

    def _spoken(self, written: Iterable[str]) -> list[Ngram]:
        return list(spoken_sentences(written, self.language, self.known))

    def _fetched(self, source: TextSource) -> Path:
        url = source.url or ARCHIVES[str(source.archive)].url
        key = hashlib.sha256(f"{url} {source.sha256}".encode()).hexdigest()[:12]
        target = self.data.parent / "downloads" / "texts" / f"{source.archive or 'text'}-{key}"
        by_hand = f"pass --corpus DIR with texts/{source.archive}.tar.xz" if source.archive else "name it under files"
        download(url, target, size=None, sha256=source.sha256, by_hand=f"fetch it yourself and {by_hand}")
        return target


def _written(path: Path, wrapped: bool, language: Language) -> Iterator[str]:
    for paragraph in re.split(r"\n\s*\n" if wrapped else r"\n", read_text(path)):
        yield from split_sentences(paragraph, language)
