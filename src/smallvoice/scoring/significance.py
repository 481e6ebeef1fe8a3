"""Measure how far a word error rate can be trusted.

A speaker's errors are not independent of each other, so speakers are what is drawn or swapped.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from smallvoice.scoring.wer import Errors

LEVEL = 0.05  # the p below which a difference is called significant
FEWEST_TO_TEST = 6  # speakers. The least p of n is 2 / 2**n.
Interval = tuple[float, float]

_DRAWS, _BATCH = 10_000, 100
FEWEST_TO_DRAW = 3  # speakers
ENOUGH_TO_DRAW = 10  # The percentiles of fewer lie far too close together.
_Z = 1.959964


def _draws(choices: int, size: int) -> Iterator[np.ndarray]:
    """Yield seeded rows of random integers below `choices`, in batches that bound the memory."""
    rng = np.random.default_rng(0)
    return (rng.integers(choices, size=(_BATCH, size)) for _ in range(_DRAWS // _BATCH))


def student_quantile(degrees: float) -> float:
    """Return the factor on a standard error that gives half of a 95% interval."""
    from scipy.special import stdtrit  # most scoring needs no scipy

    return float(stdtrit(degrees, 1 - LEVEL / 2))


def stretch_for_few(speakers: int) -> float:
    """Return the factor by which a bootstrap's interval falls short of Student's, for a mean of normal values."""
    return student_quantile(speakers - 1) / _Z * math.sqrt(speakers / (speakers - 1))


def ratio_error(above: np.ndarray, below: np.ndarray) -> float:
    """Return the standard error of Σ above / Σ below, over speakers (Cochran 1977)."""
    residuals = above - below * above.sum() / below.sum()
    return float(residuals.std(ddof=1) * math.sqrt(len(below)) / below.sum())


def ratio_interval(above: np.ndarray, below: np.ndarray) -> Interval | None:
    """Return the 95% interval of Σ above / Σ below, with one number of each for every speaker.

    Its ends are the 2.5th and 97.5th percentiles of 10,000 draws of as many speakers as there are, with replacement
    (Bisani and Ney 2004). With few speakers it is at least as wide as Student's. It is None without three.
    """
    if (speakers := int(np.count_nonzero(below))) < FEWEST_TO_DRAW:
        return None
    counts = np.column_stack([above, below])
    tops, bottoms = np.concatenate([counts[draws].sum(axis=1) for draws in _draws(len(counts), len(counts))]).T
    low, high = np.percentile(tops[bottoms > 0] / bottoms[bottoms > 0], [2.5, 97.5]).tolist()
    if speakers >= ENOUGH_TO_DRAW:
        return low, high
    ratio, reach = float(above.sum() / below.sum()), student_quantile(speakers - 1) * ratio_error(above, below)
    return min(low, ratio - reach), max(high, ratio + reach)


def _wilson(errors: float, words: float) -> Interval:
    """Return the binomial's 95% interval of a share (Wilson 1927)."""
    centre, reach = errors + _Z**2 / 2, _Z * math.sqrt(errors * (words - errors) / words + _Z**2 / 4)
    return (centre - reach) / (words + _Z**2), (centre + reach) / (words + _Z**2)


def rate_interval(errors: np.ndarray, words: np.ndarray) -> Interval | None:
    """Return the 95% interval of an error rate, in percent, from each speaker's errors and words.

    Speakers who happen to agree prove nothing about others, so it is never narrower than if words were independent.
    """
    if not (drawn := ratio_interval(errors, words)):
        return None
    binomial = _wilson(float(errors.sum()), float(words.sum())) if errors.sum() <= words.sum() else drawn
    most = max(1.0, float((errors / np.maximum(words, 1)).max()))  # insertions can take a rate over 100%
    return 100 * max(min(drawn[0], binomial[0]), 0.0), 100 * min(max(drawn[1], binomial[1]), most)


def counts_of(speakers: Sequence[Errors]) -> np.ndarray:
    """Return the errors and the words of each speaker, as (2, speakers)."""
    return np.array([[each.count for each in speakers], [each.words for each in speakers]], np.int64)


def wer_interval(speakers: Sequence[Errors]) -> Interval | None:
    """Return the 95% interval of the WER, in percent. It is None without three speakers who say words."""
    return rate_interval(*counts_of(speakers))


def interval_columns(ends: Interval | None) -> dict[str, float | None]:
    """Return the ends of a WER's interval, under the names that tables and JSON give them."""
    return {"ci_low": round(ends[0], 2) if ends else None, "ci_high": round(ends[1], 2) if ends else None}


def gain_interval(before: Sequence[Errors], after: Sequence[Errors]) -> Interval | None:
    """Return the paired 95% interval of the gain, 100 (1 - errors after / errors before), in percent.

    Each draw takes the same speakers from both systems, so what makes a speaker hard for both cancels (Bisani and
    Ney 2004). It is None unless three speakers had errors before.
    """
    ends = ratio_interval(counts_of(after)[0], counts_of(before)[0])
    return ends and (100 * (1 - ends[1]), 100 * (1 - max(ends[0], 0)))


def paired_p_value(first: Sequence[Errors], second: Sequence[Errors]) -> float:
    """Return the two-sided p-value of a paired permutation test on two systems' errors for the same speakers."""
    return sign_flip_p_value(counts_of(first)[0] - counts_of(second)[0])


def sign_flip_p_value(differences: np.ndarray) -> float:
    """Return the two-sided p-value of whole numbers d(s), the differences in each speaker's errors.

        p = P(|Σ_s ±d(s)| ≥ |Σ_s d(s)|)

    Each sign is a coin's toss, as if the two results could as well be swapped. p is exact for up to 13 speakers whose
    results differ. Beyond that it is (k + 1) / (N + 1), where k of N = 10,000 random swaps give so large a difference.
    """
    differences = differences[differences != 0]
    size = len(differences)
    observed = abs(differences.sum())
    if 2**size <= _DRAWS:
        swaps = (np.arange(2**size)[:, None] >> np.arange(size)) & 1  # row n holds the bits of n: every pattern once
        signs = 1 - 2 * swaps
        return float(np.mean(np.abs(signs @ differences) >= observed))
    extreme = sum(np.sum(np.abs((1 - 2 * swaps) @ differences) >= observed) for swaps in _draws(2, size))
    return float((extreme + 1) / (_DRAWS + 1))


def format_p(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.3f}"
