"""The rules of marking, from what was said to verdicts and figures, as tables of planted readings.

The text is the alphabet, in sentences of five words. In a reading, each of these follows the one before:

    a     that word, read well, in 0.5 s          A    a wrong word in its place       A!   that, squeezed into 20 ms
    ~2    2 s of other speech                     _2   a pause of 2 s                  a-e  the words from a to e
    /     0.5 s of the next word's first sounds
    @a    an adult says that word                 @2   2 s of her other talk

The clock's own cases are in counting_cases.yaml, which the page is tested on too.
"""

from dataclasses import replace
from string import ascii_lowercase as ALPHABET

import numpy as np
import pytest

from smallvoice.io.textgrid import Interval
from smallvoice.reading.attempts import Aside, Attempt, Reading, stand_in
from smallvoice.reading.counting import count
from smallvoice.reading.course import trace
from smallvoice.reading.marks import Rules
from smallvoice.reading.refusals import NO_MATCH, NO_PHONES, NO_SPEECH, POOR_SOUND
from smallvoice.reading.scores import scored_for_reader
from smallvoice.reading.sound import NO_VOICE, NOISY, SILENT, sound_of
from smallvoice.reading.texts import Text
from smallvoice.reading.verdicts import judge

SIGNS = {"correct": "c", "substituted": "s", "skipped": "-", "not_reached": "", "inserted": "+", "repeated": "r"}
REASONS = {"hesitated": "h", "out_of_order": "o", "told": "t"}


def attempt(token, start, score, seconds=0.5):
    edges = np.linspace(start, start + seconds, 4)
    return Attempt(token, [Interval(*edges[n : n + 2], "AA") for n in range(3)], ["A"] * 3, np.zeros(0), score)


class Planted:
    """A reading, which is also the ear that knows where its false starts are."""

    def __init__(self, said):
        self.attempts, self.asides, self.false_starts, self.now = [], [], set(), 0.0
        self.turns = []
        for event in said.split():
            if event[0] == "@":
                self._adult_says(event[1:])
                continue
            token = ALPHABET.find(event[0].lower())
            seconds = float(event[1:]) if event[0] in "~_" else 0.5
            if event[0] in "~/":
                self.asides.append(Aside(self.now, self.now + seconds))
                self.false_starts |= {self.now} if event == "/" else set()
            elif event.isupper():
                wrong = (
                    attempt(token, self.now, 0.01, 0.02) if "!" in event else stand_in(token, self.now, self.now + 0.5)
                )
                self.attempts.append(wrong)
            elif event.islower():
                tokens = range(token, ALPHABET.find(event[-1]) + 1)
                self.attempts += [attempt(each, self.now + 0.5 * n, 0.99) for n, each in enumerate(tokens)]
                seconds *= len(tokens)
            self.now += seconds

    def _adult_says(self, what):
        tokens = range(ALPHABET.find(what[0]), ALPHABET.find(what[-1]) + 1) if what[0].isalpha() else ()
        self.attempts += [attempt(t, self.now + 0.5 * n, 0.99)._replace(is_told=True) for n, t in enumerate(tokens)]
        self.turns.append(Aside(self.now, self.now + (0.5 * len(tokens) or float(what))))
        self.now = self.turns[-1].end

    def words(self, start, end):
        return "?"

    def stir(self, start, end):
        return None

    def sounds(self, start, end, token):
        return ("false_start", "/AA/") if start in self.false_starts else None


def marked(said, length=26, sound="ok", text=None, title=0, **rules):
    planted, rules = Planted(said), Rules(**rules)
    text = text or Text(ALPHABET[:length], (), range(length), [1] * length, 5, range(5, length, 5), title)
    course = trace(Reading(planted.attempts, planted.asides, np.zeros(0)), text, planted.sounds, is_list=rules.is_list)
    return count(replace(judge(course, text, rules, sound, planted, planted.turns), duration=planted.now))


def signs(marks):
    return "".join(REASONS.get(w.reason) or "@" * (w.voice == "adult") or SIGNS[w.verdict] for w in marks.words)


