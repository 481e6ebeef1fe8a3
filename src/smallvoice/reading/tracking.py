"""The reader's way through the text, in frames: which words were attempted, and what else was said."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smallvoice.model.time_axis import TimeAxis
from smallvoice.reading.passage import Passage
from smallvoice.reading.search import ReadingSearch, StepKind
from smallvoice.recognition.word_times import FrameScores

OTHER = -1  # in place of a token, for speech beyond the text

# In seconds:
LONGEST_WORD = 1.3  # of something that is said in a word's place
_LEAST_SPEECH = 0.1  # of anything beyond the text
_PAUSE = 0.5  # that parts two stretches of such speech
BRIEF_SOUND = 0.2  # a transcript need not have a shorter one
_PAUSE_IN_RUN = 1.0  # at most
_LONGEST_RUN = 25.0
_MARGIN = 0.5  # of the pause at each end of a run

_WORD_IN_HELP = 0.05  # the cost of each frame of a word that passes during an adult's turn
_SHORT_WORD = 9  # HMM states, as in three phones. Fast speech may swallow such a word.
_FAST = 2.5  # times the fewest frames that the words need
_SUBSTITUTED_AT_ENDS = 3  # words. More of them, before the first word or after the last, were not reached.


class Span(NamedTuple):
    token: int
    start: int
    end: int
    fits: bool = True  # false for a word in whose place something else was said


class WordRun(NamedTuple):
    """Successive words of the text, said in one breath or so, with a little of the pauses around them."""

    tokens: range
    start: int
    end: int


class Tracker:
    """Follows a reader through a text, as the scores of the recording come in."""

    def __init__(self, passage: Passage, times: TimeAxis) -> None:
        self._passage, self._times, self._is_speech = passage, times, np.zeros(0, bool)
        self._search = ReadingSearch(passage.graph, passage.model_file.acoustic.topology, passage.costs, passage.beam)
        self._is_helped = np.zeros(times.frames, bool)
        for turn in passage.helped:
            self._is_helped[times.between(*turn)] = True

    @property
    def frames(self) -> int:
        return self._search.frames

    @property
    def speech_seconds(self) -> float:
        return float(self._is_speech.sum() * self._times.step)

    def advance(self, scores: FrameScores) -> None:
        against_loop = scores.log_likelihoods * np.float32(self._passage.model_file.acoustic_scale)
        against_loop -= scores.loop.scores[:, None]
        is_helped = self._is_helped[self.frames :][: len(against_loop)]
        against_loop[is_helped] = np.where(self._passage.model_file.acoustic.topology.is_silence, 0, -_WORD_IN_HELP)
        self._search.advance(against_loop)
        self._is_speech = np.append(self._is_speech, (scores.loop.units != 0) & ~is_helped)

    def spans(self) -> list[Span]:
        """Return the words and the other speech so far, in the order of time."""
        passage, times = self._passage, self._times
        spans: list[Span] = []
        others: list[Span] = []  # since the last word
        last = None
        for kind, gap, start, end in self._search.best_path():
            if kind == StepKind.WORD or (kind == StepKind.STAND_IN and self._may_stand_in(gap, start, end)):
                token = int(passage.graph.words[gap])
                spans += with_substitutions(others, passed_over(last, token, passage), passage, times)
                spans += [] if self._is_helped[(start + end) // 2] else [Span(token, start, end, kind == StepKind.WORD)]
                others, last = [], token
            elif kind != StepKind.PAUSE:
                others += self._speech_between(start, end)
        spans += with_substitutions(others, passed_over(last, None, passage), passage, times)
        return forgiven(spans, passage, times) if passage.kind == "transcript" else spans

    def _may_stand_in(self, gap: int, start: int, end: int) -> bool:
        """Tell whether these frames hold speech, and are enough to align the word after the gap to them."""
        token = int(self._passage.graph.words[gap])
        return bool(self._speech_between(start, end)) and end - start >= self._passage.least_frames(token, token + 1)

    def _speech_between(self, start: int, end: int) -> list[Span]:
        frames = start + np.flatnonzero(self._is_speech[start:end])
        stretches = np.split(frames, np.flatnonzero(np.diff(frames) > self._times.frames_in(_PAUSE)) + 1)
        least = max(self._times.frames_in(_LEAST_SPEECH), 1)
        return [Span(OTHER, int(each[0]), int(each[-1]) + 1) for each in stretches if len(each) >= least]


def passed_over(before: int | None, after: int | None, passage: Passage) -> range:
    """Return the tokens that other speech may stand for, between two that were read. None is an end of the audio."""
    if before is None:
        if after is None:
            return range(0 if passage.prompts else len(passage.tokens))
        at_an_end = range(passage.part_with(after).start, after)
    elif after is None or after not in passage.part_with(before):
        at_an_end = range(before + 1, passage.part_with(before).stop)
    else:
        return range(before + 1, after)
    return at_an_end if len(at_an_end) <= _SUBSTITUTED_AT_ENDS else range(0)


def with_substitutions(others: list[Span], passed: range, passage: Passage, times: TimeAxis) -> list[Span]:
    """Return the other speech between two words. What is about as long as the words passed over stands for them."""
    if not others or not passed:
        return others
    least, most = passage.least_frames(passed.start, passed.stop), times.frames_in(LONGEST_WORD) * len(passed)
    all_stretches, last_stretch, first_stretch = (0, len(others)), (len(others) - 1, len(others)), (0, 1)
    for first, last in (all_stretches, last_stretch, first_stretch):
        start, end = others[first].start, others[last - 1].end
        if least <= end - start <= most:
            edges = np.linspace(start, end, len(passed) + 1).astype(int).tolist()
            words = [Span(token, edges[n], edges[n + 1], fits=False) for n, token in enumerate(passed)]
            return [*others[:first], *words, *others[last:]]
    return others


def forgiven(spans: Sequence[Span], passage: Passage, times: TimeAxis) -> list[Span]:
    """Return the spans as a transcript has them: without brief sounds, and with the words that fast speech swallows."""
    found: list[Span] = []
    for span in spans:
        if found and _swallows_a_word(found[-1], span, passage, times):
            found.append(Span(span.token - 1, found[-1].end, span.start))
        if span.token != OTHER or span.end - span.start >= times.frames_in(BRIEF_SOUND):
            found.append(span)
    return found


def _swallows_a_word(before: Span, after: Span, passage: Passage, times: TimeAxis) -> bool:
    """Tell whether two words run into each other, fast, over one short word, as in "had (your) dark"."""
    if before.token == OTHER or after.token != before.token + 2:
        return False
    least = passage.least_frames(before.token, after.token + 1)
    is_fast = least <= after.end - before.start <= _FAST * least
    is_joined = after.start - before.end < times.frames_in(_LEAST_SPEECH)
    return is_fast and is_joined and passage.least_frames(after.token - 1, after.token) <= _SHORT_WORD


def runs(spans: Sequence[Span], times: TimeAxis, *, only_fitting: bool = False) -> list[WordRun]:
    """Join successive words into runs. A run's margins never reach the speech beside it."""
    margin, longest = times.frames_in(_MARGIN), times.frames_in(_LONGEST_RUN)
    found: list[WordRun] = []
    is_open = False  # whether the last run may take this word
    for number, span in enumerate(spans):
        if span.token == OTHER or (only_fitting and not span.fits):
            is_open = False
            continue
        pause = span.start - spans[number - 1].end if number else 2 * span.start
        next_pause = spans[number + 1].start - span.end if number + 1 < len(spans) else 2 * (times.frames - span.end)
        start, end = span.start - min(pause // 2, margin), span.end + min(next_pause // 2, margin)
        follows = is_open and span.token == found[-1].tokens.stop and pause <= times.frames_in(_PAUSE_IN_RUN)
        # A long run ends at a pause if it can, and never within words that share one stretch of speech.
        has_room = follows and end - found[-1].start <= (longest // 2 if pause else longest)
        if has_room or (follows and not span.fits and not pause):
            found[-1] = WordRun(range(found[-1].tokens.start, span.token + 1), found[-1].start, end)
        else:
            found.append(WordRun(range(span.token, span.token + 1), start, end))
        is_open = True
    return found


def in_text_order(tokens: Sequence[int]) -> list[int]:
    """Return the places of a longest rising series among these tokens. Of a phrase read twice, it takes the second."""
    lengths, tops = [], list[int]()
    for token in tokens:
        lengths.append(length := bisect_left(tops, token))
        tops[length : length + 1] = [token]
    chosen: list[int] = []
    for place in reversed(range(len(tokens))):
        if lengths[place] == len(tops) - 1 - len(chosen):
            chosen.append(place)
    return chosen[::-1]
