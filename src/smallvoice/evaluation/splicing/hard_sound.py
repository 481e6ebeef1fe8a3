"""A child's readings under each fault of sound. Every condition has the same readings, so the figures are paired."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from smallvoice.audio.samples import FULL_SCALE
from smallvoice.base.errors import InputError
from smallvoice.corpora.surroundings import (
    CLASSROOM_DECAY,
    Half,
    Room,
    chatter,
    drawn_sound,
    in_room,
    mixed,
    read_noises,
    read_rooms,
)
from smallvoice.evaluation.miscues import Planter
from smallvoice.evaluation.splicing import readings
from smallvoice.evaluation.splicing.material import RATE, Child, Word
from smallvoice.evaluation.splicing.sessions import Plan, splice_child
from smallvoice.evaluation.splicing.tape import Tape
from smallvoice.evaluation.splicing.truth import Truth
from smallvoice.quality.faults import CLIPPED, ECHOING, NARROW, NOISY, OTHER_VOICES
from smallvoice.train.data.degradation import telephone_band


class Condition(NamedTuple):
    fault: str | None = None  # as it should be named
    metres: float | None = None  # from the child, if she is put into a room
    added: int | Literal["crowd", "noise"] = 0  # so many talkers, or a recording


CONDITIONS = {
    "clean": Condition(),
    "six_voices": Condition(OTHER_VOICES, 0.5, 6),
    "one_voice": Condition(OTHER_VOICES, 0.5, 1),
    "six_voices_far": Condition(OTHER_VOICES, 1.5, 6),
    "one_voice_far": Condition(OTHER_VOICES, 1.5, 1),
    "crowd": Condition(OTHER_VOICES, 0.5, "crowd"),
    "noise": Condition(NOISY, 0.5, "noise"),
    "echo": Condition(ECHOING, 3.0),
    "clipped": Condition(CLIPPED),
    "telephone": Condition(NARROW),
}
MARKED = ("slipping", "weak")  # the kinds of reading that every condition has
_NEAR = Condition(metres=0.5)  # in a quiet classroom
_BARE_DECAY = (0.6, 2.0)  # seconds: the decay of a room that echoes
_BELOW = 10.0  # dB
_CLIPPED_SHARE = 0.03

Talker = Sequence[np.ndarray]  # utterances


@dataclass(frozen=True)
class Surroundings:
    rooms: Sequence[Room]
    noise: Sequence[np.ndarray]
    crowd: Sequence[np.ndarray]
    adults: Sequence[Talker] = ()


def read_surroundings(rooms: Path | None, noises: Path | None, crowd: Path | None) -> list[Surroundings]:
    """Return the surroundings for tuning, which are those that models may learn from, and then those for testing."""
    if not (rooms and noises and crowd):
        raise InputError(
            "poor sound needs impulse responses, ESC's clips and the recording of a crowd; "
            "give --set corpus.rooms=DIR --set corpus.noises=DIR --set corpus.crowd=FILE"
        )
    halves: tuple[Half, ...] = ("train", "test")
    found = [
        Surroundings(read_rooms(rooms, RATE, half), read_noises(noises, RATE, half), read_noises(crowd, RATE))
        for half in halves
    ]
    if not all(each.noise for each in found):
        raise InputError(f"{noises}: it lacks an odd or an even fold of ESC; give a folder with clips of both")
    return found


def _under(
    condition: Condition, samples: np.ndarray, around: Surroundings, others: Sequence[Child], rng: np.random.Generator
) -> np.ndarray:
    fault, metres, added = condition
    if fault == CLIPPED:  # the file's full scale does it
        return samples * FULL_SCALE / np.quantile(np.abs(samples), 1 - _CLIPPED_SHARE)
    if fault == NARROW:
        samples = telephone_band([samples], RATE, rng)[0]
    if metres:
        least, most = _BARE_DECAY if fault == ECHOING else CLASSROOM_DECAY
        if not (rooms := [each for each in around.rooms if least <= each.decay <= most]):
            raise InputError(f"corpus.rooms: one half has no room that decays in {least} to {most} s; add more rooms")
        samples = in_room(samples, room := rooms[rng.integers(len(rooms))], metres)
        if isinstance(added, str):
            samples = mixed(samples, drawn_sound(getattr(around, added), len(samples), rng), _BELOW)
        elif added:
            people = [*around.adults, *([words[0].source for words in child.sentences] for child in others)]
            talkers = [people[n] for n in rng.permutation(len(people))[:added]]
            samples = mixed(samples, chatter(talkers, len(samples), room, rng), _BELOW)
    return samples / max(np.abs(samples).max() / (0.9 * FULL_SCALE), 1)


def _taking_turns(tape: Tape, stock: readings.Stock, *, adults: Sequence[Talker]) -> None:
    """Read, while an adult says a sentence after every second line: up to 10 dB more softly, or 5 dB more loudly."""
    adult, gain = adults[int(tape.rng.integers(len(adults)))], 10 ** (tape.rng.uniform(-10, 5) / 20)
    for number, sentence in enumerate(stock.sentences(30)):
        for word in sentence:
            tape.read(word)
        tape.end_line()
        if number % 2:
            said = adult[int(tape.rng.integers(len(adult)))]
            tape.talk([Word("", 0, said * gain * sentence[0].source.std() / said.std(), *[(0, len(said))] * 2)])


def splice_under(
    turn: int, condition: str, children: Sequence[Child], planter: Planter, around: Surroundings
) -> Iterator[tuple[Truth, np.ndarray]]:
    """Yield one child's sessions. The clean ones include further readers, who must not be taken for poor sound."""
    splices: dict[str, Callable[[Tape, readings.Stock], None]] = {
        "slipping": partial(readings.weak, words=45, share=0.9, halting=False),
        "weak": partial(readings.weak, words=20, share=0.5, halting=False),
    }
    if condition == "clean":
        splices |= {
            "halting": partial(readings.weak, words=20, share=0.3, halting=True),
            "stuck": partial(readings.stuck, tries=2),
            "turns": partial(_taking_turns, adults=around.adults),
            "near": partial(readings.fluent, words=30),
        }
    plans, others = (
        [Plan(kind, "sound", splice) for kind, splice in splices.items()],
        [*children[:turn], *children[turn + 1 :]],
    )
    for truth, samples in splice_child(turn, children, planter, plans):
        rng = np.random.default_rng(zlib.crc32(f"room of {truth.session.id}".encode()))
        own = _NEAR if truth.session.kind == "near" else CONDITIONS[condition]
        session = replace(truth.session, id=f"{truth.session.child}-{truth.session.kind}-{condition}", style=condition)
        yield truth._replace(session=session), _under(own, samples.astype(np.float32), around, others, rng)