@pytest.mark.parametrize(
    ("said", "expected", "seconds"),
    [
        ("a-e", "ccccc", 2.5),
        ("a B c-e", "csccc", 2.5),
        ("a c-e", "c-ccc", 2),
        ("a B! c-e", "c-ccc", 2.5),  # a squeezed word was not said
        ("a b ~0.5 c-e", "cc+ccc", 3),
        ("a ~0.5 c-e", "csccc", 2.5),  # other speech where a word is missing was said in its place
        ("a b ~1 e-g", "ccssccc", 3.5),
        ("a-c ~9 e-j", "ccc-+cccccc", 13.5),  # unless it is far too long
        ("a b b c-e", "ccrccc", 3),
        ("a B b c-e", "c+cccc", 3),  # a self-correction
        ("a b B c-e", "cc+ccc", 3),  # a right word stays right
        ("a b _9 c-e", "ccccc", 11.5),  # a pause is no error
        ("a B c-e _9 b", "c+cccc", 12),  # nor is a late correction
        # The clock starts at the first try.
        ("~4 _1 a-e", "+ccccc", 2.5),
        ("~0.5 _1 a-e", "+ccccc", 2.5),
        ("/ _1 a-e", "+ccccc", 4),
        ("/ _4 a-e", "+ccccc", 7),
        ("A _4 b-e", "scccc", 6.5),
        ("~2.5 _1.5 f-o", "sssss" + "c" * 10, 9),
        ("~1.5 _3 f-o", "-----+" + "c" * 10, 5),
        ("A B c-g", "ssccccc", 3.5),
        ("~5 _2 ~1 c-g", "+ssccccc", 3.5),
        ("a-e _1 a-j", "cccccrrrrrccccc", 8.5),
        # Words out of order are errors.
        ("a c b d e", "coocc", 2.5),
        ("a-e k-o f-j p", "c" * 10 + "ooooo" + "c", 8),
        ("a c b c d e", "ccc" + "rcc", 3),  # but a left-out word may be put right
        # A jump needs evidence in proportion to its length.
        ("a-e i", "ccccc---c", 3),
        ("a-g w", "cccccccs", 4),
        ("a-c _1 x y", "cccss", 3.5),
        ("a-e u-y", "ccccc" + "-" * 15 + "ccccc", 5),
        ("a-c t e-g", "cccsccc", 3.5),  # a wrong word that stands elsewhere in the text
        # The reading ends at the last word attempted, rightly or wrongly.
        ("a-g H I", "cccccccss", 4.5),
        ("a-g ~2", "cccccccssss", 5.5),
        ("a-g _1.5 H", "cccccccs", 5.5),
        ("a-g _4 H _4 I _4 J", "cccccccsss", 17),
        ("a-g _11 ~0.5", "ccccccc+", 3.5),
        ("a-g _1 / _1 / _1 /", "ccccccc++s", 8),  # several starts at a word are one error
        ("a-t _0.5 ~3", "c" * 20 + "s" * 6, 13.5),  # a whole wrong sentence, if it ends the text
        ("a _1 b _1 C _1 d _1 " + " _1 ".join("EFGHIJKLMNO"), "ccsc" + "s" * 11, 21.5),  # word by word, any number
        # Talk after it moves nothing.
        ("a-j _1.5 ~2", "c" * 10 + "+", 5),
        ("a-g _1.5 ~15", "c" * 7 + "+", 3.5),
        ("a-g H _1.5 ~15", "c" * 7 + "s+", 4),
        ("a-u _2 ~2.5", "c" * 21 + "+", 10.5),
        ("a-e _1 F G h-l _1 M N o-t _2 ~5", "cccccsscccccsscccccc+", 12),
        ("a-j _1 p-t _2 ~5", "c" * 10 + "-----ccccc+", 8.5),
        ("a-z ~2", "c" * 26 + "+", 13),
        ("a-j _2 k ~12", "c" * 10 + "++", 5),  # though it begins like the next sentence
        ("a-j _2 ~2 p-t ~12", "c" * 10 + "+" * 7, 5),  # or quotes one
        ("a-j _2 k-o _2 ~12", "c" * 15 + "+", 9.5),  # but a sentence that follows on was read
        ("a-j _2 ~2 k-t", "c" * 10 + "+" + "c" * 10, 14),  # and so was one after an interruption
        ("a B c-z _1 c-h b", "cs" + "c" * 24 + "r" * 7, 13),  # a second reading mends nothing
        ("a B c-z _2 a-z", "cs" + "c" * 24 + "r" * 26, 13),
        # A word that an adult says first was told.
        ("a b _2 @c d e", "cctcc", 4.5),
        ("a b _2 @c c d e", "cctrcc", 5),  # though the child echoes it
        ("a b C @c c d e", "cc+trcc", 3.5),
        ("a b c @c d e", "ccc@cc", 3),  # but not if she had it right
        ("a b @b-c d e", "cc@tcc", 3),
        ("a B c @b b d e", "c+tcrcc", 3.5),  # an echo is no self-correction
        ("a c @b d e", "ctccc", 2.5),
        ("a-e @f-j k-o", "ccccctttttccccc", 7.5),
        ("@a-e a-j", "tttttrrrrrccccc", 5),
        # The adult neither starts nor stops the clock.
        ("@a _2 b-e", "tcccc", 2),
        ("/ _2 @a b-e", "+tcccc", 5),
        ("a-d _3 @e", "cccct", 2),
        ("@0.5 b-e", "-@cccc", 2),
        ("a-g @0.5", "ccccccc@", 3.5),  # nor is her talk a wrong word
    ],
)
def test_verdicts_and_time(said, expected, seconds):
    marks = marked(said)
    assert (signs(marks), marks.seconds) == (expected, pytest.approx(seconds))
    assert (marks.attempted, marks.correct) == (
        len(expected.replace("+", "").replace("r", "").replace("@", "")),
        expected.count("c"),
    )


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        ("a b _2.9 c-e", "ccccc"),
        ("a b _3.1 c-e", "cchcc"),
        ("_9 a-e", "ccccc"),
        ("a b _3.1 C _1 d e", "ccscc"),  # each word has its own 3 s
        ("a b C _2.9 c d e", "cc+ccc"),
        ("a b C _3.1 c d e", "cc+hcc"),
        ("a b _2 ~0.5 _2 c-e", "cc+ccc"),  # a wrong word in time, put right in time
        ("a b ~3.5 c-e", "cc+hcc"),
        ("a B c-e _9 b", "chcccr"),
        ("a-d _2 c d _2 e", "ccccrrc"),  # going back is no hesitation
        ("a b _3.5 @c _1 d e", "cctcc"),  # the next word is due when the adult has spoken
        ("a b _1 @4 _1 c-e", "cc@ccc"),  # and the child may let her speak
        ("a b _3.5 @1 c-e", "cc@hcc"),
    ],
)
def test_a_probe_allows_three_seconds(said, expected):
    assert signs(marked(said, 5, probe=True)) == expected


