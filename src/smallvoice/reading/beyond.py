"""The rows of a running record that are no word of the text: repetitions, wrong tries and other speech."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import pairwise

from smallvoice.reading.attempts import Aside, Attempt, in_time_order
from smallvoice.reading.course import Course
from smallvoice.reading.ear import Ear
from smallvoice.reading.marks import AssessedWord, Entry, Miscue
from smallvoice.reading.texts import Text
from smallvoice.reading.tracking import LONGEST_WORD
from smallvoice.reading.tries import PATIENCE, Counted

_LONGEST_STRUGGLE = 6.0  # seconds from a false start to its word
_LEAST_TALK = 0.4  # seconds of an adult's turn, beside the words that she told
_LEAST_LIKENESS = 0.5  # the share of its letters that a wrong try has in common with its word


def rows_beyond(
    course: Course, counted: Mapping[int, Counted], in_words: Collection[Aside], text: Text, ear: Ear
) -> list[Entry]:
    """Return a row for all that was said but the tries that count, and the sounds that are `in_words`."""
    ended = max(each.attempt.end for each in counted.values())
    starts = {token: each.attempt.start for token, each in counted.items()}
    again = [
        _said_again(each, text, ear, is_timed=each.end <= ended, is_restarted=each.start < starts[each.token])
        for each in course.tries
        if each.start != starts[each.token]
    ]
    told = [each.attempt for each in counted.values() if each.attempt.is_told]
    timed = sorted((e for e in (*course.tries, *told) if e.end <= ended), key=lambda each: each.start)
    asides = [each for each in course.asides if each not in in_words]
    return [*again, *_other_speech(asides, timed, text, ear), *_brief_false_starts(course.asides, timed, text, ear)]


def rows_of_adult(turns: Sequence[Aside], counted: Mapping[int, Counted]) -> Iterator[Entry]:
    """Yield a row for all that an adult said but the words that she told. It is no try, and is not timed."""
    told = sorted((each.attempt.start, each.attempt.end) for each in counted.values() if each.attempt.is_told)
    for turn in turns:
        own = [(start, end) for start, end in told if start < turn.end and turn.start < end]
        rest = [(turn.start, own[0][0]), (max(end for _, end in own), turn.end)] if own else [turn]
        for start, end in rest:
            if not own or end - start >= _LEAST_TALK:
                yield Entry(AssessedWord(None, "", "inserted", 0.0, start, end, voice="adult"))


def _said_again(attempt: Attempt, text: Text, ear: Ear, *, is_timed: bool, is_restarted: bool) -> Entry:
    """Return a try that does not count. One that `is_restarted` comes before the try that does."""
    position, start, end = text.positions[attempt.token], attempt.start, attempt.end
    sounds = None if attempt.is_right and not is_restarted else ear.sounds(start, end, attempt.token)
    if attempt.is_right and not sounds:
        word = AssessedWord(None, text.words[position], "repeated", attempt.score, start, end, text.words[position])
    else:
        word = _inserted(start, end, *(sounds or ("wrong_word", ear.words(start, end))))
    return Entry(word, at=position if is_timed else None)


def _other_speech(asides: Sequence[Aside], tries: Sequence[Attempt], text: Text, ear: Ear) -> list[Entry]:
    """Return the speech beyond the text. What comes just before a word may be a try at it."""
    entries, starts = [], [each.start for each in tries]
    for start, end in asides:
        number = bisect_left(starts, start)
        if number == len(tries) or tries[number].start - end > _LONGEST_STRUGGLE:
            entries.append(Entry(_inserted(start, end, "", ear.words(start, end))))
            continue
        position = text.positions[tries[number].token]
        miscue, heard = ear.sounds(start, end, tries[number].token) or ("", ear.words(start, end))
        is_just_before = number and tries[number].start - end <= PATIENCE
        if not miscue and is_just_before and end - start <= LONGEST_WORD and _is_alike(heard, text.words[position]):
            miscue = "wrong_word"
        entries.append(Entry(_inserted(start, end, miscue, heard), at=position if miscue else None))
    return entries


def _brief_false_starts(asides: Sequence[Aside], tries: Sequence[Attempt], text: Text, ear: Ear) -> Iterator[Entry]:
    """Yield the first sounds of a word that were said in the pause before it. Any other stir is a breath or a noise."""
    for before, each in pairwise(in_time_order(tries, asides)):
        if isinstance(each, Attempt) and (stir := ear.stir(before.end, each.start)):
            sounds = ear.sounds(*stir, each.token)
            yield from [Entry(_inserted(*stir, *sounds), at=text.positions[each.token])] if sounds else ()


def _is_alike(heard: str, word: str) -> bool:
    tried, meant = ("".join(filter(str.isalnum, each.casefold())) for each in (heard, word))
    is_alike = tried[:1] == meant[:1] or SequenceMatcher(None, tried, meant).ratio() >= _LEAST_LIKENESS
    return is_alike and tried != meant


def _inserted(start: float, end: float, miscue: Miscue, heard: str) -> AssessedWord:
    return AssessedWord(None, heard, "inserted", 0.0, start, end, heard, miscue=miscue)
