"""What the results come to: for each plain decode, the best method, and whether its gain is more than chance."""

from collections.abc import Sequence
from dataclasses import dataclass

from smallvoice.base.labels import is_labelled
from smallvoice.results.result import Result
from smallvoice.scoring.significance import LEVEL


@dataclass(frozen=True)
class Comparison:
    """A plain decode, and the methods that follow it."""

    results: list[Result]

    @property
    def plain(self) -> Result:
        return self.results[0].baseline

    @property
    def rivals(self) -> list[Result]:
        """Return the methods that compete. Supervised ones have seen the answers, and do not."""
        return [each for each in self.results if not each.is_plain and not is_labelled(each.method, "supervised")]

    @property
    def best(self) -> Result:
        return min(self.rivals, key=lambda each: each.system.wer or 0) if self._has_gain else self.plain

    @property
    def _has_gain(self) -> bool:
        return any((each.change or 0) < 0 for each in self.rivals)

    @property
    def p(self) -> float:
        """Return the best method's p, multiplied by the number that it was picked among (Bonferroni)."""
        return min(found.p * len(self.rivals), 1.0) if (found := self.best.from_plain) else 1.0

    @property
    def is_shown(self) -> bool:
        """Tell whether the best method's gain is more than chance."""
        return self.p < LEVEL


def comparisons(results: Sequence[Result]) -> list[Comparison]:
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result.plain, []).append(result)
    return [Comparison(own) for own in groups.values() if own[0].system.words]


def headline(groups: Sequence[Comparison]) -> Comparison | None:
    """Return the comparison with the fewest errors, among those of several methods on the largest test set.

    A dev set and an LM that knows the text both flatter, so they come last.
    """

    def rank(group: Comparison) -> tuple[object, ...]:
        plain = group.plain
        flatters = is_labelled(plain.lm, "known"), is_labelled(plain.test_set, "dev")
        return not group.rivals, *flatters, -plain.system.words, group.best.system.wer

    return min(groups, key=rank, default=None)
