"""Sessions in which an adult helps a child, and those of a child or an adult alone. Each follows from its id."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle
from typing import NamedTuple

import numpy as np

from smallvoice.evaluation.miscues import Planter
from smallvoice.evaluation.splicing import readings
from smallvoice.evaluation.splicing.adults import beside, in_a_room, with_raised_pitch
from smallvoice.evaluation.splicing.material import Child, Sentence, Word
from smallvoice.evaluation.splicing.sessions import counted_truth
from smallvoice.evaluation.splicing.tape import Span, Tape
from smallvoice.evaluation.splicing.truth import Planted, Session, Truth

_SAMPLE = 3  # sentences of the adult, which no session has
_FEWEST_PHONES = 2  # of a word that both say
# The least and the most seconds of a pause:
_STALL, _REPLY, _BETWEEN_ITEMS = (1.0, 2.5), (0.25, 0.8), (0.5, 1.2)
_OWN_ITEMS = 5
_HELPED_ITEMS: tuple[Planted, ...] = (
    "told",
    "tried_told",
    "told_echoed",
    "tried_told_echoed",
    "confirmed",
    "after_talk",
)


class Helped(NamedTuple):
    truth: Truth
    samples: np.ndarray
    sample: np.ndarray  # of the adult's ordinary voice, as if by the same microphone in another room


class _Pair:
    """This splices what a child and an adult say onto one tape. No word of either is used as an item twice."""

    def __init__(self, tape: Tape, stock: readings.Stock, adult: Child) -> None:
        self.tape, self.stock, rng = tape, stock, tape.rng
        self.sentences = iter(adult.best_first(rng))

        def words(voice: Child) -> dict[str, Word]:
            found = [w for each in voice.best_first(rng) for w in each if w.is_well_read]
            return {w.text: w for w in found if len(w.cuts) > _FEWEST_PHONES}

        self._childs, self._adults = words(tape.child), words(adult)

    def _take(self, own: dict[str, Word]) -> Word:
        """Take a word of three phones or more, and by preference one that only this voice has."""
        shared = self._childs.keys() & self._adults.keys()
        return own.pop(min(own, key=lambda text: (not own[text].can_be_cut, text in shared)))

    def _shared(self) -> tuple[Word, Word] | None:
        """Take the longest word that both have said: the child's, and the adult's."""
        texts = (text for text in self._childs if text in self._adults)
        text = max(texts, key=lambda text: len(self._childs[text].cuts), default=None)
        return (self._childs.pop(text), self._adults.pop(text)) if text else None

    def _child_says(self, word: Word, gaps: Span) -> Span:
        self.tape.tries.append(span := self.tape.say(word, gaps))
        return span

    def item(self, planted: Planted, gaps: Span) -> None:
        """Add one word to the text. What needs a word of both gives way to the child's alone, if there is none left."""
        tape = self.tape
        both = self._shared() if planted.endswith("echoed") or planted == "confirmed" else None
        if planted == "confirmed" and both:
            said = self._child_says(both[0], _REPLY)
            tape.note(both[0].text, planted, said, tape.say(both[1], gaps))
        elif planted == "after_talk":
            talk, word = tape.say(self._take(self._adults), _REPLY), self._take(self._childs)
            tape.note(word.text, planted, self._child_says(word, gaps), talk)
        elif both or planted in ("told", "tried_told"):
            word, tried = both[1] if both else self._take(self._adults), None
            if planted.startswith("tried"):
                half = both[0] if both and both[0].can_be_cut else self._take(self._childs)
                tape.tries.append(tried := tape.attempt(half, sounded=False))
            tape.pause(_REPLY if tried else _STALL)
            tape.note(word.text, planted, tape.say(word, _REPLY if both else gaps), tried)
            if both:
                self._child_says(both[0], gaps)
        else:
            tape.read(self._take(self._childs), "none", gaps)

    def talk(self) -> Span:
        """Add a sentence of the adult's that is not in the text."""
        spans = self.tape.talk(next(self.sentences))
        return spans[0][0], spans[-1][1]

    def child_reads(self, sentence: Sentence, helped: Planted | None = None, talk: Span | None = None) -> None:
        """Add a sentence of the child's, after the adult's `talk`, or with one more word that is `helped`."""
        tape = self.tape
        place = tape.rng.integers(1, max(len(sentence), 2))
        for number, word in enumerate(sentence):
            if helped and number == place:
                tape.pause(_REPLY)
                self.item(helped, _REPLY)
            if talk and not number and word.is_well_read:
                tape.tries.append(said := tape.say(word))
                tape.note(word.text, "after_talk", said, talk)
            else:
                tape.read(word)
        tape.end_line()

    def adult_reads(self) -> None:
        for word in next(self.sentences):
            self.tape.note(word.text, "adult_read", self.tape.say(word))
        self.tape.end_line()


