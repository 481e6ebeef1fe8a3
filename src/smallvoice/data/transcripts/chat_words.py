"""Find the words that were said in a main line of CHAT, without the codes around them."""

import re
from typing import NamedTuple

_ITEM = re.compile(r"\x15[^\x15]*\x15|\[[^\[\]]*\]|\+[<\"^,+/.!?=]+|[<>]|[^\s<>\[\]\x15]+")
_REPEATS = re.compile(r"\[x ?([0-9]{1,2})\]")
_MOST_REPEATED = 20  # words; nested repeats would otherwise grow without bound
_UNSAID = re.compile(r"\([^()]*\)|\u21ab[^\u21ab]*\u21ab")  # omitted sounds, pauses, and a stutter's repeated sounds
_FILLER = re.compile(r"u+[hm]+|e+r+m*|a+h+|e+h+|h?m+|oh", re.IGNORECASE)
_NOT_SPELLING = re.compile(r"[^\w'\u2019+\u0300-\u036f-]|[\u02b0-\u02ff\u1f29\u1f2d]")  # marks of prosody and of CA
_UNINTELLIGIBLE = {"xxx": "xxx", "xx": "xxx", "yyy": "yyy", "yy": "yyy"}


class ChatWord(NamedTuple):
    said: str  # one or more words for the aligner
    shown: str  # on the tier %wor; empty for the fragments and the unintelligible speech that it does not list


def _word(item: str) -> ChatWord | None:
    if item.startswith(("0", "&=", "&*", "&{", "&}", "+")):  # not said, an event, someone else's word, a terminator
        return None
    form, _, marker = item.partition("$")[0].partition("@")
    shown = _NOT_SPELLING.sub("", _UNSAID.sub("", form)).strip("+-_")
    if shown.lower() == "www" or not any(map(str.isalnum, shown)):
        return None
    if shown.lower() in _UNINTELLIGIBLE:
        return ChatWord(_UNINTELLIGIBLE[shown.lower()], "")
    if item[0] == "&" and not item.startswith("&-") and (item[1] in "+~" or not _FILLER.fullmatch(shown)):
        return ChatWord(f"<{shown}>", "")  # the letters of a fragment are no guide to its sounds
    return ChatWord(" ".join(shown if marker == "k" else re.sub("[+_]", " ", shown).split()), shown)


def chat_words(line: str) -> list[ChatWord]:
    """Return the words of a main line that were said.

    Retraced words and fillers were. A replacement in `[: ]` was not, nor was any other code in brackets.
    """
    words: list[ChatWord] = []
    opened: list[int] = []
    scope = slice(0)  # the words to which a code in brackets applies
    for item in _ITEM.findall(line):
        if item == "<":
            opened.append(len(words))
        elif item == ">":
            scope = slice(opened.pop() if opened else len(words), len(words))
        elif repeats := _REPEATS.fullmatch(item):
            if scope.stop - (scope.start or 0) <= _MOST_REPEATED:
                words += words[scope] * (int(repeats[1]) - 1)
        elif item[0] not in "[\x15":
            word = _word(item)
            scope = slice(len(words), len(words) + bool(word))
            words += [word] if word else []
    return words
