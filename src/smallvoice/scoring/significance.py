"""Measure how far a word error rate can be trusted.

A speaker's errors are not independent of each other, so speakers are what is drawn or swapped.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from smallvoice.scoring.wer import Errors

_DRAWS, _BATCH = 10_000, 100


def _draws(choices: int, size: int) -> Iterator[np.ndarray]:
    """Yield seeded rows of random integers below `choices`, in batches that bound the memory."""
    rng = np.random.default_rng(0)
    return (rng.integers(choices, size=(_BATCH, size)) for _ in range(_DRAWS // _BATCH))


def _bootstrap(
    pairs: Sequence[tuple[int, int]], statistic: Callable[[np.ndarray, np.ndarray], np.ndarray]
) -> tuple[float, float] | None:
    """Return the 95% interval of a statistic of the two sums over speakers, of which the second is a denominator."""
    if sum(below > 0 for _, below in pairs) < 2:
        return None
    counts = np.array(pairs)
    above, below = np.concatenate([counts[draws].sum(axis=1) for draws in _draws(len(counts), len(counts))]).T
    low, high = np.percentile(statistic(above[below > 0], below[below > 0]), [2.5, 97.5])
    return float(low), float(high)


def bootstrap_interval(speakers: Sequence[Errors]) -> tuple[float, float] | None:
    """Return the 95% bootstrap interval of the WER, in percent (Bisani and Ney 2004).

        WER* = 100 Σ_s errors(s) / Σ_s words(s)

    The sums are over as many speakers as there are, drawn with replacement. The ends are the 2.5th and 97.5th
    percentiles of 10,000 such draws. It is None without two speakers who say words.
    """
    return _bootstrap([(each.count, each.words) for each in speakers], lambda errors, words: 100 * errors / words)


def interval_columns(speakers: Sequence[Errors]) -> dict[str, float | None]:
    """Return the ends of the WER's bootstrap interval, under the names that tables and JSON give them."""
    ends = bootstrap_interval(speakers)
    return {"ci_low": round(ends[0], 2) if ends else None, "ci_high": round(ends[1], 2) if ends else None}


def gain_interval(before: Sequence[Errors], after: Sequence[Errors]) -> tuple[float, float] | None:
    """Return the paired 95% percentile interval of the gain, 100 (1 - errors after / errors before), in percent.

    Each draw takes the same speakers from both systems, so what makes a speaker hard for both cancels (Bisani and
    Ney 2004). It is None unless two speakers had errors before.
    """
    pairs = [(new.count, old.count) for old, new in zip(before, after, strict=True)]
    return _bootstrap(pairs, lambda new, old: 100 * (1 - new / old))


def paired_p_value(first: Sequence[Errors], second: Sequence[Errors]) -> float:
    """Return the two-sided p-value of a paired permutation test on two systems' errors for the same speakers.

        p = P(|Σ_s ±d(s)| ≥ |Σ_s d(s)|)

    d(s) is the difference in speaker s's errors. Each sign is a coin's toss, as if the two results could as well be
    swapped. p is exact for up to 13 speakers whose results differ. Beyond that it is (k + 1) / (N + 1), where k of
    N = 10,000 random swaps give so large a difference.
    """
    differences = np.array([a.count - b.count for a, b in zip(first, second, strict=True)], dtype=np.int64)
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
