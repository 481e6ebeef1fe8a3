"""The reader's way through the text, in frames: which words were attempted, and what else was said."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smallvoice.base import progress
from smallvoice.reading.hearing import Heard
from smallvoice.reading.passage import Passage
from smallvoice.reading.search import Kind, best_reading

OTHER = -1  # in place of a token, for speech beyond the text
# All in frames:
_LEAST_SPEECH = 10  # of anything beyond the text
_BRIEF, _SHORT_WORD = 20, 9  # a sound that a transcript need not have; the fewest that three phones need
_PAUSE = 50  # that parts two stretches of such speech
_LONGEST_WORD = 130  # of something that is said in a word's place
_RUN_PAUSE, _RUN, _MARGIN = 100, 2500, 50  # the longest pause within a run, the longest run, and the pause at its ends
_FAST = 2.5  # times the fewest frames that the words need
_SUBSTITUTED_AT_ENDS = 3  # words. More of them, before the first word or after the last, were not reached.


class Span(NamedTuple):
    token: int
    start: int
    end: int
    fits: bool = True  # false for a word in whose place something else was said


class Run(NamedTuple):
    """Successive words of the text, said in one breath or so, with a little of the pauses around them."""

    tokens: range
    start: int
    end: int


def track(heard: Heard, passage: Passage, *, cost: float = progress.SEARCH) -> list[Span]:
    """In the order of time. `cost` is what it counts as in a command's progress."""
    units: list[np.ndarray] = []

    def against_the_loop() -> Iterator[np.ndarray]:
        for nats, loop in heard.blocks():
            units.append(loop.units)
            scaled = nats * np.float32(heard.scale)
            scaled -= loop.scores[:, None]
            yield scaled
            progress.advance(cost, len(nats) * passage.model.frontend.shift_seconds)

    steps = best_reading(passage.graph, against_the_loop(), heard.topology, passage.costs, passage.beam)
    is_speech = np.concatenate(units) != 0 if units else np.zeros(0, bool)
    spans: list[Span] = []
    others: list[Span] = []
    last = None
    for kind, gap, start, end in steps:
        if kind == Kind.WORD:
            token = int(passage.graph.words[gap])
            spans += [*_with_substitutions(others, last, token, passage), Span(token, start, end)]
            others, last = [], token
        elif kind != Kind.PAUSE:
            frames = start + np.flatnonzero(is_speech[start:end])
            stretches = np.split(frames, np.flatnonzero(np.diff(frames) > _PAUSE) + 1)
            others += [Span(OTHER, int(s[0]), int(s[-1]) + 1) for s in stretches if len(s) >= _LEAST_SPEECH]
    spans += _with_substitutions(others, last, None, passage)
    return _forgiven(spans, passage) if passage.is_transcript else spans


def _forgiven(spans: list[Span], passage: Passage) -> list[Span]:
    """Without brief other sounds, and with the short words that fast speech swallows, as in "had your dark"."""
    found: list[Span] = []
    for span in spans:
        if found and found[-1].token != OTHER and span.token == found[-1].token + 2:
            before, missing = found[-1], span.token - 1
            least = passage.least_frames(before.token, span.token + 1)
            is_fast = least <= span.end - before.start <= _FAST * least and span.start - before.end < _LEAST_SPEECH
            if is_fast and passage.least_frames(missing, span.token) <= _SHORT_WORD:
                found.append(Span(missing, before.end, span.start))
        if span.token != OTHER or span.end - span.start >= _BRIEF:
            found.append(span)
    return found


def _with_substitutions(others: list[Span], before: int | None, after: int | None, passage: Passage) -> list[Span]:
    """The speech between two words. If it is about as long as the words that were passed over, it stands for them."""
    if not others or (passage.prompts and before is None and after is None):
        return others
    part = passage.part_with(after or 0 if before is None else before)
    goes_on = after is not None and after in part
    passed = range(part.start if before is None else before + 1, after or 0 if goes_on else part.stop)
    is_at_one_end = (before is None) == goes_on
    if not passed or (is_at_one_end and len(passed) > _SUBSTITUTED_AT_ENDS):
        return others
    least = passage.least_frames(passed.start, passed.stop)
    # All of the speech, or else its last stretch, or its first.
    for first, last in [(0, len(others)), (len(others) - 1, len(others)), (0, 1)]:
        start, end = others[first].start, others[last - 1].end
        if least <= end - start <= _LONGEST_WORD * len(passed):
            edges = np.linspace(start, end, len(passed) + 1).astype(int).tolist()
            words = [Span(token, edges[n], edges[n + 1], fits=False) for n, token in enumerate(passed)]
            return [*others[:first], *words, *others[last:]]
    return others


def runs(spans: Sequence[Span], frames: int, *, only_fitting: bool = False) -> list[Run]:
    """Of a recording of so many frames. A run's margins never reach the speech beside it."""
    found: list[Run] = []
    joins = False
    for number, span in enumerate(spans):
        if span.token == OTHER or (only_fitting and not span.fits):
            joins = False
            continue
        pause = span.start - spans[number - 1].end if number else 2 * span.start
        next_pause = spans[number + 1].start - span.end if number + 1 < len(spans) else 2 * (frames - span.end)
        end = span.end + min(next_pause // 2, _MARGIN)
        joins = joins and span.token == found[-1].tokens.stop and pause <= _RUN_PAUSE
        # A long run ends at a pause if it can, and never within words that share one stretch of speech.
        if joins and (end - found[-1].start <= (_RUN // 2 if pause else _RUN) or not (span.fits or pause)):
            found[-1] = Run(range(found[-1].tokens.start, span.token + 1), found[-1].start, end)
        else:
            found.append(Run(range(span.token, span.token + 1), span.start - min(pause // 2, _MARGIN), end))
        joins = True
    return found


def in_text_order(tokens: Sequence[int]) -> list[int]:
    """The places of a longest rising series among these tokens. Of a phrase read twice, it takes the second."""
    lengths, tops = [], list[int]()
    for token in tokens:
        lengths.append(length := bisect_left(tops, token))
        tops[length : length + 1] = [token]
    chosen: list[int] = []
    for place in reversed(range(len(tokens))):
        if lengths[place] == len(tops) - 1 - len(chosen):
            chosen.append(place)
    return chosen[::-1]
