"""How far a word error rate can be trusted.

A speaker's errors are not independent of each other, so speakers are what is drawn or swapped.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from smallvoice.scoring.wer import Errors

_DRAWS, _BATCH = 10_000, 100


def _draws(choices: int, size: int) -> Iterator[np.ndarray]:
    """Seeded rows of random integers below `choices`, in batches that bound the memory."""
    rng = np.random.default_rng(0)
    return (rng.integers(choices, size=(_BATCH, size)) for _ in range(_DRAWS // _BATCH))


def bootstrap_interval(speakers: Sequence[Errors]) -> tuple[float, float] | None:
    """The 95% percentile interval of the WER (Bisani and Ney 2004). None without two speakers who say words."""
    if sum(speaker.words > 0 for speaker in speakers) < 2:
        return None
    counts = np.array([(speaker.count, speaker.words) for speaker in speakers])
    errors, words = np.concatenate([counts[draws].sum(axis=1) for draws in _draws(len(counts), len(counts))]).T
    low, high = np.percentile(100 * errors[words > 0] / words[words > 0], [2.5, 97.5])
    return float(low), float(high)


def interval_columns(speakers: Sequence[Errors]) -> dict[str, float | None]:
    """The interval under the names that tables and JSON give it."""
    ends = bootstrap_interval(speakers)
    return {"ci_low": ends and round(ends[0], 2), "ci_high": ends and round(ends[1], 2)}


def paired_p_value(first: Sequence[Errors], second: Sequence[Errors]) -> float:
    """The two-sided chance of so large a difference if each speaker's two results could as well be swapped.

    It is exact for up to 13 speakers whose results differ, and estimated from random swaps beyond that.
    """
    differences = np.array([a.count - b.count for a, b in zip(first, second, strict=True)], dtype=np.int64)
    differences = differences[differences != 0]
    size, observed = len(differences), abs(differences.sum())
    if 2**size <= _DRAWS:
        signs = 1 - 2 * (np.arange(2**size)[:, None] >> np.arange(size) & 1)
        return float(np.mean(np.abs(signs @ differences) >= observed))
    extreme = sum(np.sum(np.abs((1 - 2 * swaps) @ differences) >= observed) for swaps in _draws(2, size))
    return float((extreme + 1) / (_DRAWS + 1))
