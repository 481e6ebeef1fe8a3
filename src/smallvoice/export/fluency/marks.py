"""What the page shows of each row of a running record, beyond its verdict."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from smallvoice.export.fluency.reader import Reader
from smallvoice.reading.marks import DOUBTFUL_SCORES, AssessedWord, Entry
from smallvoice.text.line_ends import join_split_words

_LONGEST_FALSE_OMISSION = 1  # words in a row. The recogniser loses single words, with or without a gap in their place.
_LONGEST_INSERTION = 3.0  # seconds. Anything longer is folded away.
_MOST_INSERTED_WORDS = 4


def traits(reader: Reader) -> Iterator[list[str]]:
    """Yield for each entry of the reader's record the names of the traits that it has."""
    gaps = re.findall(r"(\s*)\S+", join_split_words(reader.text.text).strip())
    line_ends = {position: gap.count("\n") for position, gap in enumerate(gaps)}
    record = reader.assessment.record
    lost = set() if record.problem else set(_likely_false_omissions(record.entries))
    for entry in record.entries:
        word = entry.word
        ends_before = 0 if word.position is None else line_ends.get(word.position, 0)
        found = {
            "doubtful": _is_doubtful(word) or word.position in lost,
            "long": entry.at is None and _is_long(word),
            "line": ends_before == 1,
            "paragraph": ends_before > 1,
        }
        yield [name for name, has in found.items() if has]


def _likely_false_omissions(entries: Sequence[Entry]) -> Iterator[int | None]:
    """Yield the positions of the words that alone went unheard, within the text or at its very end."""
    words = (each.word for each in entries if each.weight)
    for is_unheard, run in groupby(words, key=lambda word: word.verdict in ("skipped", "not_reached")):
        if len(positions := [word.position for word in run]) <= _LONGEST_FALSE_OMISSION and is_unheard:
            yield from positions


def _is_doubtful(word: AssessedWord) -> bool:
    is_by_score = word.verdict in ("correct", "substituted") and not word.reason
    is_in_doubt = word.reason == "poor_sound" or (word.verdict == "correct" and word.voice == "unsure")
    return is_in_doubt or (is_by_score and DOUBTFUL_SCORES[0] <= word.score <= DOUBTFUL_SCORES[1])


def _is_long(word: AssessedWord) -> bool:
    if word.verdict != "inserted" or word.start is None or word.end is None:
        return False
    is_phones = word.heard.startswith("/")
    return word.end - word.start > _LONGEST_INSERTION or (
        not is_phones and len(word.heard.split()) > _MOST_INSERTED_WORDS
    )
