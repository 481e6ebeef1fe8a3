"""Find a passage's title. A first line may be one of a poem or a list, so the rest must show that it is none."""

import re
from collections.abc import Container, Sequence
from itertools import groupby, islice

_MOST_LINES = 4
_LONGEST = 10  # words of a title's line
_PROSE_LINE = 8  # words. A line that is so long, and twice as long as the one above, is no second line of verse.
_SMALL_WORD = re.compile("a|an|and|as|at|but|by|for|from|in|into|is|of|on|or|the|to|up|with")
_WORD = re.compile(r"[^\W\d_][\w'\u2019-]*")
_CLOSING = r"""[\s"'\u201d\u2019)\]*_]*$"""
_SENTENCE_END = re.compile(rf"[.!?\u2026]{_CLOSING}")
_ANY_STOP = re.compile(r"[.!?\u2026\u061f\u0964\u3002\uff01\uff1f]\W*$")
_GOES_ON = re.compile(rf"[.,;\u2026\u2014-]{_CLOSING}|^Dear ")
_SUBTITLE = re.compile(
    r"(?:(?:written|retold|adapted|illustrated) )?by (?-i:[A-Z])"
    r"|.*\b(?:benchmark|chapter|form|grade|lesson|level|list|passage|probe|set|unit|week) #?(?:[0-9]+|(?-i:[A-Z]))\b",
    re.IGNORECASE,
)


def title_lines(
    lines: Sequence[str], headings: Container[str], first_counted: int, *, is_list: bool, is_english: bool
) -> int:
    """Return how many of the first lines are a title and its subtitles.

    `headings` has the lines that are styled as such, and the page's own numbers count from the line `first_counted`.
    """
    filled = list(islice((number for number, line in enumerate(lines) if line), _MOST_LINES + 1))
    for count in range(len(filled) - 1, 0, -1):
        head, below = [lines[number] for number in filled[:count]], filled[count]
        if any(len(line.split()) > _LONGEST or _GOES_ON.search(line) for line in head):
            continue
        rest = lines[below - 1 :]
        if all(line in headings for line in head):
            is_title = not all(line in headings for line in rest[1:] if line)
        elif not is_english:
            is_title = count == 1 and not is_list and _stands_above_prose(head[0], rest)
        else:
            is_title = _is_title_of_list(head, rest) if is_list else _is_title(head, rest, headings)
        if is_title or filled[count - 1] < first_counted <= below:
            return below
    return 0


def _stands_above_prose(line: str, rest: Sequence[str]) -> bool:
    """Tell whether a line without a stop stands apart above paragraphs that have one, as a title in any language."""
    paragraphs = [list(group) for is_filled, group in groupby(rest[1:], bool) if is_filled]
    has_stops = 2 * sum(bool(_ANY_STOP.search(each[-1])) for each in paragraphs) > len(paragraphs)
    return not rest[0] and has_stops and not _ANY_STOP.search(line) and not line.endswith((":", "\uff0c"))


def _is_capitalised(line: str) -> bool:
    """Tell whether a line has the capitals of a title, or the words of a subtitle."""
    words = _WORD.findall(line)
    has_capitals = (
        bool(words) and words[0][0].isupper() and all(w[0].isupper() or _SMALL_WORD.fullmatch(w) for w in words)
    )
    if _SENTENCE_END.search(line):  # `Where Is Sam?`, but not `Look, Jane!`
        return len(words) > 2 and all(word.istitle() for word in words) and "," not in line and line[0].isalpha()
    return has_capitals or bool(_SUBTITLE.match(line))


def _is_title(head: Sequence[str], rest: Sequence[str], headings: Container[str]) -> bool:
    """Tell whether these lines are a passage's title. `rest` begins with the line above the passage's first."""
    paragraphs = [list(group) for is_filled, group in groupby(rest[1:], bool) if is_filled]
    body = [line for paragraph in paragraphs for line in paragraph]
    has_capitals = all(_is_capitalised(line) or line in headings for line in head)
    if not has_capitals and (_is_a_sentence(head[0]) or not all(map(_SUBTITLE.match, head[1:]))):
        return False
    if any(map(_SUBTITLE.match, head[1:])) and not rest[0]:
        return True
    if next(filter(str.isalnum, body[0]), "").islower():
        return False
    is_prose = len(body[0].split()) >= max(_PROSE_LINE, 2 * len(head[-1].split()))
    is_double_spaced = len(paragraphs) == len(body) > 1 and not is_prose
    has_stops = 2 * sum(bool(_SENTENCE_END.search(each[-1])) for each in paragraphs) > len(paragraphs)
    if not rest[0] and not is_double_spaced:
        return has_stops or (has_capitals and 2 * sum(map(_is_capitalised, body)) < len(body))
    has_sentences = len(body) > 1 and all(map(_SENTENCE_END.search, body))
    return has_stops and (is_prose or (has_capitals and has_sentences))


def _is_a_sentence(line: str) -> bool:
    return bool(re.search(r"[.!?:\"\u201c]", line)) or not line[0].isupper()


def _is_title_of_list(head: Sequence[str], rest: Sequence[str]) -> bool:
    """Tell whether these lines stand apart above a list, and are written otherwise than its items."""
    items = [line for line in rest[1:] if line]
    if rest[0] or not all(_is_capitalised(line) or line.endswith(":") for line in head):
        return False
    is_labelled = any(_SUBTITLE.match(line) or line.endswith(":") for line in head)
    return (is_labelled and not any(map(_SUBTITLE.match, items))) or not any(line[0].isupper() for line in items)
