"""Which try at each word counts, and whether it came in its turn and in time."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from smallvoice.reading.attempts import Aside, Attempt
from smallvoice.reading.course import Course
from smallvoice.reading.marks import Reason
from smallvoice.reading.tracking import LONGEST_WORD, in_text_order

PATIENCE = 3.0  # seconds that a probe allows for a word, and for a self-correction
_MOST_REPEATS = 3  # right words that may be said again with a last self-correction. More are a second reading.


class Counted(NamedTuple):
    attempt: Attempt
    reason: Reason = ""

    @property
    def is_correct(self) -> bool:
        return self.attempt.is_right and not self.reason


def counted_tries(course: Course, turns: Sequence[Aside], *, probe: bool) -> dict[int, Counted]:
    """Return by token the try that counts: the first right one, or else the best. `turns` are an adult's.

    If the adult says a word before the reader has it right, then hers counts, whatever follows.
    """
    tries, asides = _tries_in_reading(course.tries, course.asides), course.asides
    places: dict[int, list[int]] = {}
    for place, each in enumerate(tries):
        places.setdefault(each.token, []).append(place)
    out_of_order, counted = _out_of_order(tries), {}
    for token, own in places.items():
        right = next((place for place in own if tries[place].is_right), None)
        if right is None:
            counted[token] = Counted(max((tries[place] for place in own), key=lambda each: each.score))
        elif token in out_of_order:
            counted[token] = Counted(tries[right], "out_of_order")
        elif probe and _is_late(tries, own[0], right, asides, _due(tries, own[0], turns, course.told)):
            has_read_on = any(each.token > token for each in tries[own[0] : right])
            counted[token] = Counted(tries[own[0] if has_read_on else right], "hesitated")
        else:  # if it is said again at once, the first time may have been only its beginning
            at_once = (each for each in tries[right : right + 2] if each.token == token)
            counted[token] = Counted(max(at_once, key=lambda each: each.score))
    for word in reversed(course.told):
        if not any(tries[place].is_right and tries[place].start < word.start for place in places.get(word.token, ())):
            counted[word.token] = Counted(word, "told")
    return counted


def _tries_in_reading(tries: Sequence[Attempt], asides: Sequence[Aside]) -> Sequence[Attempt]:
    """Return the tries that belong to the reading.

    It ends with the last new word. Self-corrections may follow, but not after talk, nor as part of a second reading.
    """
    firsts = {each.token: place for place, each in reversed(list(enumerate(tries)))}
    length = run_start = max(firsts.values(), default=-1) + 1
    right, repeats = {each.token for each in tries[:length] if each.is_right}, 0
    for before, each in pairwise(tries[length - 1 :] if length else ()):
        run_start = run_start if each.token == before.token + 1 else length
        if (repeats := repeats + (each.token in right)) > _MOST_REPEATS:
            return tries[:run_start]
        if sum(aside.end - aside.start for aside in asides if before.end <= aside.start < each.start) > LONGEST_WORD:
            break
        length += 1
    return tries[:length]


def _out_of_order(tries: Sequence[Attempt]) -> set[int]:
    """Return the tokens that were never said in their turn. Two neighbours that change places are both among them."""
    tokens = [each.token for each in tries]
    stray = set(tokens) - {tokens[place] for place in in_text_order(tokens)}
    right = [each.token for each in tries if each.is_right]
    exchanged = ({one, other} for one, other in pairwise(right) if one == other + 1)
    return stray.union(*(pair for pair in exchanged if len(pair & stray) == 1 and not _has_neighbour(pair, stray)))


def _has_neighbour(pair: set[int], stray: set[int]) -> bool:
    return min(pair) - 1 in stray or max(pair) + 1 in stray


def _due(tries: Sequence[Attempt], first: int, turns: Sequence[Aside], told: Sequence[Attempt]) -> float:
    """Return the second from which the reader could begin this try. She need not speak while an adult does."""
    if not first:
        return tries[first].start
    due = max([tries[first - 1].end, *(word.end for word in told if word.end <= tries[first].start)])
    for turn in turns:
        if due < turn.end and turn.start < min(due + PATIENCE, tries[first].start):
            due = turn.end
    return min(due, tries[first].start)


def _is_late(tries: Sequence[Attempt], first: int, right: int, asides: Sequence[Aside], due: float) -> bool:
    """Tell whether a word came too late, from the places of the first try at it and of the first right one."""
    if first == right:  # other speech before it may have been a wrong word
        errors = [each for each in asides if due <= each.start < tries[right].start]
        error = errors[0] if errors and errors[0].end - errors[0].start <= LONGEST_WORD else None
    else:
        error = Aside(tries[first].start, tries[first].end)
    if error is None:
        return tries[right].start - due > PATIENCE
    return error.start - due > PATIENCE or tries[right].start - error.end > PATIENCE
