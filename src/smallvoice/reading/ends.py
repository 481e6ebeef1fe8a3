"""Where a reading begins and ends. Wrong words there sound like any talk, so only their timing tells the two apart."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence

from smallvoice.reading.attempts import Aside, Attempt, Event
from smallvoice.reading.evidence import ACCURATE, BEFORE_TALK, is_found
from smallvoice.reading.placing import NEARBY, Burst, Habits, as_asides, bursts, pause_between, placed, words_in

IsSounds = Callable[[float, float, int], object]  # whether the stretch between two seconds is only sounds of a token

# In seconds:
_WITHIN_BURST = 0.15
_ONE_WORD = 1.0  # the longest burst that is taken for a single word
_LONGEST_HESITATION = 10.0  # before a single wrong word
_BETWEEN_SENTENCES = 2.0  # the longest pause beside a whole wrong sentence

_MOST_WRONG = 8  # words in a row, in running speech
_RARE = 0.01  # a weaker reader may have more: as many as her error rate gives with this probability
_LEEWAY = 1 / 3  # the share by which the length of a wrong sentence may differ from that of the text's
_SHARED, _LONGEST_QUOTE = 3, 12  # words of the text that talk may begin with by chance, and that it may quote


def opening(events: Sequence[Event], first: Attempt, habits: Habits) -> list[Event]:
    """Return the events before the first sure word. The last of them may stand for the words before it."""
    taken: list[Event] = []
    room = first.token * (1 + _LEEWAY)
    for burst in reversed(bursts(events, _WITHIN_BURST)):
        pause = pause_between(burst[-1], taken[0] if taken else first)
        words = sum(words_in(each, habits.pace) for each in burst if not _is_at(each, first.token))
        fills_the_room = pause <= _BETWEEN_SENTENCES and words >= room * (1 - 2 * _LEEWAY)
        follows = pause <= _LONGEST_HESITATION if _is_one_word(burst) else pause < BEFORE_TALK or fills_the_room
        if not follows or words > room + (pause < _WITHIN_BURST and room > 0) * NEARBY:
            break
        taken, room = [*burst, *taken], room - words
    return [*as_asides(events[: len(events) - len(taken)]), *placed(taken, range(first.token), habits)]


def closing(
    events: Sequence[Event], last: Attempt, unread: range, habits: Habits, is_sounds: IsSounds, *, ends_sentence: bool
) -> list[Event]:
    """Return the events after the last sure word. The first of them may be wrong words, and the rest are talk."""
    most = min(max(_MOST_WRONG, math.log(_RARE) / math.log(habits.error_rate)), len(unread) * (1 + _LEEWAY) + NEARBY)
    may_be_done = ends_sentence and habits.error_rate < ACCURATE
    events = _joined(events) if habits.is_halting else events
    taken: list[Event] = []
    for phrase in bursts(events, _WITHIN_BURST if habits.is_halting else BEFORE_TALK):
        pause = pause_between(taken[-1] if taken else last, phrase[0])
        words = sum(words_in(each, habits.pace) for each in phrase)
        if all(map(_is_one_word, bursts(phrase, _WITHIN_BURST))) and (words <= 1 or not may_be_done):
            is_reading = pause <= (_BETWEEN_SENTENCES if may_be_done else _LONGEST_HESITATION)
            is_reading &= habits.is_halting or words <= most
        elif ends_sentence and not taken and abs(words - len(unread)) <= max(_LEEWAY * len(unread), 1):
            is_reading = pause <= _BETWEEN_SENTENCES and words <= most  # it finishes the text
        else:
            is_reading = pause < BEFORE_TALK and words <= most and not may_be_done
        if not is_reading:
            break
        taken += phrase
    # Several starts at the same word are one error.
    starts = 0
    while starts + 1 < len(taken) and unread and all(is_sounds(e.start, e.end, unread[0]) for e in taken[starts:][:2]):
        starts += 1
    tries = placed(taken[starts:], unread, habits, is_open=True)
    return [*as_asides(taken[:starts]), *tries, *as_asides(events[len(taken) :])]


def _joined(events: Sequence[Event]) -> list[Event]:
    """Return the events with each burst of wrong words as one. The search may cut it up to pass more of the text."""
    found: list[Event] = []
    for burst in bursts(events, _WITHIN_BURST):
        found += burst if len(burst) == 1 or any(map(is_found, burst)) else [Aside(burst[0].start, burst[-1].end)]
    return found


def _is_one_word(burst: Burst) -> bool:
    return burst[-1].end - burst[0].start <= _ONE_WORD


def _is_at(event: Event, token: int) -> bool:
    return isinstance(event, Attempt) and event.token == token


def without_quotes(
    sure: Mapping[int, Attempt], events: Sequence[Event], sizes: Sequence[int], sentences: Collection[int]
) -> dict[int, Attempt]:
    """Return the sure words, by their places among the events, without those that only occur in a retelling.

    If much talk follows the last of them with hardly a pause, then that talk began at the last real pause. The words
    since then stay only if they are many, or if they simply go on with the text for a phrase or to a sentence's end.
    """
    places, last = list(sure), max(sure, default=len(events))
    talk = sum(sizes[last + 1 :])
    if talk <= _MOST_WRONG or pause_between(sure[last], events[last + 1]) >= BEFORE_TALK:
        return dict(sure)
    goes_on = True
    for length in range(1, min(talk, _LONGEST_QUOTE, len(places))):
        before, after = places[-length - 1], places[-length]
        passed, said = sure[after].token - sure[before].token - 1, sum(sizes[before + 1 : after])
        goes_on &= 0 <= passed <= 1 and said <= 1
        if pause_between(sure[before], events[before + 1]) >= BEFORE_TALK:
            is_read = goes_on and (length > _SHARED or sure[last].token + 1 in sentences)
            return {place: sure[place] for place in (places if is_read else places[:-length])}
    return dict(sure)


def without_last_repeats(sure: Mapping[int, Attempt]) -> dict[int, Attempt]:
    """Return the sure words without a last few that were read before, since a wrong word may sound like one of them."""
    firsts = {each.token: place for place, each in reversed(list(sure.items()))}
    last_new = max(firsts.values(), default=0)
    repeats = [place for place in sure if place > last_new]
    return {place: each for place, each in sure.items() if len(repeats) > NEARBY or place not in repeats}


def without_title(events: Sequence[Event], shared: int) -> list[Event]:
    """Return the events with a title that is read aloud as other speech. It begins with `shared` words of the text."""
    tries = [place for place, each in enumerate(events) if isinstance(each, Attempt)]
    again = next((place for place in tries[1 : shared + 1] if _is_at(events[place], 0)), 0)
    return [*as_asides(events[:again]), *events[again:]]
