"""Find the lines that belong to a test's form and not to its passage: fields, page numbers and copyright notices."""

import re
from collections.abc import Sequence

_LONGEST = 200  # characters
_WORD = re.compile(r"[^\W\d_]+")
_BLANK = re.compile(r"_{2,}")
_FIELDS = re.compile(r"(?:[^\W\d_][^\s:_]*+(?: [^\s:_]++){0,4} ?:\s*+_{2}[\W\d_]*+)+")
_LABEL = re.compile(
    r"""(?: accuracy|age|assessor|attempted|benchmark|class|comments|correct|corrections|count|cwpm|date|errors?
      |examiner|form|grade|id|level|lexile|mins?|minus|minutes?|miscues|name|no|notes|number|of|passage|per|probe|pupil
      |rate|read|room|s|school|score|sec|seconds|self|student|teacher|time|total|wcpm|wc|words?|wpm|wrc )""",
    re.VERBOSE | re.IGNORECASE,
)
_PAGE = re.compile(
    r"(?:page|pg?\.) ?[0-9]+(?: ?(?:of|/) ?[0-9]+)?|[-\u2013\u2014] ?[0-9]+ ?[-\u2013\u2014]", re.IGNORECASE
)
_TOTAL = re.compile(r"\(?(?:[0-9]{2,4} words|(?:total(?: words)?|word count)\s+[0-9]+)\)?", re.IGNORECASE)
_COPYRIGHT = re.compile(r"©|^(?:copyright )?\(c\) ?[0-9]{4}|^copyright [0-9]{4}|all rights reserved\W*$", re.IGNORECASE)


def without_form_lines(lines: Sequence[str], *, is_english: bool) -> tuple[list[str], list[str]]:
    """Return the lines with those of the form emptied, and a phrase for each of those.

    In another language than English, only those are found that their signs give away.
    """
    found = {number for number, line in enumerate(lines) if _is_of_form(line, is_english)}
    for inwards in (range(len(lines)), reversed(range(len(lines)))) if is_english else ():
        for number in inwards:
            if lines[number] and number not in found and not _is_filled_field(lines[number]):
                break
            found.add(number)
    shown = (_BLANK.sub("___", " ".join(lines[number].split())) for number in sorted(found) if lines[number])
    kept = ["" if number in found else line for number, line in enumerate(lines)]
    return kept, [f'the line "{line}"' for line in dict.fromkeys(shown)]


def _is_of_form(line: str, is_english: bool) -> bool:
    if len(line := _BLANK.sub("__", line)) > _LONGEST:
        return False
    if not is_english:
        return bool(_FIELDS.fullmatch(line) or "©" in line or (_PAGE.fullmatch(line) and not line[0].isalpha()))
    is_field = "__" in line and (_FIELDS.fullmatch(line) or all(map(_LABEL.fullmatch, _WORD.findall(line))))
    return bool(is_field or _PAGE.fullmatch(line) or _COPYRIGHT.search(line))


def _is_filled_field(line: str) -> bool:
    """Tell whether a line is like `Word count: 64` or `Name: Kim Park`, and unlike `Teacher: Sit down.`."""
    if _TOTAL.fullmatch(line):
        return True
    label, colon, value = line.replace("=", ":").partition(":")
    if not colon or line.endswith((".", "!", "?")):
        return False
    is_labelled = bool(words := _WORD.findall(label)) and all(map(_LABEL.fullmatch, words))
    return is_labelled and all(word.istitle() or _LABEL.fullmatch(word) for word in _WORD.findall(value))
