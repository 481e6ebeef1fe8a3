"""A reading marked as in a test of oral reading fluency.

Substitutions and omissions are errors. Insertions, repetitions and self-corrections are not.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from smallvoice.reading.attempts import Attempt, Reading
from smallvoice.reading.tracking import in_text_order

Verdict = Literal["correct", "substituted", "skipped", "not_reached", "inserted", "repeated"]
Hear = Callable[[float, float], str]  # what was said between two times

WELL_READ = 0.5  # the least score of a correct word
NO_MATCH = "does not match the text"
MINUTE = 60.0
_SQUEEZED = 0.045  # seconds for each phone. A word that fits badly in less was not said at all.
_LONGEST_WORD = 1.3  # seconds
_LEAST_SHARE = 0.3  # of the words that were attempted are correct, if the text is the right one
_PHRASES = 15  # words that two texts may share by chance
_LONGEST_DETOUR = 5.0  # seconds of other speech that any reading may have


@dataclass(frozen=True)
class AssessedWord:
    position: int | None  # among the text's words, split at white space; None for speech beyond the text
    word: str
    verdict: Verdict
    score: float = 0.0  # the probability that the word was read well
    start: float | None = None  # seconds
    end: float | None = None
    heard: str = ""


@dataclass(frozen=True)
class Assessment:
    """The four figures are None where there is a `problem`."""

    words: tuple[AssessedWord, ...]  # those of the text in their order, with the other speech where it was said
    attempted: int | None = None  # the text's words up to the last that was attempted
    correct: int | None = None
    seconds: float | None = None
    wcpm: float | None = None  # words correct per minute
    problem: str | None = None


def unread(written: Sequence[str], problem: str) -> Assessment:
    return Assessment(tuple(AssessedWord(*each, "not_reached") for each in enumerate(written)), problem=problem)


def judge(
    reading: Reading, written: Sequence[str], positions: Sequence[int], hear: Hear, *, first_minute: bool = False
) -> Assessment:
    """`written` are the text's words, and `positions` gives each token's place among them."""
    attempts = [each for each in reading.attempts if each.score >= WELL_READ or not _is_squeezed(each)]
    chosen = _chosen(attempts)
    if not _matches(chosen, reading, len(positions)):
        return unread(written, NO_MATCH)
    began = min(each.start for each in chosen.values())
    deadline = began + MINUTE if first_minute else float("inf")
    is_cut_short = any(each.end > deadline for each in chosen.values())
    if is_cut_short:
        attempts = [each for each in attempts if each.end <= deadline]
        chosen = _chosen(attempts)
    if not chosen:
        return unread(written, NO_MATCH)

    tokens: list[list[int]] = [[] for _ in written]
    for token, position in enumerate(positions):
        tokens[position].append(token)
    last = positions[max(chosen)]
    marked = [
        _mark(position, word, [chosen.get(token) for token in tokens[position]], hear)
        if position <= last
        else AssessedWord(position, word, "not_reached")
        for position, word in enumerate(written)
    ]
    beyond = [
        AssessedWord(None, word := written[positions[each.token]], "repeated", each.score, each.start, each.end, word)
        if each.score >= WELL_READ
        else _inserted(each.start, each.end, hear)
        for each in attempts
        if chosen.get(each.token) is not each
    ]
    beyond += [_inserted(each.start, each.end, hear) for each in reading.asides if each.end <= deadline]
    marked = _with_stand_ins(_merged(marked, beyond))
    reached = [word for word in marked if word.verdict not in ("not_reached", "inserted", "repeated")]
    counted = [word for word, own in zip(reached, tokens, strict=False) if own]
    correct = sum(word.verdict == "correct" for word in counted)
    seconds = MINUTE if is_cut_short else round(max(each.end for each in chosen.values()) - began, 2)
    return Assessment(tuple(marked), len(counted), correct, seconds, round(MINUTE * correct / seconds, 1))


def _is_squeezed(attempt: Attempt) -> bool:
    return not attempt.is_stand_in and attempt.end - attempt.start < _SQUEEZED * len(attempt.phones)


def _chosen(attempts: Sequence[Attempt]) -> dict[int, Attempt]:
    """By token, the attempt that counts: the one in the order of the text, unless it is wrong and another is right."""
    chosen = {attempts[n].token: attempts[n] for n in in_text_order([each.token for each in attempts])}
    for each in attempts:
        if each.score >= WELL_READ and (each.token not in chosen or chosen[each.token].score < WELL_READ):
            chosen[each.token] = each
    # After the last correct word, only an unbroken series of attempts shows that the reader went on.
    last = max((token for token, each in chosen.items() if each.score >= WELL_READ), default=-1)
    while last + 1 in chosen:
        last += 1
    return {token: each for token, each in chosen.items() if token <= last}


def _matches(chosen: dict[int, Attempt], reading: Reading, tokens: int) -> bool:
    """Any speech holds a few short words of any text, so the correct ones must be many, or in a row."""
    correct = {token for token, each in chosen.items() if each.score >= WELL_READ}
    if not correct:
        return False
    other_speech = sum(each.end - each.start for each in reading.asides)
    in_a_row = sum({token - 1, token + 1} <= correct for token in correct)
    if other_speech > _LONGEST_DETOUR and tokens > 3 and in_a_row < min(len(correct) / 5, 10):
        return False
    # A wrong text may share a phrase or two with the right one. Most of the speech is then left over.
    read = sum(chosen[token].end - chosen[token].start for token in correct)
    is_scattered = len(correct) < (max(chosen) + 1) / 2 and read < other_speech
    is_slight = len(correct) < min(_PHRASES, tokens / 2) and read < other_speech / 5
    if other_speech > _LONGEST_DETOUR and (is_scattered or is_slight):
        return False
    return len(correct) >= min(2, tokens / 3) and len(correct) >= _LEAST_SHARE * len(chosen)


def _mark(position: int, word: str, attempts: Sequence[Attempt | None], hear: Hear) -> AssessedWord:
    """`Yes—who` has two tokens, and is correct if both are. A dash by itself has none."""
    made = [each for each in attempts if each]
    if not made:
        return AssessedWord(position, word, "skipped") if attempts else AssessedWord(position, word, "correct", 1.0)
    score = min(each.score if each else 0.0 for each in attempts)
    correct = AssessedWord(position, word, "correct", score, min(a.start for a in made), max(a.end for a in made), word)
    if score >= WELL_READ:
        return correct
    return replace(correct, verdict="substituted", heard=hear(made[0].start, max(each.end for each in made)))


def _inserted(start: float, end: float, hear: Hear) -> AssessedWord:
    return AssessedWord(None, heard := hear(start, end), "inserted", 0.0, start, end, heard)


def _merged(marked: Sequence[AssessedWord], beyond: Sequence[AssessedWord]) -> list[AssessedWord]:
    """Speech beyond the text goes before the first word that begins later, and before those not reached."""
    waiting, merged = sorted(beyond, key=lambda each: each.start or 0.0, reverse=True), []
    for word in marked:
        while waiting and (word.verdict == "not_reached" or (word.start or 0.0) > (waiting[-1].start or 0.0)):
            merged.append(waiting.pop())
        merged.append(word)
    return [*merged, *reversed(waiting)]


def _with_stand_ins(words: Sequence[AssessedWord]) -> list[AssessedWord]:
    """A short insertion where a word was skipped was said in its place, even if the word's phones could not fill it."""
    found: list[AssessedWord] = []
    for word in words:
        is_short = word.verdict == "inserted" and (word.end or 0.0) - (word.start or 0.0) <= _LONGEST_WORD
        if is_short and found and found[-1].verdict == "skipped":
            found[-1] = replace(word, position=found[-1].position, word=found[-1].word, verdict="substituted")
        else:
            found.append(word)
    return found
