"""A system's errors over its seeds, and the difference between two systems.

Two things could have come out otherwise: the choice of speakers, and the chances of training. Each gives a reach on
either side of the mean, and the two add as the sides of a right triangle do.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smallvoice.scoring.significance import (
    Interval,
    counts_of,
    rate_interval,
    ratio_error,
    ratio_interval,
    sign_flip_p_value,
    student_quantile,
)
from smallvoice.scoring.wer import Errors, total


@dataclass(frozen=True, eq=False)
class System:
    """These are the errors of each speaker, for each seed with which the system was trained."""

    seeds: Sequence[Sequence[Errors]]

    @cached_property
    def counts(self) -> np.ndarray:
        """Return the errors and the words of each speaker, summed over the seeds, as (2, speakers)."""
        return np.sum([counts_of(each) for each in self.seeds], axis=0)

    @property
    def speakers(self) -> int:
        return len(self.seeds[0])

    @property
    def words(self) -> int:
        return total(self.seeds[0]).words

    @property
    def wer(self) -> float | None:
        return total(map(total, self.seeds)).wer

    @cached_property
    def wers(self) -> np.ndarray:
        """Return the WER with each seed."""
        return np.array([total(each).wer or 0.0 for each in self.seeds])

    def columns(self) -> dict[str, int | float | None]:
        """Return the counts and the WER as tables name them. With several seeds they are means."""
        summed, seeds = total(map(total, self.seeds)).columns(), len(self.seeds)
        means = {key: n // seeds if n % seeds == 0 else round(n / seeds, 2) for key, n in summed.items() if n}
        return summed | means | {"wer": summed["wer"]}

    @cached_property
    def interval(self) -> Interval | None:
        """Return the 95% interval of the mean WER."""
        ends = rate_interval(*self.counts / len(self.seeds))
        if not ends or len(self.seeds) == 1:
            return ends
        low, high = _widened(ends, self.wer or 0.0, _spread(self.wers))
        return max(low, 0.0), high


class Difference(NamedTuple):
    points: float  # of WER, that the second system has more
    interval: Interval | None
    p: float


class _Spread(NamedTuple):
    variance: float  # of a mean
    degrees: int  # of freedom


def _spread(*samples: np.ndarray) -> _Spread:
    """Return the spread of the sum of these samples' means. A single value is taken as fixed."""
    varying = [each for each in samples if len(each) > 1]
    return _Spread(sum(float(each.var(ddof=1)) / len(each) for each in varying), min(map(len, varying)) - 1)


def _widened(ends: Interval, mean: float, seeds: _Spread) -> Interval:
    reach = student_quantile(seeds.degrees) * math.sqrt(seeds.variance)
    return mean - math.hypot(mean - ends[0], reach), mean + math.hypot(ends[1] - mean, reach)


def difference(first: System, second: System) -> Difference:
    """Compare two systems on the same speakers, and seed by seed if they have equally many.

    p is that of the permutation test over speakers. With seeds it is at least that of Student's test on both spreads.
    """
    (one, one_words), (other, other_words) = first.counts * len(second.seeds), second.counts * len(first.seeds)
    points, p = (second.wer or 0.0) - (first.wer or 0.0), sign_flip_p_value(other - one)
    # Where words are compared as said, two systems' references may differ a little in length.
    above, words = 100 * (other * one_words.sum() / max(other_words.sum(), 1) - one), one_words
    if not (ends := ratio_interval(above, words)) or len(first.seeds) == len(second.seeds) == 1:
        return Difference(points, ends, p)
    is_paired = len(first.seeds) == len(second.seeds)
    seeds = _spread(second.wers - first.wers) if is_paired else _spread(first.wers, second.wers)
    speakers = _Spread(ratio_error(above, words) ** 2, first.speakers - 1)
    return Difference(points, _widened(ends, points, seeds), max(p, _student_p_value(points, speakers, seeds)))


def _student_p_value(mean: float, *spreads: _Spread) -> float:
    """Return the two-sided p-value of a mean, with the degrees of freedom of Satterthwaite (1946)."""
    from scipy.special import stdtr  # most scoring needs no scipy

    if not (variance := sum(each.variance for each in spreads)):
        return 0.0
    degrees = variance**2 / sum(each.variance**2 / each.degrees for each in spreads)
    return float(2 * stdtr(degrees, -abs(mean) / math.sqrt(variance)))
