"""Speech between the sure words of a reading, as wrong tries at the words that belong there."""

from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from smallvoice.reading.attempts import Aside, Attempt, Event, stand_in
from smallvoice.reading.evidence import is_found
from smallvoice.reading.tracking import LONGEST_WORD

Burst = list[Event]  # speech without a pause
NEARBY = 3  # words. A try so near to the reader's place needs no evidence.


class Habits(NamedTuple):
    """How a child reads, as her sure words show it."""

    pace: float  # seconds of speech that are taken for one word
    is_halting: bool  # whether she reads word by word
    error_rate: float
    has_read: Collection[int]  # the tokens of those words


def words_in(event: Event, pace: float) -> int:
    """Return the number of words that a stretch of speech seems to hold."""
    return 1 if is_found(event) else max(int((event.end - event.start) / pace), 1)


def pause_between(one: Event, other: Event) -> float:
    return max(other.start - one.end, one.start - other.end)


def bursts(events: Sequence[Event], pause: float) -> list[Burst]:
    """Divide the events at each pause of at least so many seconds."""
    found = [[each] for each in events[:1]]
    for before, each in pairwise(events):
        if pause_between(before, each) < pause:
            found[-1].append(each)
        else:
            found.append([each])
    return found


def as_asides(events: Iterable[Event]) -> list[Event]:
    return [Aside(each.start, each.end) for each in events]


def placed(events: Sequence[Event], passed: range, habits: Habits, *, is_open: bool = False) -> list[Event]:
    """Return the events between two sure words, as tries at the `passed` tokens, at those nearby, or at none.

    If `is_open`, no sure word follows, and the tokens need not all have been passed.
    """
    found: list[Event] = []
    others: list[Event] = []  # since the last word
    due = passed.start
    for each in events:
        furthest = (due + len(others) if is_open else max(passed.stop, passed.start)) + NEARBY - 1
        if isinstance(each, Attempt) and is_found(each) and _keeps_its_token(each, due, furthest, others, habits):
            found += [*_standing_in(others, range(due, min(each.token, passed.stop)), habits.pace), each]
            others, due = [], max(due, each.token + 1) if each.token < passed.stop else due
        else:
            others.append(each)
    return [*found, *_standing_in(others, range(due, passed.stop), habits.pace)]


def _keeps_its_token(word: Attempt, due: int, furthest: int, others: Sequence[Event], habits: Habits) -> bool:
    """Tell whether a word that is no sure one is believed. `others` is the speech since the token `due` became so."""
    if word.token < due - NEARBY:
        return word.is_right and word.token not in habits.has_read  # it corrects an earlier error
    said = sum(words_in(each, habits.pace) for each in others)
    is_within_talk = said > 2 * max(word.token - due, 0) + NEARBY and word.start - others[-1].end < habits.pace / 2
    return word.token <= furthest and not is_within_talk


def _standing_in(events: Sequence[Event], tokens: range, pace: float) -> list[Event]:
    """Return these stretches of speech as wrong tries at the tokens, as far as their lengths allow."""
    own = [each.token for each in events if isinstance(each, Attempt) and each.token in tokens]
    if own == list(tokens):  # the search has placed them already
        return [e if isinstance(e, Attempt) and e.token in tokens else Aside(e.start, e.end) for e in events]
    found: list[Event] = []
    due = tokens.start
    for number, each in enumerate(events):
        room = tokens.stop - due
        words = min(words_in(each, pace), max(room - (len(events) - number - 1), 1), room)
        if not words or each.end - each.start > LONGEST_WORD * (words + 1):
            found += as_asides([each])
        elif words == 1 and isinstance(each, Attempt) and each.token == due:
            found, due = [*found, each], due + 1
        else:
            edges = np.linspace(each.start, each.end, words + 1).round(4).tolist()
            found += [stand_in(due + n, *pair) for n, pair in enumerate(pairwise(edges))]
            due += words
    return found
