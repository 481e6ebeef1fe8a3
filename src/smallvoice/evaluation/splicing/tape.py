"""A session as it is spliced: the sound, the printed text, and the truth of each word, which grow together."""

from collections.abc import Iterable, Sequence

import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.evaluation.miscues import Planter
from smallvoice.evaluation.splicing.material import RATE, Child, Clip, Sentence, Word
from smallvoice.evaluation.splicing.truth import BY_ADULT, Planted, TrueWord
from smallvoice.io.text import normalise_word

Span = tuple[float, float]  # seconds
# The least and the most seconds of a pause:
_AT_THE_START, _AFTER_SENTENCE, _AFTER_TRY, _BETWEEN_PHONES = (0.5, 1.5), (0.25, 0.7), (0.15, 0.6), (0.12, 0.4)
_OMISSION, HALTING = (0.8, 2.5), (0.1, 1.5)
_FADE = 80  # samples
_CUT = ("half", "half_run_on", "sounded", "half_then_full", "sounded_then_full")


def _times(*spans: Span | None) -> list[float | None]:
    return [each and round(each, 3) for span in spans for each in span or (None, None)]


class Tape:
    def __init__(self, child: Child, planter: Planter, rng: np.random.Generator) -> None:
        self.child, self.rng, self._planter = child, rng, planter
        self.words: list[TrueWord] = []
        self.tries: list[Span] = []  # at words of the text
        self.noise: np.ndarray | float = 0.0
        self._clips: list[tuple[int, Clip]] = []  # each with the sample at which it is placed
        self._length = self._line = 0
        self.pause(_AT_THE_START)

    @property
    def seconds(self) -> float:
        return self._length / RATE

    def pause(self, limits: Span) -> None:
        """Add a pause whose logarithm is uniform between the limits, so that short ones are the commonest."""
        self._length += round(RATE * np.exp(self.rng.uniform(*np.log(limits))))

    def end_line(self) -> None:
        self._line += 1
        self.pause(_AFTER_SENTENCE)

    def say(self, word: Word, gaps: Span | None = None) -> Span:
        """Add a word to the sound alone. With `gaps` it is cut out of its sentence, and such a pause follows."""
        clip = word.alone() if gaps else word.running()
        shift = self._length - clip.start
        self._add(clip)
        if gaps:
            self.pause(gaps)
        return (shift + word.cuts[0]) / RATE, (shift + word.cuts[-1]) / RATE

    def talk(self, words: Sentence, gaps: Span | None = None) -> list[Span]:
        """Add a sentence to the sound alone."""
        spans = [self.say(word, gaps) for word in words]
        self.pause(_AFTER_SENTENCE)
        return spans

    def write(self, lines: Iterable[Sequence[str]], planted: Planted = "not_reached") -> None:
        """Add lines to the text alone."""
        for line in lines:
            self.words += [TrueWord(self._line, word, planted) for word in line]
            self._line += 1

    def read(self, word: Word, planted: Planted = "none", gaps: Span | None = None) -> None:
        """Add a word to the text, and a reading of it to the sound.

        A miscue that does not suit the word gives way to one that is equally right or wrong.
        """
        is_right = planted == "none" or planted.endswith("_then_full")
        text, key = word.text, normalise_word(word.text)
        if planted in _CUT and not word.can_be_cut:
            planted = "none" if is_right else "other_word"
        if planted == "near_miss" and not (word.is_well_read and (text := self._planter.near(key, self.rng) or "")):
            planted = "other_word"
        if planted == "other_word" and not (text := self._planter.unlike([key], self.rng) or ""):
            raise InputError(f"the corpus has too few words that sound unlike '{word.text}'; give the whole of it")
        if planted == "none" and not word.is_well_read:
            planted = "misread" if word.is_misread else "accented"
        miscue = self._miscue(word, planted, gaps)
        full = self.say(word, gaps) if is_right else None
        self.tries += filter(None, (miscue, full))
        self.words.append(TrueWord(self._line, text, planted, is_right and not word.is_misread, *_times(miscue, full)))

    def note(self, text: str, planted: Planted, said: Span, beside: Span | None = None) -> None:
        """Add to the text a word that is on the tape already. `beside` is the other voice's speech next to it."""
        self.words.append(TrueWord(self._line, text, planted, planted not in BY_ADULT, *_times(beside, said)))

    def attempt(self, word: Word, *, sounded: bool) -> Span:
        """Add to the sound alone the word's first half, or its phones one by one."""
        start = self.seconds
        for number, clip in enumerate(word.phones() if sounded else [word.half()]):
            if number:
                self.pause(_BETWEEN_PHONES)
            self._add(clip)
        return start, self.seconds

    def _miscue(self, word: Word, planted: Planted, gaps: Span | None) -> Span | None:
        if planted in ("other_word", "near_miss"):
            return self.say(word, gaps)
        if planted == "omitted" and gaps:
            self.pause(_OMISSION)
        if planted == "word_then_full":
            others = [w for each in self.child.sentences for w in each if w.can_be_cut and w.text[0] != word.text[0]]
            self.pause(_BETWEEN_PHONES)
            return self.say(others[self.rng.integers(len(others))], _AFTER_TRY)
        if planted not in _CUT:
            return None
        span = self.attempt(word, sounded=planted.startswith("sounded"))
        if planted != "half_run_on":
            self.pause(gaps or _AFTER_TRY)
        return span

    def _add(self, clip: Clip) -> None:
        place, last = self._clips[-1] if self._clips else (0, None)
        if (
            last
            and last.source is clip.source
            and (last.end, place + last.end - last.start) == (clip.start, self._length)
        ):
            self._clips[-1] = place, last._replace(end=clip.end)
        else:
            self._clips.append((self._length, clip))
        self._length += clip.end - clip.start

    def speech_level(self) -> float:
        """Return the root mean square of the speech, without the pauses that were added."""
        return float(np.concatenate([source[start:end] for _, (source, start, end) in self._clips]).std())

    def samples(self) -> np.ndarray:
        """Return the sound. Each clip fades in from the room tone, and out into it."""
        sound = self.child.room_tone(self._length, self.rng)
        for place, (source, start, end) in self._clips:
            steps = np.arange(end - start) + 0.5
            angle = np.pi / 2 * np.minimum(np.minimum(steps, steps[::-1]) / _FADE, 1)
            here = slice(place, place + end - start)
            sound[here] = np.sin(angle) * source[start:end] + np.cos(angle) * sound[here]
        return np.asarray(sound + self.noise)

    def __len__(self) -> int:
        return self._length