def _helped_list(pair: _Pair) -> None:
    plan: list[Planted] = [*_HELPED_ITEMS]
    plan += ["none"] * _OWN_ITEMS
    for number in pair.tape.rng.permutation(len(plan)):
        pair.item(plan[number], _BETWEEN_ITEMS)
        pair.tape.end_line()


def _helped_passage(pair: _Pair) -> None:
    """The adult talks before and after, reads one sentence, which may be the first, and supplies two words."""
    rng, talk = pair.tape.rng, pair.talk()
    helps: list[Planted | None] = [None, *(_HELPED_ITEMS[first + rng.integers(2)] for first in (0, 2))]
    hers = rng.integers(len(helps))
    for number, helped in enumerate(helps):
        if number == hers:
            pair.adult_reads()
        pair.child_reads(next(pair.stock.own), helped, talk if hers and not number else None)
    pair.child_reads(next(pair.stock.own))
    pair.talk()
    pair.tape.write(pair.stock.lines(int(rng.integers(2)) * 10))


def _list_alone(pair: _Pair) -> None:
    for _ in range(2 * _OWN_ITEMS):
        pair.item("none", _BETWEEN_ITEMS)
        pair.tape.end_line()


def _passage_alone(pair: _Pair) -> None:
    readings.fluent(pair.tape, pair.stock, words=25)


def _weak_alone(pair: _Pair) -> None:
    readings.weak(pair.tape, pair.stock, words=12, share=0.6, halting=True)


def splice_helped(
    turn: int, children: Sequence[Child], women: Sequence[Child], men: Sequence[Child], planter: Planter
) -> Iterator[Helped]:
    """Yield the sessions of one child. The adults take turns, and the other children lend their sentences as texts."""
    child, woman, man = children[turn], women[turn % len(women)], men[turn % len(men)]
    foreign = [[word.text for word in each] for each in children[turn - 1].sentences]
    other_woman = women[(turn + 1 + turn // len(women)) % len(women)]
    splice = partial(_session, child.name, foreign, planter)

    for style, adult in (("woman", woman), ("raised", other_woman), ("man", man)):
        rest = Child(adult.name, adult.sentences[_SAMPLE:], adult.grains)
        helper = beside(child, with_raised_pitch(rest) if style == "raised" else rest)
        if style != "man" or turn % 2:
            yield splice("list", style, _helped_list, child, helper, adult)
        if style == "woman" or (style == "man") != bool(turn % 2):
            yield splice("passage", style, _helped_passage, child, helper, adult)
    for kind, read in (("list", _list_alone), ("passage", _passage_alone), ("weak", _weak_alone)):
        yield splice(kind, "alone", read, child, woman, woman)
    learners = [*women, *men]
    kind, read = ("list", _list_alone) if turn % 2 else ("passage", _passage_alone)
    yield splice(kind, "learner", read, learners[(turn + 1) % len(learners)], woman, woman)


def _session(
    name: str,
    foreign: Sequence[Sequence[str]],
    planter: Planter,
    kind: str,
    style: str,
    splice: Callable[[_Pair], None],
    reader: Child,
    helper: Child,
    sampled: Child,
) -> Helped:
    key = f"{name}-{kind}-{style}"
    rng = np.random.default_rng(zlib.crc32(key.encode()))
    tape = Tape(reader, planter, rng)
    splice(_Pair(tape, readings.Stock(iter(reader.best_first(rng)), cycle(foreign), ()), helper))
    truth = counted_truth(Session(key, name, kind, style, "mark", "list" if kind == "list" else None), tape)
    sample = np.concatenate([words[0].source for words in beside(reader, sampled, _SAMPLE).sentences])
    return Helped(truth, *(in_a_room(each, tape.speech_level(), rng) for each in (tape.samples(), sample)))
