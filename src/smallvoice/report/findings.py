"""What the results come to: for each plain decode, the best method, and whether its gain is more than chance."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from smallvoice.results.rows import Result
from smallvoice.scoring.scores import speaker_errors
from smallvoice.scoring.significance import paired_p_value, wer_interval
from smallvoice.scoring.wer import Errors, total


@dataclass(frozen=True)
class Score:
    result: Result

    @cached_property
    def speakers(self) -> list[Errors]:
        return speaker_errors(Path(self.result.folder))

    @cached_property
    def errors(self) -> Errors:
        return total(self.speakers)

    @cached_property
    def interval(self) -> tuple[float, float] | None:
        return wer_interval(self.speakers)

    @cached_property
    def plain(self) -> "Score":
        r = self.result
        method = r.method.partition("+")[0] if Path(r.plain).name == r.method.partition("+")[0] else "none"
        return Score(Result(r.model, r.test_set, r.lm, method, r.plain, r.plain))

    @property
    def is_plain(self) -> bool:
        return self.result.folder == self.result.plain

    @property
    def change(self) -> float | None:
        """Return the change in errors, as a share of the plain decode's."""
        return self.errors.count / self.plain.errors.count - 1 if self.plain.errors.count else None

    @cached_property
    def p(self) -> float:
        return paired_p_value(self.plain.speakers, self.speakers)


@dataclass(frozen=True)
class Comparison:
    """A plain decode, and the methods that follow it."""

    scores: list[Score]

    @property
    def plain(self) -> Score:
        return self.scores[0].plain

    @property
    def rivals(self) -> list[Score]:
        """Return the methods that compete. Supervised ones have seen the answers, and do not."""
        return [each for each in self.scores if not each.is_plain and "supervised" not in each.result.method]

    @property
    def best(self) -> Score:
        return min([self.plain, *self.rivals], key=lambda each: each.errors.count)

    @property
    def p(self) -> float:
        """Return the best method's p, multiplied by the number that it was picked among (Bonferroni)."""
        return min(self.best.p * max(len(self.rivals), 1), 1.0)


def comparisons(results: Sequence[Result]) -> list[Comparison]:
    groups: dict[str, list[Score]] = {}
    for result in results:
        groups.setdefault(result.plain, []).append(Score(result))
    return [Comparison(scores) for scores in groups.values() if scores[0].errors.words]


def headline(groups: Sequence[Comparison]) -> Comparison | None:
    """Return the comparison with the fewest errors, among those of several methods on the largest test set."""
    return min(
        groups, key=lambda group: (not group.rivals, -group.plain.errors.words, group.best.errors.count), default=None
    )
