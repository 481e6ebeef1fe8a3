"""Find the best distinct word strings in the lattice that the beam search leaves."""

import heapq
from collections.abc import Iterator
from typing import Any

import numpy as np

from smallvoice.base.kernels import kernel
from smallvoice.search.beam import ROOT

_EMPTY = 0  # the suffix of no words


def best_strings(links: np.ndarray, last: int, beam: float, count: int) -> Iterator[tuple[list[int], float, float]]:
    """Yield strings of word labels, best first, each with its cost above the best and the grammar's part of that."""
    found, suffixes = _search_backwards(links, last, beam, count)
    for suffix, extra, extra_grammar in found:
        labels = []
        while suffix != _EMPTY:
            label, suffix = suffixes[suffix]
            labels.append(label)
        yield labels, extra, extra_grammar


@kernel
def _search_backwards(
    links: np.ndarray, last: int, beam: float, count: int
) -> tuple[list[tuple[int, float, float]], list[tuple[int, int]]]:
    """Find the N best strings, best first from the `last` link, and the table of suffixes that spells them.

    Following a link's `previous` costs nothing, so each path is finished at once and its rivals are queued.
    A link is visited once for each suffix: the words after it, stored as a word and the number of a shorter suffix.
    """
    # numba takes a container's type from its first item, so each begins with one; `found` drops its own at once.
    # A key packs two numbers into an int64: a suffix in the high half, and a link or a word in the low.
    suffixes = [(0, _EMPTY)]
    numbers = {0: _EMPTY}
    seen = {-1}
    found = [(_EMPTY, 0.0, 0.0)][:0]
    queue = [(0.0, 0.0, last, _EMPTY)]
    while queue and len(found) < count:
        extra, extra_grammar, position, suffix = heapq.heappop(queue)
        while (suffix << 32 | position) not in seen:
            seen.add(suffix << 32 | position)
            if position == ROOT:
                found.append((suffix, extra, extra_grammar))
                break
            link = links[position]
            position = link.previous
            if link.word:
                key = suffix << 32 | link.word
                if key not in numbers:
                    numbers[key] = len(suffixes)
                    suffixes.append((key & 0xFFFFFFFF, suffix))
                suffix = numbers[key]
            elif extra + link.extra < beam:
                rival: Any = np.int64(link.rival)
                heapq.heappush(queue, (extra + link.extra, extra_grammar + link.extra_grammar, rival, suffix))
    return found, suffixes
