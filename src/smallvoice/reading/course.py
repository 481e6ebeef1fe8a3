"""The course of a reading: which of the things that were said are tries at the text, and which are other speech."""

import math
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from smallvoice.reading import ends
from smallvoice.reading.attempts import Aside, Attempt, Event, Reading, in_time_order, stand_in
from smallvoice.reading.evidence import ACCURATE, WEAK, best_chain
from smallvoice.reading.placing import Habits, pause_between, placed, words_in
from smallvoice.reading.texts import Text

_SQUEEZED = 0.045  # seconds for each phone. A word that fits badly in less was not said at all.
_PACE = (0.3, 0.7)  # seconds of a word in running speech, at least and at most
_HALTING_PACE = 1.0  # seconds of a word that is said by itself
_APART, _HALTING = 0.1, 0.7  # a reader halts who leaves a pause of so many seconds before this share of her words


class Course(NamedTuple):
    tries: list[Attempt]  # in the order of time
    asides: list[Aside]  # other speech, within the reading or around it
    evidence: float  # that this is a reading of the text
    other_words: int  # that were said, and are no part of that evidence
    is_accurate: bool  # whether it is best taken for a reading with few errors
    told: Sequence[Attempt] = ()  # the words of the text that an adult said. They are no tries, and no asides.


def trace(reading: Reading, text: Text, is_sounds: ends.IsSounds, *, is_list: bool = False) -> Course:
    """Tell the tries at a text from other speech. The words that show it to be read, the sure ones, anchor the rest."""
    tokens, events = len(text.positions), in_time_order(_at_full_length(reading.attempts), reading.asides)
    events = ends.without_title(events, text.shared_with_title)
    running_pace = None if is_list else _running_pace(events)
    sizes = [words_in(each, running_pace or _HALTING_PACE) for each in events]
    chain, evidence, error_rate = best_chain(events, sizes)
    sure = {place: each for place in chain if isinstance(each := events[place], Attempt)}
    if error_rate < WEAK:
        sure = ends.without_quotes(sure, events, sizes, {*text.starts, tokens})
    sure = ends.without_last_repeats(sure)
    habits = Habits(running_pace or _HALTING_PACE, not running_pace, error_rate, {each.token for each in sure.values()})
    if sure:
        first, last = min(sure), max(sure)
        found = [*ends.opening(events[:first], sure[first], habits), sure[first]]
        for (start, before), (end, after) in pairwise(sure.items()):
            found += [*placed(events[start + 1 : end], range(before.token + 1, after.token), habits), after]
        unread = range(sure[last].token + 1, tokens)
        ends_sentence = unread.start in text.starts and not is_list
        found += ends.closing(events[last + 1 :], sure[last], unread, habits, is_sounds, ends_sentence=ends_sentence)
    else:
        found = placed(events, range(tokens), habits)
    told = [each for each in reading.attempts if each.is_told]
    found = [each for each in found if not any(word.start <= each.start and each.end <= word.end for word in told)]
    tries = [each for each in found if isinstance(each, Attempt)]
    asides = [each for each in found if isinstance(each, Aside)]
    return Course(tries, asides, evidence, sum(sizes) - len(sure), bool(sure) and error_rate < ACCURATE, told)


def was_said(attempt: Attempt) -> bool:
    """Tell a word that was attempted from one that the alignment only squeezed in."""
    is_squeezed = attempt.end - attempt.start < _SQUEEZED * len(attempt.phones)
    return attempt.is_right or attempt.is_stand_in or not is_squeezed


def _at_full_length(attempts: Sequence[Attempt]) -> list[Attempt]:
    """Return the words that were said. A wrong one covers all the speech in its place, and not only its own phones."""
    found, said = list[Attempt](), list(filter(was_said, attempts))
    for each, following in zip_longest(said, said[1:]):
        if each.other_speech and not each.is_right:
            start = max(min(each.other_speech.start, each.start), found[-1].end if found else 0.0)
            end = min(max(each.other_speech.end, each.end), following.start if following else math.inf)
            each = stand_in(each.token, start, end, each.score)
        found.append(each)
    return found


def _running_pace(events: Sequence[Event]) -> float | None:
    """Return the seconds of one of this reader's words, or None if she reads word by word."""
    right = [n for n, each in enumerate(events) if isinstance(each, Attempt) and each.is_right]
    if not right or np.mean([not n or pause_between(events[n - 1], events[n]) >= _APART for n in right]) >= _HALTING:
        return None
    return float(np.clip(np.mean([events[n].end - events[n].start for n in right]), *_PACE))
