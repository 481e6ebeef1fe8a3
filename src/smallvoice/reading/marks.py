"""What `assess` finds: a running record of the whole recording, and the marks that are counted from it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from smallvoice.audio.damage import Gap
from smallvoice.quality.faults import SOUND_OK as SOUND_OK

Verdict = Literal["correct", "substituted", "skipped", "not_reached", "inserted", "repeated"]
# Why a word is an error although it was read well, or why it is `not_reached` although the reader may have said it.
# Or else that its mark is in doubt because of the sound.
Reason = Literal["", "hesitated", "out_of_order", "told", "sound_missing", "poor_sound"]
Miscue = Literal["", "false_start", "sounding_out", "wrong_word"]  # what a wrong try at a word was
Voice = Literal["", "adult", "unsure"]  # of speech that is not, or may not be, the reader's
Speakers = Literal[
    "", "child", "child and adult", "unsure"
]  # who is heard in a recording. Empty if that was not asked.

DOUBTFUL_SCORES = 0.25, 0.75  # the least and the most of a word that a teacher should check


class Rules(NamedTuple):
    """The kind of test that was given."""

    first_minute: bool = False
    probe: bool = False  # the rules of curriculum-based measurement, which include the first minute
    is_list: bool = False

    @property
    def is_timed(self) -> bool:
        return self.first_minute or self.probe


UNTIMED = Rules()


@dataclass(frozen=True)
class AssessedWord:
    position: int | None  # among the text's words, split at white space; None for speech beyond the text
    word: str
    verdict: Verdict
    score: float = 0.0  # the probability that the word was read well
    start: float | None = None  # seconds
    end: float | None = None
    heard: str = ""
    reason: Reason = ""
    miscue: Miscue = ""
    corrected_from: str = ""  # the recogniser's verdict, where a teacher's corrections have changed it
    voice: Voice = ""


class Entry(NamedTuple):
    """A row of a running record: a word of the text, or speech beyond it."""

    word: AssessedWord
    weight: int = 0  # the words that it counts for: none for a dash, and under a probe several for `ice-cream`
    right: int = 0  # how many of those were correct
    at: int | None = None  # for a repetition or a wrong try, the position of its word. Other speech is not timed.

    @property
    def is_lost(self) -> bool:
        """Tell whether this is a word that has no mark because its sound is missing."""
        return self.word.reason == "sound_missing"


@dataclass(frozen=True)
class RunningRecord:
    """All that was heard in a recording, before any clock has cut it short."""

    entries: tuple[Entry, ...]  # the text's words in their order, with the other speech where it was said
    rules: Rules = UNTIMED
    duration: float = 0.0  # seconds of the recording
    first_line: int = 0  # the position after the text's first line
    problem: str | None = None  # why it could not be marked. No word is then reached.
    sound: str = SOUND_OK  # or what is wrong with the recording
    notes: tuple[str, ...] = ()  # where the method could not adapt to the voice as it was asked to
    began: float | None = None  # seconds: where a teacher has started the clock
    ended: float | None = None  # seconds: where a teacher has stopped it
    by_hand: Literal["", "corrected", "marked"] = ""  # whether a teacher gave some of the marks, or all
    gaps: tuple[Gap, ...] = ()  # where the sound is missing, on the clock of the entries
    voices: Speakers = ""


@dataclass(frozen=True)
class Marks:
    """A running record as it counts. The four figures are None where there is a `problem`."""

    record: RunningRecord
    words: tuple[AssessedWord, ...]  # the record's, as far as they count: those after a timed minute are not reached
    attempted: int | None = None  # the text's words up to the last that was attempted
    correct: int | None = None
    seconds: float | None = None
    wcpm: float | None = None  # words correct per minute
    remarks: tuple[str, ...] = ()  # what one must know to use the figures

    @property
    def problem(self) -> str | None:
        return self.record.problem

    @property
    def told(self) -> int | None:
        """Return how many of the attempted words an adult supplied."""
        return None if self.attempted is None else sum(each.reason == "told" for each in self.words)
