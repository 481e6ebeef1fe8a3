"""A speaker's speech in batches, each of which is held in memory and adapted to at once."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
_BATCH_SECONDS = 600


def batches(pieces: Iterable[T], samples_in: Callable[[T], int], rate: int) -> Iterator[list[T]]:
    """Yield the pieces in order, in batches of about ten minutes. No piece is cut.

    A batch is given out only once a batch and a half has been read, so that the last is not too short to adapt to.
    """
    held: list[T] = []
    ends = [0]  # in samples, counted over all pieces
    for piece in pieces:
        held.append(piece)
        ends.append(ends[-1] + samples_in(piece))
        while ends[-1] - ends[0] > 1.5 * _BATCH_SECONDS * rate:
            count = bisect_left(ends, ends[0] + _BATCH_SECONDS * rate)
            yield held[:count]
            held, ends = held[count:], ends[count:]
    if held:
        yield held
