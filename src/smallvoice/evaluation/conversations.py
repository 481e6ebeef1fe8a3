"""Conversations that are spliced from a set's children and adults, for the task `diarize`."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smallvoice.data.dataset import Utterance
from smallvoice.frontend.cycles import find_cycles
from smallvoice.voices.features import RATE
from smallvoice.voices.training.conversations import Conversation, recorded, spliced, synthetic_room, turn_seconds
from smallvoice.voices.training.speech import Speech, speech_in

CHILD, ADULT = 0, 1  # their tracks
_TURNS, _SENTENCES, _SAMPLED = 24, 10, 4
_LONGEST = 10.0  # seconds of a sentence
_RAISED = (1.2, 1.6)  # factors on a lively woman's pitch
_QUIET_DB, _ROOM_DB = 40, 20  # signal to noise


class Scene(NamedTuple):
    kind: str
    conversation: Conversation
    sound: np.ndarray
    sample: np.ndarray | None = None  # of the adult, from other sentences and another room


def sentences_of(utterances: Sequence[Utterance]) -> list[Speech]:
    return [speech for u in utterances if (speech := speech_in(u.samples(RATE)))]


def _lively(speech: Speech, rng: np.random.Generator) -> Speech:
    cycles = find_cycles(speech.samples, RATE)
    return speech.with_melody(cycles, rng.uniform(*_RAISED), 1.0, rng) if cycles else speech


def scenes(
    child: Sequence[Speech], woman: Sequence[Speech], man: Sequence[Speech], rng: np.random.Generator, *, is_alone: bool
) -> Iterator[Scene]:
    """Yield a child's scenes, or only the one without an adult. All but `woman` and `man` are in a room."""

    def parts(person: int, speech: Sequence[Speech], seconds: Sequence[float]) -> list[tuple[int, Speech]]:
        sentences = np.resize(rng.permutation(len(speech)), len(seconds)).tolist()
        return [(person, speech[n].part(length, rng)) for n, length in zip(sentences, seconds, strict=True)]

    def talk(person: int, speech: Sequence[Speech]) -> list[tuple[int, Speech]]:
        return parts(person, speech, [turn_seconds(rng) for _ in range(_TURNS // 2)])

    def scene(kind: str, turns: Sequence[tuple[int, Speech]], *, is_close: bool = False) -> Scene:
        conversation = spliced([turns[n] for n in rng.permutation(len(turns))], rng)
        room, snr_db = (None, _QUIET_DB) if is_close else (synthetic_room(rng), _ROOM_DB)
        return Scene(kind, conversation, recorded(conversation, room, snr_db, rng))

    yield scene("child_alone", parts(CHILD, child, [_LONGEST] * _SENTENCES))
    if is_alone:
        return
    apart = min(_SAMPLED, len(woman) // 2)
    sample = scene("", [(0, each) for each in woman[: apart or 1]]).sound
    plain, lively = woman[apart:], [_lively(each, rng) for each in woman[apart:][: _TURNS // 2]]
    yield scene("woman", talk(CHILD, child) + talk(ADULT, plain), is_close=True)
    if man:
        yield scene("man", talk(CHILD, child) + talk(ADULT, man), is_close=True)
    yield (mother := scene("lively", talk(CHILD, child) + talk(ADULT, lively)))
    yield mother._replace(kind="sampled", sample=sample)
    yield scene("adult_alone", talk(ADULT, plain) + talk(ADULT, lively))
