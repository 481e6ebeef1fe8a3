"""The clock and the count: from a running record to words correct per minute.

The page of running records counts in the same way, in `export/fluency/assets/counting.js`. The cases in
`tests/reading/counting_cases.yaml` test both.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from smallvoice.reading.marks import AssessedWord, Entry, Marks, RunningRecord, Verdict

MINUTE = 60.0
_SLACK = 3.0  # seconds. A recording may miss so much of the minute, and a reader who is silent for longer is stuck.
_INSTANT = 1e-6  # seconds, so that a word which ends on the stroke of the minute is in time whatever the rounding
_MOST_LOST = 0.25  # the share of the words passed whose sound may be missing, if there is to be a rate
_STUMPS = 2  # words that a gap may spoil besides those within it

DISCONTINUED = "no word of the first line is right, so the probe stops there"
NO_CLOCK = "the reading is timed from an end of the recording, so the rate may be too low until the clock is set"
OUTRUN = "a correct word at one end has no time, so the rate may be too high until the clock is set"
PARTLY_LOST = "some words' sound is missing, so they and their share of the time are left out"
MUCH_LOST = "so many words' sound is missing that there is no rate"


class _Time(NamedTuple):
    start: float
    end: float


def count(record: RunningRecord) -> Marks:
    """Return the record's marks under its rules."""
    entries, rules = record.entries, record.rules
    if record.problem or not any(each.weight and each.word.verdict != "not_reached" for each in entries):
        return Marks(record, tuple(each.word for each in entries))
    reached = end_of(entries)
    tries = _tries(entries, reached)
    began = min((each.start for each in tries), default=0.0) if record.began is None else record.began
    deadline = began + MINUTE + _INSTANT if rules.is_timed else math.inf
    if is_cut_off := any(each.word.position is not None and _is_late(each, deadline) for each in entries):
        reached = _reached_by(entries, deadline)
    if is_discontinued := rules.probe and _fails_first_line(_within(entries, reached, deadline), record.first_line):
        reached = record.first_line
    kept = _within(entries, reached, deadline)

    last_try = max((each.end for each in _tries(kept, reached)), default=began if tries else record.duration)
    ended = min(last_try if record.ended is None else record.ended, deadline)
    is_minute, remarks = is_cut_off, tuple[str, ...]()
    following = next((each for each in kept if each.weight and (each.word.position or 0) >= reached), None)
    breaks = [gap.start for gap in record.gaps if gap.meets(ended, deadline)]
    if is_discontinued:
        is_minute, remarks = True, (DISCONTINUED,)
    elif rules.is_timed and following and following.is_lost and breaks:  # how far the reader came cannot be known
        ended = max(breaks[0], ended) if record.ended is None else ended
        broken = f"the sound breaks off {max(ended - began, 0):.0f} s into the minute, so this is no one-minute score"
        is_minute, remarks = False, (broken,)
    elif rules.is_timed and not is_cut_off and following:
        is_minute, remarks = _timed_minute(record.duration, began, ended)
    if not is_minute:
        remarks += _doubts_of_clock(record, kept, is_heard=bool(tries))

    attempted = sum(each.weight for each in kept if each.word.verdict != "not_reached")
    correct, seconds = sum(each.right for each in kept), MINUTE if is_minute else round(ended - began, 2)
    if lost := _lost_on_the_clock(record, kept, reached):
        is_fair = lost <= _MOST_LOST * (attempted + lost)
        taken = _lost_seconds(record, _Time(began, began + seconds), attempted, lost)
        seconds, remarks = round(seconds - taken, 2) * is_fair, (*remarks, PARTLY_LOST if is_fair else MUCH_LOST)
    marks = Marks(record, tuple(each.word for each in kept), attempted, correct, remarks=remarks)
    return replace(marks, seconds=seconds, wcpm=round(MINUTE * correct / seconds, 1)) if seconds > 0 else marks


def end_of(entries: Sequence[Entry]) -> int:
    """Return the position after the last word that was reached."""
    words = (each.word for each in entries)
    return max((w.position + 1 for w in words if w.position is not None and w.verdict != "not_reached"), default=0)


def unsaid(entry: Entry, verdict: Verdict) -> Entry:
    """Return the entry of a word of the text, had the word not been said. Of a lost one, nothing is known."""
    if entry.is_lost:
        return entry
    return Entry(AssessedWord(entry.word.position, entry.word.word, verdict), entry.weight)


def _tries(entries: Sequence[Entry], reached: int) -> list[_Time]:
    """Return the times of the tries at the words before `reached`, right or wrong. They alone run the clock.

    A word that an adult supplied is no try of the reader's.
    """
    words = (each.word for each in entries if _is_try(each, reached))
    tries = (each for each in words if each.verdict != "skipped" and each.reason != "told")
    return [_Time(each.start, each.end) for each in tries if each.start is not None and each.end is not None]


