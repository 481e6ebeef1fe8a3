"""The sessions that each child gets. Each follows from its id, so that every run splices the same."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle, groupby, product
from typing import NamedTuple

import numpy as np

from smallvoice.evaluation.miscues import Planter
from smallvoice.evaluation.splicing import readings
from smallvoice.evaluation.splicing.material import Child
from smallvoice.evaluation.splicing.noises import NOISES
from smallvoice.evaluation.splicing.tape import Span, Tape
from smallvoice.evaluation.splicing.truth import Flag, Outcome, Session, TrueWord, Truth

_MINUTE = 60.0
_CARDS: dict[str, Flag | None] = {"a": None, "b": None, "c": "list", "d": "list"}


class Plan(NamedTuple):
    kind: str
    style: str
    splice: Callable[[Tape, readings.Stock], None]
    flag: Flag | None = None
    expected: Outcome = "mark"


def plans(turn: int) -> Iterator[Plan]:
    """Yield the plans for the child at this place in its set. The children take turns at the long and the rare."""
    yield Plan("fluent", "running", partial(readings.fluent, words=60))
    for number, (percent, style) in enumerate(product((30, 50), ("running", "halting"))):
        for words in (20, *{0: [50], 1: [100], 3: [50]}.get((number + turn) % 4, [])):
            splice = partial(readings.weak, words=words, share=percent / 100, halting=style == "halting")
            yield Plan(f"weak_{percent}", f"{style}_{words}", splice)
    yield from (Plan("stumbling", style, readings.stumbling) for style in "ab")
    tries = turn % 2 * (1 + turn // 2 % 3)
    yield Plan("stuck", f"tries_{tries}", partial(readings.stuck, tries=tries), "first_minute")
    yield Plan("restarted", "running", readings.restarted)
    for to_the_end, quoting in ((True, turn % 2 == 0), (False, turn % 2 == 1)):
        style = ("end" if to_the_end else "midway") + "_quoting" * quoting
        yield Plan("retold", style, partial(readings.retold, to_the_end=to_the_end, quoting=quoting))
    yield Plan("skipping", f"lines_{1 + turn % 2}", partial(readings.skipping, lines=1 + turn % 2))
    yield Plan("ending_badly", f"wrong_{1 + turn % 6}", partial(readings.ending_badly, wrong=1 + turn % 6))
    for wrong in (0, 3, 7):
        yield Plan("list", f"wrong_{wrong}", partial(readings.items, count=10, wrong=wrong), "list")
    for wrong, (name, flag) in product((0, 1), _CARDS.items()):
        yield Plan("card", f"wrong_{wrong}_{name}", partial(readings.items, count=1, wrong=wrong), flag)
    yield from _hard_to_judge(turn)


def _hard_to_judge(turn: int) -> Iterator[Plan]:
    noises = [NOISES[(turn + n) % len(NOISES)] for n in range(3)]
    for kind, snr in zip(noises, (0, 5, 15 + turn % 2 * 5), strict=True):
        splice = partial(readings.under_noise, kind=kind, snr=snr)
        if snr > 5:
            yield Plan("mild_noise", f"{kind}_{snr}", splice)
        else:
            yield Plan("loud_noise", f"{kind}_{snr}", splice, expected="poor sound")
    longer = ((100, 35), (50, 50), (50, 35), (35, 100 if turn % 8 == 3 else 35))[turn % 4]
    for style, words in zip(("running", "halting") * 2, (20, 20, *longer), strict=True):
        splice = partial(readings.other_passage, words=words, halting=style == "halting")
        yield Plan("other_passage", f"{style}_{words}", splice, expected="other text")
    yield from (Plan("noise", kind, partial(readings.no_speech, kind=kind), expected="poor sound") for kind in noises)
    yield Plan("silence", "room", partial(readings.no_speech, kind=None), expected="silence")


def splice_child(
    turn: int, children: Sequence[Child], planter: Planter, chosen: Sequence[Plan] = ()
) -> Iterator[tuple[Truth, np.ndarray]]:
    """Yield the sessions of one child. The others lend their sentences as texts, and their voices as babble."""
    child, others = children[turn], [*children[:turn], *children[turn + 1 :]]
    said = {tuple(word.text for word in sentence) for sentence in child.sentences}
    foreign = sorted({tuple(word.text for word in each) for other in others for each in other.sentences} - said)
    for plan in chosen or plans(turn):
        key = f"{child.name}-{plan.kind}-{plan.style}"
        rng = np.random.default_rng(zlib.crc32(key.encode()))
        lines = cycle([foreign[n] for n in rng.permutation(len(foreign))])
        plan.splice(tape := Tape(child, planter, rng), readings.Stock(iter(child.best_first(rng)), lines, others))
        session = Session(key, child.name, plan.kind, plan.style, plan.expected, plan.flag)
        yield counted_truth(session, tape), tape.samples()


def counted_truth(session: Session, tape: Tape) -> Truth:
    """Return the session with its figures, and its words as they are printed."""
    return _counted(session, _printed(tape.words, "" if session.kind in ("list", "card") else "."), tape.tries)


def _printed(words: Sequence[TrueWord], stop: str) -> list[TrueWord]:
    """Begin each line with a capital, and end it with `stop`."""
    lines = (" ".join(each.word for each in line) for _, line in groupby(words, lambda each: each.line))
    printed = (word for line in lines for word in (line.capitalize() + stop).split())
    return [replace(each, word=word) for each, word in zip(words, printed, strict=True)]


def _counted(session: Session, words: Sequence[TrueWord], tries: Sequence[Span]) -> Truth:
    """Count from the first try to the last. Nobody could tell omissions after that from words that were not reached."""
    if not tries:
        return Truth(session, words)
    count = max(n + 1 for n, word in enumerate(words) if word.end or word.miscue_end)
    seconds = _MINUTE if session.flag == "first_minute" else tries[-1][1] - tries[0][0]
    correct = sum(word.right for word in words)
    wcpm = round(_MINUTE * correct / seconds, 2)
    session = replace(session, words=count, correct=correct, seconds=round(seconds, 3), wcpm=wcpm)
    return Truth(session, [*words[:count], *(replace(each, planted="not_reached") for each in words[count:])])
