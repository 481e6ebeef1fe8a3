"""Texts with a planted miscue, for recordings of speechocean762 that its five experts found well read."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smallvoice.io.tables import read_tsv
from smallvoice.text.english.cmudict import pronunciations

WELL_READ, MISREAD = 8, 3  # the least and the highest median of the experts' scores
KINDS = ("skipped", "replaced", "inserted", "replaced by one phone")


class Text(NamedTuple):
    words: list[str]
    experts: list[np.ndarray | None]  # each word's scores; None for a planted word
    kind: str = "as read"
    place: int = -1  # of the planted word, or of the word after the one that was taken out


def read_experts(path: Path) -> dict[str, Text]:
    texts: dict[str, Text] = {}
    for row in read_tsv(path):
        text = texts.setdefault(row["utt"], Text([], []))
        text.words.append(row["word"])
        text.experts.append(np.array([row[f"expert{number}"] for number in range(1, 6)], float))
    return texts


def is_well_read(text: Text) -> bool:
    return all(each is not None and np.median(each) >= WELL_READ for each in text.experts)


class Planter:
    """New words are drawn from the corpus's vocabulary, half of the time by how often they occur."""

    def __init__(self, texts: Mapping[str, Text]) -> None:
        self.rng = np.random.default_rng(0)
        self.running = [word for text in texts.values() for word in text.words if pronunciations(word)]
        self.phones = {word: pronunciations(word) for word in sorted(set(self.running))}
        self.vocabulary = list(self.phones)

    def planted(self, text: Text, kind: str) -> Text:
        """The text itself, if it has no word that suits."""
        words, experts, place = text.words, text.experts, int(self.rng.integers(len(text.words)))
        if kind == "inserted":
            rest = [*words[:place], *words[place + 1 :]]
            return Text(rest, [*experts[:place], *experts[place + 1 :]], kind, place) if rest else text
        if kind == "skipped":
            new, after = self._other(words[max(place - 1, 0) : place + 1]), place
        else:
            new, after = self._other([words[place]]) if kind == "replaced" else self._near(words[place]), place + 1
        if new is None:
            return text
        return Text([*words[:place], new, *words[after:]], [*experts[:place], None, *experts[after:]], kind, place)

    def _other(self, unlike: Sequence[str]) -> str | None:
        pool = self.running if self.rng.random() < 0.5 else self.vocabulary
        word = pool[self.rng.integers(len(pool))]
        sounds_alike = any(set(self.phones[word]) & set(pronunciations(each)) for each in unlike)
        return self._other(unlike) if sounds_alike else word

    def _near(self, word: str) -> str | None:
        own = pronunciations(word)
        near = [
            other
            for other, variants in self.phones.items()
            if own and len(variants[0]) == len(own[0]) and not set(variants) & set(own)
            if sum(one != two for one, two in zip(variants[0], own[0], strict=True)) == 1
        ]
        return near[self.rng.integers(len(near))] if near else None
