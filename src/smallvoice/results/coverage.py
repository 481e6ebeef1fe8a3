"""How well an LM covers a test set: the words that it cannot give, and the sentences that it has learnt."""

from collections import Counter
from collections.abc import Collection, Container, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from smallvoice.base.errors import abridged
from smallvoice.io.tables import read_tsv, write_tsv

COVERAGE = "coverage.tsv"
Sentence = tuple[str, ...]


class Coverage(NamedTuple):
    words: int
    sentences: int
    unknown: Counter[str] | None  # the words that the search cannot give. None where it can give any.
    learnt: Counter[Sentence]  # the sentences that are in the LM's text
    without_phones: set[str]  # the LM's words that are left out of the search

    @property
    def unknown_rate(self) -> float | None:
        """Return the share of the running words that are unknown, in percent."""
        return 100 * self.unknown.total() / self.words if self.unknown is not None and self.words else None

    def remarks(self) -> list[str]:
        """Return what a table must say besides that rate."""
        remarks = []
        if self.learnt:
            words = sum(len(sentence) * count for sentence, count in self.learnt.items())
            remarks.append(
                f"{self.learnt.total()} of {self.sentences} test sentences ({words} of {self.words} words) "
                "are in the LM's text."
            )
        if lacking := sorted(self.without_phones):
            remarks.append(f"Words of the LM that have no phones, and are left out of the search: {abridged(lacking)}.")
        return remarks


def measure_coverage(
    references: Collection[Sentence], vocabulary: Container[str] | None, text: Container[Sentence], lost: Iterable[str]
) -> Coverage:
    """Compare the references with an LM's words and its text. A single word does not count as a learnt sentence."""
    words = [word for sentence in references for word in sentence]
    unknown = None if vocabulary is None else Counter(word for word in words if word not in vocabulary)
    learnt = Counter(sentence for sentence in references if len(sentence) > 1 and sentence in text)
    return Coverage(len(words), len(references), unknown, learnt, set(lost))


def summed_coverage(parts: Sequence[Coverage]) -> Coverage:
    unknown = [each.unknown for each in parts if each.unknown is not None]
    return Coverage(
        sum(each.words for each in parts),
        sum(each.sentences for each in parts),
        sum(unknown, Counter()) if unknown else None,
        sum((each.learnt for each in parts), Counter()),
        set().union(*(each.without_phones for each in parts)),
    )


def write_coverage(path: Path, coverage: Coverage) -> None:
    rows: list[tuple[str, str, int | None]] = [("words", "", coverage.words), ("sentences", "", coverage.sentences)]
    if coverage.unknown is not None:
        rows += [("unknown_words", "", coverage.unknown.total())]
        rows += [("unknown", word, count) for word, count in coverage.unknown.most_common()]
    rows += [("learnt", " ".join(sentence), count) for sentence, count in coverage.learnt.most_common()]
    rows += [("without_phones", word, None) for word in sorted(coverage.without_phones)]
    write_tsv(path, ("kind", "text", "count"), rows)


def read_coverage(path: Path) -> Coverage:
    found: dict[str, dict[str, int]] = {"unknown": {}, "learnt": {}, "without_phones": {}}
    for row in read_tsv(path):
        found.setdefault(row["kind"], {})[row["text"]] = int(row["count"] or 0)
    return Coverage(
        found["words"][""],
        found["sentences"][""],
        Counter(found["unknown"]) if "unknown_words" in found else None,
        Counter({tuple(text.split()): count for text, count in found["learnt"].items()}),
        set(found["without_phones"]),
    )
