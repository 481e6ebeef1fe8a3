"""The words of the text that an adult supplies. Her turns are heard apart from the reader's, under her own method."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from smallvoice.reading.adapting import adapted_recordings
from smallvoice.reading.attempts import Aside, Attempt, Reading, follow, in_time_order
from smallvoice.reading.course import was_said
from smallvoice.reading.passage import Passage
from smallvoice.reading.placing import NEARBY, bursts
from smallvoice.reading.scores import scored_alone
from smallvoice.recognition.chain import Chain
from smallvoice.recognition.model_file import ModelFile
from smallvoice.text.spoken_forms import Token

_FASTEST = 5.0  # words a second
_MARGIN = 0.3  # seconds of pause around her turns
_PHRASE = 0.25  # seconds of pause, which part two of her phrases
_LEAST_SCORE = 0.2  # of a word that she has said
_MOST_OF = 0.5  # the share of a phrase's time that must be such words, for it to be read from the text
_SHORT_WORD = 2  # phones. The end of any word may pass for one so short.
_LONG_WORD = 4  # phones. A word so long does not occur by chance, as in "that says rabbit".


class Adult(NamedTuple):
    """This holds a recording in which an adult speaks."""

    samples: np.ndarray
    turns: Sequence[Aside]  # in the order of time
    model_file: ModelFile
    chain: Chain

    def told(self, reading: Reading, tokens: Sequence[Token]) -> list[Attempt]:
        """Return the words that she said at the reader's place. `reading` is the reader's, without her."""
        model_file, rate = replace(self.model_file, adaptation=None), self.model_file.acoustic.frontend.sample_rate
        helps = {str(n): each for n, each in enumerate(_helps(reading, self.turns, len(tokens))) if each.tokens}
        waveforms = {key: _only(self.samples, each.turns, rate, each.start, each.end) for key, each in helps.items()}
        passages = {key: Passage([tokens[n] for n in e.tokens], model_file, "passage") for key, e in helps.items()}
        found: list[Attempt] = []
        for key, recording in adapted_recordings(model_file, self.chain, waveforms, passages) if helps else ():
            said = scored_alone(follow(recording, passages[key]), recording, model_file)
            found += (
                _as_told(each, helps[key])
                for each in read_from_text(said, helps[key].following - helps[key].tokens.start)
            )
        return found


class _Help(NamedTuple):
    """These are an adult's turns between two of the reader's right words, and the tokens that she may have said."""

    turns: Sequence[Aside]
    tokens: range
    following: int  # the token with which the reader goes on

    @property
    def start(self) -> float:
        return max(self.turns[0].start - _MARGIN, 0.0)

    @property
    def end(self) -> float:
        return self.turns[-1].end + _MARGIN


def _helps(reading: Reading, turns: Sequence[Aside], tokens: int) -> Iterator[_Help]:
    right = [each for each in reading.attempts if each.is_right]
    starts = [each.start for each in right]
    for count, group in groupby(turns, lambda turn: bisect_left(starts, turn.start)):
        own, has_read = list(group), {each.token for each in right[:count]}
        due = right[count - 1].token + 1 if count else 0
        first = next(token for token in range(max(due - NEARBY, 0), due + 1) if token == due or token not in has_read)
        following = max(right[count].token, due) if count < len(right) else tokens
        most = math.ceil(_FASTEST * sum(each.end - each.start for each in own))
        yield _Help(own, range(first, min(min(following, due + most) + most, tokens)), following)


def read_from_text(said: Reading, last_start: int) -> Iterator[Attempt]:
    """Yield the words that an adult read, without those that her other talk holds by chance.

    She may begin at any token up to `last_start`, where the reader goes on, and pass it only word by word.
    """
    for phrase in bursts(in_time_order(filter(was_said, said.attempts), said.asides), _PHRASE):
        words = [each for each in phrase if isinstance(each, Attempt)]
        clear = [each for each in words if each.score >= _LEAST_SCORE]
        if sum(each.end - each.start for each in clear) >= _MOST_OF * sum(each.end - each.start for each in phrase):
            words = [each for each in words if clear[0].start <= each.start <= clear[-1].start]
            is_tail = len(words) > 1 and words[-1].token == last_start and len(words[-1].phones) <= _SHORT_WORD
            words = words[:-1] if is_tail else words
        else:
            words = [each for each in words if each.is_right and len(each.phones) >= _LONG_WORD]
        for word in words:
            if word.token < last_start or (word.token == last_start and word.is_right):
                last_start = max(last_start, word.token + 1)
                yield word


def _as_told(word: Attempt, within: _Help) -> Attempt:
    """Return a word of an excerpt with its token in the whole text, and its times in the whole recording."""
    shift = round(within.start, 2)
    phones = [each._replace(start=round(each.start + shift, 4), end=round(each.end + shift, 4)) for each in word.phones]
    return word._replace(token=within.tokens[word.token], phones=phones, other_speech=None, is_told=True)


def _only(samples: np.ndarray, turns: Sequence[Aside], rate: int, start: float, end: float) -> np.ndarray:
    """Return the samples between two seconds, with digital silence in place of all but these turns."""
    first = round(round(start, 2) * rate)
    kept = np.zeros_like(samples[first : round(end * rate)])
    for turn in turns:
        own = samples[round(turn.start * rate) : round(turn.end * rate)]
        kept[round(turn.start * rate) - first :][: len(own)] = own
    return kept


def without(samples: np.ndarray, turns: Sequence[Aside], rate: int) -> np.ndarray:
    """Return the samples with digital silence in place of these turns. A model hears that as the room's tone."""
    kept = samples.copy() if turns else samples
    for turn in turns:
        kept[round(turn.start * rate) : round(turn.end * rate)] = 0
    return kept