def _is_try(entry: Entry, reached: int) -> bool:
    position = entry.at if entry.word.position is None else entry.word.position
    return position is not None and position < reached


def _is_late(entry: Entry, deadline: float) -> bool:
    return entry.word.end is not None and entry.word.end > deadline


def _is_in_time(entry: Entry, deadline: float) -> bool:
    return entry.word.end is not None and entry.word.end <= deadline


def _reached_by(entries: Sequence[Entry], deadline: float) -> int:
    """Return the position after the last word that was said in time, or after an unbroken run of tries beyond it."""
    reached = end_of([each for each in entries if _is_in_time(each, deadline)])
    tried = {each.at for each in entries if _is_in_time(each, deadline)}
    for each in entries:
        if (position := each.word.position) is not None and position >= reached and each.weight:
            if position not in tried or not _is_late(each, deadline):
                break
            reached = position + 1
    return reached


def _fails_first_line(entries: Sequence[Entry], first_line: int) -> bool:
    """Tell whether the reader came to the end of the first line without one right word in it."""
    own = [each for each in entries if each.weight and (each.word.position or 0) < first_line]
    return bool(own) and not any(each.right or each.word.verdict == "not_reached" for each in own)


def _within(entries: Sequence[Entry], reached: int, deadline: float) -> list[Entry]:
    """Return the entries as they stood at the deadline, with no word from the position `reached` on."""
    late = {e.word.position for e in entries if _is_try(e, reached) and _is_late(e, deadline)} - {None}
    earlier = [each for each in entries if each.at in late and _is_in_time(each, deadline)]
    # Of a word's earlier tries, the last good one takes its place, or else the last of all.
    stand_ins = {each.at: each for each in sorted(earlier, key=lambda each: each.word.verdict == "repeated")}
    kept = []
    for each in entries:
        if (position := each.word.position) is None:
            is_in_time = _is_try(each, reached) if each.word.end is None else _is_in_time(each, deadline)
            kept += [each] if is_in_time and stand_ins.get(each.at) is not each else []
        elif position >= reached:
            kept.append(unsaid(each, "not_reached"))
        elif position in stand_ins:
            kept.append(_as_tried(each, stand_ins[position].word))
        elif position in late or (each.word.verdict == "skipped" and each.word.end is not None):
            kept.append(unsaid(each, "skipped"))
        else:
            kept.append(each)
    return kept


def _as_tried(late: Entry, tried: AssessedWord) -> Entry:
    """Return a word that was said too late, as an earlier try had left it."""
    is_right = tried.verdict == "repeated" and late.word.verdict == "correct"
    reason = "" if late.word.reason == "told" else late.word.reason
    word = replace(tried, position=late.word.position, word=late.word.word, reason=reason)
    return Entry(replace(word, verdict="correct" if is_right else "substituted"), late.weight, late.weight * is_right)


def _lost_on_the_clock(record: RunningRecord, kept: Sequence[Entry], reached: int) -> int:
    """Return how many words without sound the reader passed while the clock ran."""
    words = [each for each in kept if each.weight]
    first = next((n for n, each in enumerate(words) if not each.is_lost), 0) if record.began is None else 0
    return sum(each.weight for each in words[first:] if each.is_lost and (each.word.position or 0) < reached)


def _lost_seconds(record: RunningRecord, clock: _Time, attempted: int, lost: int) -> float:
    """Return the lost words' share of the time, but no more than the gaps can hold, as some may have been skipped."""
    each_word = (clock.end - clock.start) / (attempted + lost)
    lengths = [gap.end - gap.start for gap in record.gaps if gap.end is not None and gap.meets(*clock)]
    return min(lost * each_word, sum(lengths) + _STUMPS * len(lengths) * each_word)


def _timed_minute(duration: float, began: float, ended: float) -> tuple[bool, tuple[str, ...]]:
    """Tell whether a reader who did not finish has had the whole minute, and say if the recording falls short of it."""
    given = max(duration - began, 0.0)
    if duration >= MINUTE and given >= MINUTE - _SLACK:
        return True, ()
    short = f"the recording stops {given:.0f} s into the minute, before the end of the text"
    if duration >= MINUTE and duration - ended > _SLACK:
        return True, (short,)
    return False, (f"{short}, so this is no one-minute score",)


def _doubts_of_clock(record: RunningRecord, kept: Sequence[Entry], *, is_heard: bool) -> tuple[str, ...]:
    """Say so if the clock misses words that a teacher has marked, which have no times of their own."""
    own = [each for each in kept if each.weight and each.word.reason != "told"]
    said = [each.word for each in own if each.right or each.word.end is not None]
    ends = [words for words, by_hand in ((said[:1], record.began), (said[-1:], record.ended)) if by_hand is None]
    if not is_heard:
        return (NO_CLOCK,) if ends else ()
    return (OUTRUN,) if any(word.end is None for words in ends for word in words) else ()