@pytest.mark.parametrize(("title", "expected", "seconds"), [(0, "cccrrrcc", 6), (3, "+++ccccc", 2.5)])
def test_a_title_that_begins_like_the_text_starts_no_clock(title, expected, seconds):
    marks = marked("a-c _2 a-e", title=title)
    assert (signs(marks), marks.seconds) == (expected, pytest.approx(seconds))


def test_talk_after_a_list_is_no_item():
    assert signs(marked("a _1 B _1 c _4 ~0.6 _2 ~2", is_list=True)) == "cscs+"
    assert signs(marked("a _1 b _1 C D", is_list=True)) == "ccs"  # one burst is one item


@pytest.mark.parametrize(("weight", "figures"), [(1, (3, 2)), (2, (4, 3))])
def test_a_word_of_two_tokens_needs_both_and_a_dash_is_no_word(weight, figures):
    marks = marked("a b C d", text=Text(["a", "—", "b-c", "d"], (), [0, 2, 2, 3], [1, 0, weight, 1]))
    assert (signs(marks), marks.attempted, marks.correct) == ("ccsc", *figures)


WEAK = "a B C d E F G h I J k L M N o P Q r S T"


@pytest.mark.parametrize(
    ("said", "options", "problem"),
    [
        (WEAK, {}, None),
        ("a b _40", {}, None),  # stuck at once
        ("~3 h ~4 c ~2 r ~5 d ~3", {}, NO_MATCH),  # the same few words, in no order
        ("a ~4 d ~4 h ~4 k ~4 o", {}, NO_MATCH),  # or in order, with too much speech between them
        ("A B C D E", {}, NO_MATCH),
        ("_4 a _4", {}, NO_MATCH),  # a knock
        ("a b", {"sound": SILENT}, NO_SPEECH),
        ("~1", {"length": 0}, NO_PHONES),
        ("A", {"length": 1}, None),
        ("~0.5", {"length": 1}, None),
        ("A _1 B _1 C _1 D _1 E", {"is_list": True}, None),
        ("_5", {"length": 1}, NO_SPEECH),
        ("~0.5", {"length": 1, "sound": SILENT}, NO_SPEECH),
        ("~0.5", {"length": 1, "sound": NO_VOICE}, POOR_SOUND),
        (WEAK, {"sound": NOISY}, POOR_SOUND),
        ("a-j K l-t", {"sound": NOISY}, None),  # noise makes no high mark
    ],
)
def test_what_gets_no_mark(said, options, problem):
    marks = marked(said, **options)
    assert (marks.problem, marks.wcpm is None, marks.record.sound) == (
        problem,
        bool(problem),
        options.get("sound", "ok"),
    )


def test_a_doubtful_word_is_credited_to_an_accurate_reader_and_not_to_a_weak_one():
    def doubtful_among(others):
        return scored_for_reader([attempt(0, 0, 0.6), *(attempt(1, 1, each) for each in others)])[0].score

    assert doubtful_among([0.99] * 20) == pytest.approx(0.6) and doubtful_among([0.99, 0.01] * 10) < 0.5


@pytest.mark.parametrize(
    ("voice", "hiss", "floor", "expected"),
    [
        (3000, 0, 30, "ok"),
        (100, 0, 1, "ok"),  # quiet, but clear
        (3000, 0, 1000, NOISY),
        (0, 0, 1000, NOISY),
        (0, 3000, 30, NO_VOICE),
        (0, 0, 30, SILENT),
        (0, 0, 0, SILENT),
    ],
)
def test_what_is_wrong_with_planted_sound(rng, voice, hiss, floor, expected):
    samples, time = rng.normal(0, floor, 4 * 16000), np.arange(8000) / 16000
    samples[16000:24000] += voice * np.sign(np.sin(2 * np.pi * 250 * time)) + rng.normal(0, hiss, 8000)
    assert sound_of(samples.astype(np.float32), 16000) == expected
