"""The words that show a reading: the best chain of them through the text.

Any speech holds a few short words of any text. So words count as read only if they come in the text's order, with about
as much speech between them as there is text. Evidence and costs are rough log odds of a reading against other talk.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from smallvoice.reading.attempts import Attempt, Event

_ERROR_RATES = (0.1, 0.35, 0.7)  # the kinds of reader that are tried
ACCURATE, WEAK = 0.2, 0.5  # the error rates that part them
_FOR_A_WORD, _FOR_A_PHONE, _MOST_PHONES = 1.0, 1.2, 7  # the evidence of a word that is surely right
_LEAST_SCORE = 0.15  # from which a word is any evidence
_CAUTION = 1.4  # a power on its sureness, since a score takes for granted that the text is being read
_SHARED_PHRASE = slice(2, 6)  # the words of a phrase that follow from its first two, in whatever text it stands

# Costs:
_SKIP, _SKIPPED_WORD = 2.0, 0.7  # of a jump forwards, and of each word that it passes
_RETURN, _WORD_BACK = 4.0, 0.1
_TALK, _WORD_OF_TALK = 1.5, 1.5  # of speech for which the text has no room
_DEAREST = 40.0  # of any jump or talk, so that a dozen words prove any place in the text
_OPENING, _HELP = 5, 8.0  # talk within so many first words of the text costs no more than this
_MID_SPEECH = 10.0  # at most, of a reading that begins or ends within other speech

BEFORE_TALK = 1.0  # seconds of pause, after which other talk may well begin
_BEFORE_READING = 0.25  # seconds of pause, after which a reading may well begin
_LOOSE = 0.5  # the share by which a count of words from their duration may be out
_LOOK_BACK = 30  # words that fit by chance, in a row, at most


class Evidence(NamedTuple):
    places: list[int]  # among the events
    total: float  # less the costs between the words
    error_rate: float  # under which it is highest


def is_found(event: Event) -> bool:
    """Tell a word that was found from speech that was only put in a word's place, or in none."""
    return isinstance(event, Attempt) and (event.is_right or not event.is_stand_in)


def best_chain(events: Sequence[Event], sizes: Sequence[int]) -> Evidence:
    """Return the words that best show a reading. The events are in the order of time, and hold so many words each."""
    words = {n: e for n, e in enumerate(events) if isinstance(e, Attempt) and is_found(e) and e.score > _LEAST_SCORE}
    before = np.cumsum([0, *sizes]).tolist()
    within = {n for n in words if n and events[n].start - events[n - 1].end < _BEFORE_READING}
    chains = {rate: _chains(rate, words, before, within) for rate in _ERROR_RATES}

    def with_ending(rate: float, place: int) -> float:
        goes_on = place + 1 < len(events) and events[place + 1].start - events[place].end < BEFORE_TALK
        ending = min(-math.log(rate) * (before[-1] - before[place + 1]), _MID_SPEECH) if goes_on else 0
        return chains[rate][0][place] - ending

    ends = [(rate, place) for rate, (totals, _) in chains.items() for place in totals if totals[place] > 0]
    if not ends:
        return Evidence([], 0.0, _ERROR_RATES[-1])
    rate, place = max(ends, key=lambda end: with_ending(*end))
    chain = _traced(chains[rate][1], place)
    return Evidence(chain, chains[rate][0][place] - _one_phrase([words[each] for each in chain]), rate)


def _one_phrase(chain: Sequence[Attempt]) -> float:
    """Return the evidence that is lost if most of the words are one phrase, which another text may have too."""
    runs = [[word for _, word in run] for _, run in groupby(enumerate(chain), key=lambda n: n[1].token - n[0])]
    longest = max(runs, key=len)
    is_alone = longest[0].token > _OPENING and len(longest) > len(chain) / 2
    return sum(map(_evidence, longest[_SHARED_PHRASE])) if is_alone else 0.0


def _chains(
    error_rate: float, words: Mapping[int, Attempt], before: Sequence[int], within: Collection[int]
) -> tuple[dict[int, float], dict[int, int | None]]:
    """Return for each word the evidence of the best chain that ends with it, and the word before it in that chain.

    `before` gives the number of words said before each event. Those `within` speech follow no pause.
    """
    places, totals, links = list(words), dict[int, float](), dict[int, int | None]()
    wrong_word, right_word = -math.log(error_rate), -math.log(1 - error_rate)
    best: list[int] = []
    for number, (place, word) in enumerate(words.items()):
        # What was said before the first word is wrong words, or else talk, which is free if a pause follows it.
        total, link = -min(_cost(word.token, min(said, word.token), wrong_word) for said in (before[place], 0)), None
        total -= min(wrong_word * max(before[place] - word.token - 1, 0), _MID_SPEECH) if place in within else 0
        for earlier in [*places[max(number - _LOOK_BACK, 0) : number], *best]:
            cost = _cost(word.token - words[earlier].token - 1, before[place] - before[earlier + 1], wrong_word)
            if words[earlier].token < word.token <= min(words[earlier].token + 2, _OPENING):
                cost = min(cost, _HELP)
            if totals[earlier] - cost > total:
                total, link = totals[earlier] - cost, earlier
        totals[place], links[place] = total + _evidence(word) - right_word, link
        best = [max([*best, place], key=totals.__getitem__)]
    return totals, links


def _traced(links: Mapping[int, int | None], last: int) -> list[int]:
    chain = [last]
    while (before := links[chain[-1]]) is not None:
        chain.append(before)
    return chain[::-1]


def _evidence(word: Attempt) -> float:
    sureness = ((word.score - _LEAST_SCORE) / (1 - _LEAST_SCORE)) ** _CAUTION
    return sureness * (_FOR_A_WORD + _FOR_A_PHONE * min(len(word.phones), _MOST_PHONES))


def _cost(passed: int, said: int, wrong_word: float) -> float:
    """Return the cost of passing so many words of the text, or of going back, while so many other words were said."""
    if passed < 0:
        return min(_RETURN - _WORD_BACK * passed + _cost(0, said, wrong_word), _DEAREST)
    leeway = _LOOSE * min(passed, said)
    skipped, talk = max(passed - said - leeway, 0), max(said - passed - leeway, 0)
    cost = wrong_word * min(passed, said) + _SKIP * min(skipped, 1) + _SKIPPED_WORD * skipped
    cost += _TALK * min(talk, 1) + _WORD_OF_TALK * talk
    return min(cost, _DEAREST)
