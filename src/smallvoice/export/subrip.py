"""Subtitles in SubRip's format."""

import re
from collections.abc import Iterator
from itertools import groupby

from smallvoice.export.timeline import Timeline, WrittenWord

_LONGEST_CUE = 84  # characters: two lines on a screen
# SubRip has no escapes. An invisible word joiner keeps a player from taking someone's text for formatting.
_FORMATTING = re.compile(r"<(?=/?(?:[bius]|font)\b)|\{(?=\\)", re.IGNORECASE)


def srt(timeline: Timeline) -> bytes:
    """Return the subtitles, with a cue for each sentence. If there are several speakers, it begins with a name."""
    several = len(timeline.speakers) > 1
    cues = sorted(
        (words[0].start, words[-1].end, f"{speaker}: " * several + _text(words, timeline.language.is_unspaced))
        for speaker, sentence in timeline.sentences()
        for words in _pieces(sentence)
    )
    blocks = (f"{n}\n{_clock(start)} --> {_clock(end)}\n{text}\n\n" for n, (start, end, text) in enumerate(cues, 1))
    return _FORMATTING.sub("\\g<0>\u2060", "".join(blocks)).encode()


def _text(words: list[WrittenWord], is_unspaced: bool = False) -> str:
    """Return the words on a line. In a language without spaces, they have only those of the transcript."""
    if is_unspaced:
        return " ".join("".join(w.token.written for w in own) for _, own in groupby(words, lambda word: word.place))
    return " ".join(word.token.written for word in words)


def _pieces(words: list[WrittenWord]) -> Iterator[list[WrittenWord]]:
    """Yield the words in parts of about equal length, each of which fits a cue."""
    count = min(-(-len(_text(words)) // _LONGEST_CUE), len(words))
    for number in range(count):
        yield words[number * len(words) // count : (number + 1) * len(words) // count]


def _clock(seconds: float) -> str:
    minutes, milliseconds = divmod(round(1000 * seconds), 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds // 1000:02},{milliseconds % 1000:03}"
