"""How much each voice of a recording says."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, fields
from itertools import groupby, pairwise

from smallvoice.data.dataset import Utterance
from smallvoice.export.timeline import PAUSE
from smallvoice.io.tables import format_table
from smallvoice.voices.finding import VOICES

TABLE = "voices.tsv"
Spoken = tuple[Utterance, Sequence[tuple[float, float]]]  # a part of a recording, and the start and end of each word


@dataclass(frozen=True)
class Talk:
    """This says how much one voice talks in a recording. The words are a recogniser's."""

    voice: str  # child, adult or unsure
    seconds: float
    turns: int  # each lasts until another voice speaks
    utterances: int  # runs of words, which end with a turn or at a pause of a second
    words: int
    words_per_utterance: float | None


COLUMNS = ("recording", *(each.name for each in fields(Talk)))


def talk_of(parts: Iterable[Spoken]) -> list[Talk]:
    """Return the figures of each voice that speaks in these parts of one recording."""
    voiced = [(u.voice, words) for u, words in sorted(parts, key=lambda part: part[0].start) if u.voice]
    turns, found = [name for name, _ in groupby(voice.name for voice, _ in voiced)], []
    for name in filter(turns.__contains__, VOICES):
        seconds = round(sum(voice.seconds for voice, _ in voiced if voice.name == name), 2)
        said = [words for voice, words in voiced if voice.name == name and words]
        pauses = sum(round(start - end, 4) >= PAUSE for words in said for (_, end), (start, _) in pairwise(words))
        count, utterances = sum(map(len, said)), len(said) + pauses
        mean = round(count / utterances, 2) if utterances else None
        found.append(Talk(name, seconds, turns.count(name), utterances, count, mean))
    return found


def talk_table(recordings: Iterable[tuple[str, Sequence[Talk]]]) -> bytes:
    """Return voices.tsv, given each recording's name and figures."""
    rows = ((name, *astuple(each)) for name, own in recordings for each in own)
    return format_table(COLUMNS, rows, "\t").encode(errors="replace")
