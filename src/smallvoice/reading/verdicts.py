"""A reading marked as in a test of oral reading fluency.

Substitutions, omissions and words out of order are errors. Insertions, repetitions and self-corrections are not.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from smallvoice.reading.attempts import Aside, Attempt, in_time_order
from smallvoice.reading.beyond import rows_beyond, rows_of_adult
from smallvoice.reading.course import Course
from smallvoice.reading.ear import Ear
from smallvoice.reading.marks import SOUND_OK, AssessedWord, Entry, Rules, RunningRecord
from smallvoice.reading.placing import pause_between
from smallvoice.reading.refusals import NO_MATCH, refusal
from smallvoice.reading.scores import scored_for_reader
from smallvoice.reading.texts import Text
from smallvoice.reading.tracking import LONGEST_WORD
from smallvoice.reading.tries import Counted, counted_tries

_SAME_TRY = 0.8  # seconds of pause, at most, between the sounds of one try


def unread(text: Text, rules: Rules, problem: str, sound: str = SOUND_OK) -> RunningRecord:
    """Return the record of a recording that could not be marked."""
    entries = map(Entry, (AssessedWord(*each, "not_reached") for each in enumerate(text.words)), text.weights)
    return RunningRecord(tuple(entries), rules, first_line=text.first_line, problem=problem, sound=sound)


def judge(course: Course, text: Text, rules: Rules, sound: str, ear: Ear, turns: Sequence[Aside] = ()) -> RunningRecord:
    """Take the running record of a reading, in which `turns` are an adult's."""
    tries = scored_for_reader(course.tries)
    counted = counted_tries(course._replace(tries=tries), turns, probe=rules.probe)
    accuracy = sum(each.attempt.is_right for each in counted.values()) / max(len(counted), 1)
    if problem := refusal(course, accuracy, sound, len(text.positions), is_list=rules.is_list):
        return unread(text, rules, problem, sound)

    reached = text.positions[max(counted)] + 1
    tokens: list[list[int]] = [[] for _ in text.words]
    for token, position in enumerate(text.positions):
        tokens[position].append(token)
    beside = _beside(counted, tries, course.asides)
    words = [_entry(n, text, {token: counted.get(token) for token in tokens[n]}, beside, ear) for n in range(reached)]
    # Sounds that have become part of a wrong word get no row of their own.
    taken = {e for n, entry in enumerate(words) for t in tokens[n] for e in beside.get(t, ()) if _covers(entry.word, e)}
    beyond = [*rows_beyond(course._replace(tries=tries), counted, taken, text, ear), *rows_of_adult(turns, counted)]
    unreached = unread(text, rules, NO_MATCH).entries[reached:]
    return RunningRecord(_merged([*words, *unreached], beyond), rules, first_line=text.first_line, sound=sound)


def _beside(
    counted: Mapping[int, Counted], tries: Sequence[Attempt], asides: Sequence[Aside]
) -> dict[int, list[Aside]]:
    """Return by token the short stretches of other speech next to the try that counts. Each goes to one token."""
    found: dict[int, list[Aside]] = {}
    events = in_time_order(tries, asides)
    for place, each in enumerate(events):
        if isinstance(each, Aside) and each.end - each.start <= LONGEST_WORD:
            neighbours = (e for e in events[max(place - 1, 0) : place + 2] if isinstance(e, Attempt) and not e.is_right)
            wrong = [e for e in neighbours if counted[e.token].attempt is e and pause_between(e, each) <= _SAME_TRY]
            if wrong:
                found.setdefault(min(wrong, key=partial(pause_between, each)).token, []).append(each)
    return found


def _covers(word: AssessedWord, aside: Aside) -> bool:
    return word.start is not None and word.end is not None and word.start <= aside.start and aside.end <= word.end


def _entry(
    position: int, text: Text, tries: Mapping[int, Counted | None], beside: Mapping[int, list[Aside]], ear: Ear
) -> Entry:
    """Mark a written word by the tries at its tokens. `Yes—who` has two, and is correct if both are.

    `beside` gives for each token the short stretches of other speech next to its try.
    """
    word, weight, made = text.words[position], text.weights[position], [each for each in tries.values() if each]
    if not made:
        unsaid = AssessedWord(position, word, "skipped") if tries else AssessedWord(position, word, "correct", 1.0)
        return Entry(unsaid, weight)
    score = min(each.attempt.score if each else 0.0 for each in tries.values())
    start, end = min(each.attempt.start for each in made), max(each.attempt.end for each in made)
    marked, right = AssessedWord(position, word, "correct", score, start, end, word), sum(e.is_correct for e in made)
    if right == len(tries):
        return Entry(marked, weight, weight)
    marked = replace(marked, verdict="substituted", reason=max(each.reason for each in made))
    if any(each.attempt.is_told for each in made):
        marked = replace(marked, reason="told", voice="adult")
    elif len(made) < len(tries) or not all(each.attempt.is_right for each in made):
        token = made[0].attempt.token
        marked = _as_heard(marked, Aside(start, end), token, beside.get(token, []), ear)
    return Entry(marked, weight, right if weight > 1 else 0)


def _as_heard(word: AssessedWord, span: Aside, token: int, beside: list[Aside], ear: Ear) -> AssessedWord:
    """Return a wrong word with what was said in its place: its own sounds, with those beside it, or other words."""
    for taken in (beside, []) if beside else ([],):
        start, end = min(each.start for each in [span, *taken]), max(each.end for each in [span, *taken])
        if sounds := ear.sounds(start, end, token):
            return replace(word, start=start, end=end, miscue=sounds[0], heard=sounds[1])
    return replace(word, heard=ear.words(*span), miscue="wrong_word")


def _merged(marked: Sequence[Entry], beyond: Sequence[Entry]) -> tuple[Entry, ...]:
    """Put speech beyond the text before the first word that begins later, and before those not reached."""
    waiting, merged = sorted(beyond, key=lambda each: each.word.start or 0.0, reverse=True), []
    for each in marked:
        begins = float("inf") if each.word.verdict == "not_reached" else each.word.start or 0.0
        while waiting and begins > (waiting[-1].word.start or 0.0):
            merged.append(waiting.pop())
        merged.append(each)
    return (*merged, *reversed(waiting))
