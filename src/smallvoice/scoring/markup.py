"""Count the errors between transcripts that have sclite's markup, as `sclite -F -D` does.

`{ a / b c / @ }` is a choice, in which `@` is nothing. `(a)` may be left out, and `a-` matches any word that begins so.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from smallvoice.base.errors import InputError
from smallvoice.scoring.wer import Errors

_MARKUP = re.compile(r"[{}]|(?<!\S)(@|\(\S+\)|-\S+|\S+-)(?!\S)|;")
_TOKEN = re.compile(r"[{}/]|[^\s{}/]+")
_TAGS = re.compile(r"(?<!\\);.*")
# sclite's costs. Passing an empty word costs next to nothing, which only breaks ties.
_SUBSTITUTION_COST, _GAP_COST, _OPTIONAL_COST, _EMPTY_COST = 4, 3, 2, 0.001
_CORRECT = Errors(words=1)
_SUBSTITUTION = Errors(words=1, substitutions=1)
_DELETION = Errors(words=1, deletions=1)
_INSERTION = Errors(insertions=1)


class _Node(NamedTuple):
    text: str  # empty for @
    sources: list[int]  # the words that may come before it
    optional: bool = False
    first_part: bool = False
    last_part: bool = False

    def covers(self, other: "_Node") -> bool:
        if self.first_part or self.last_part:
            return other.text.startswith(self.text) if self.first_part else other.text.endswith(self.text)
        return self.text == other.text


def has_markup(text: str) -> bool:
    return bool(_MARKUP.search(text))


def _network(text: str, spell: Callable[[str], str], where: str) -> list[_Node]:
    """Parse text into a word network that begins and ends with an empty word. Each word follows its sources."""
    words, ends = [_Node("", [])], [0]
    choices: list[tuple[list[int], list[int]]] = []  # where each open choice began, and where its options ended
    for token in _TOKEN.findall(text):
        if token == "{":
            choices.append((ends, []))
        elif token == "/" and choices:
            began, ended = choices[-1]
            ended.extend(ends)
            ends = began
        elif token == "}":
            if not choices:
                raise InputError(f"{where}: a }} without its {{; correct the choice")
            _, ended = choices.pop()
            ends = list(dict.fromkeys(ended + ends))
        else:
            token = _TAGS.sub("", token)
            optional = token.startswith("(") and token.endswith(")")
            token = token[1:-1] if optional else token
            spelling = "" if token == "@" else spell(token.strip("-"))
            words.append(_Node(spelling, ends, optional, token.endswith("-"), token.startswith("-")))
            ends = [len(words) - 1]
    if choices:
        raise InputError(f"{where}: a {{ without its }}; correct the choice")
    return [*words, _Node("", ends)]


def count_marked_errors(reference: str, hypothesis: str, spell: Callable[[str], str], where: str) -> Errors:
    """Count the errors on the cheapest path through both texts, at sclite's costs.

    `spell` normalises a word, and `where` names the texts in errors.
    """
    said, recognised = _network(reference, spell, where), _network(hypothesis, spell, where)
    best = {(0, 0): (0.0, Errors())}

    def skipping(word: _Node, error: Errors) -> tuple[float, Errors]:
        if not word.text:
            return _EMPTY_COST, Errors()
        return (_OPTIONAL_COST, _CORRECT) if word.optional else (_GAP_COST, error)

    for i, one in enumerate(said):
        for j, other in enumerate(recognised):
            moves: list[tuple[tuple[float, Errors], tuple[float, Errors]]] = []
            if one.text and other.text:
                step = (0, _CORRECT) if one.covers(other) or other.covers(one) else (_SUBSTITUTION_COST, _SUBSTITUTION)
                moves += [(best[a, b], step) for a in one.sources for b in other.sources]
            moves += [(best[i, b], skipping(other, _INSERTION)) for b in other.sources]
            moves += [(best[a, j], skipping(one, _DELETION)) for a in one.sources]
            if moves:
                (cost, errors), (extra, error) = min(moves, key=lambda move: round(move[0][0] + move[1][0], 6))
                best[i, j] = cost + extra, errors + error
    _, errors = best[len(said) - 1, len(recognised) - 1]
    return errors
