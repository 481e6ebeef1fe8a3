"""Count word errors."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import kaldialign

from smallvoice.base.errors import abridged

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Errors:
    words: int = 0  # in the reference
    substitutions: int = 0
    deletions: int = 0
    insertions: int = 0

    @property
    def count(self) -> int:
        return self.substitutions + self.deletions + self.insertions

    @property
    def wer(self) -> float | None:
        """Return 100 (sub + del + ins) / words (Ghai 2011, equation 2.1), or None if there are no words."""
        return 100 * self.count / self.words if self.words else None

    def __add__(self, other: "Errors") -> "Errors":
        return Errors(
            self.words + other.words,
            self.substitutions + other.substitutions,
            self.deletions + other.deletions,
            self.insertions + other.insertions,
        )

    def columns(self) -> dict[str, int | float | None]:
        """Return the counts and the WER under the names that tables and JSON give them."""
        counts = {"words": self.words, "sub": self.substitutions, "del": self.deletions, "ins": self.insertions}
        return {**counts, "wer": None if self.wer is None else round(self.wer, 2)}


def total(errors: Iterable[Errors]) -> Errors:
    return sum(errors, Errors())


def count_errors(reference: Sequence[str], hypothesis: Sequence[str]) -> Errors:
    """Count the fewest edits from the reference to the hypothesis, with ties broken as in Kaldi's compute-wer."""
    if not reference:
        return Errors(insertions=len(hypothesis))
    counts = kaldialign.edit_distance(reference, hypothesis)
    return Errors(len(reference), int(counts["sub"]), int(counts["del"]), int(counts["ins"]))


def score_utterances(
    references: Mapping[str, Sequence[str]], hypotheses: Mapping[str, Sequence[str]], source: str
) -> dict[str, Errors]:
    """Count each utterance's errors. `source` names the hypotheses in warnings."""
    if missing := sorted(references.keys() - hypotheses.keys()):
        log.warning("%s: no line for %s; their words count as deletions", source, abridged(missing))
    if extra := sorted(hypotheses.keys() - references.keys()):
        log.warning("%s: no reference for %s; they are not scored", source, abridged(extra))
    return {key: count_errors(references[key], hypotheses.get(key, ())) for key in sorted(references)}
