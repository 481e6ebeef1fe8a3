"""Splice turns into a conversation, and record it with one microphone in one room."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from smallvoice.corpora.surroundings import Room, chatter, in_room, mixed
from smallvoice.frontend.pitch import FRAME_SECONDS
from smallvoice.train.data.degradation import background, room_response
from smallvoice.voices.features import RATE
from smallvoice.voices.training.speech import FRAME, Speech

NOBODY = -1
_LEVEL, _LEVEL_SPREAD = 2000.0, 3.0  # the mean amplitude of a turn; dB
_DECAY, _METRES = (0.2, 0.9), (0.2, 2.0)  # seconds; from a person to the microphone


class Conversation(NamedTuple):
    tracks: np.ndarray  # (people, samples), each as if from a close microphone
    talker: np.ndarray  # (frames,): the row of the person who speaks, or `NOBODY`
    turns: list[tuple[int, slice]]  # that row, and the frames


def turn_seconds(rng: np.random.Generator) -> float:
    """Draw the length of a turn. One in three is a single word."""
    return rng.uniform(0.25, 0.6) if rng.random() < 1 / 3 else rng.uniform(0.6, 4.0)


def spliced(turns: Iterable[tuple[int, Speech]], rng: np.random.Generator) -> Conversation:
    """Lay out turns, each with its person's number. A third of them follow the one before almost at once."""
    placed, end = [], 0
    for person, speech in turns:
        first = end + round((rng.uniform(0, 0.15) if rng.random() < 1 / 3 else rng.uniform(0.15, 1.2)) / FRAME_SECONDS)
        placed.append((person, slice(first, end := first + len(speech.is_speech)), speech))
    talker = np.full(end + round(0.5 / FRAME_SECONDS), NOBODY)
    tracks = np.zeros((1 + max(person for person, _, _ in placed), len(talker) * FRAME), np.float32)
    for person, frames, speech in placed:
        gain = _LEVEL * 10 ** (rng.normal(0, _LEVEL_SPREAD) / 20) / (speech.samples.std() + 1e-3)
        tracks[person, frames.start * FRAME : frames.stop * FRAME] = gain * speech.samples
        talker[frames] = np.where(speech.is_speech, person, NOBODY)
    return Conversation(tracks, talker, [each[:2] for each in placed])


def synthetic_room(rng: np.random.Generator) -> Room:
    reflections = room_response(decay := rng.uniform(*_DECAY), RATE, rng)
    reflections[0] = 0
    return Room("synthetic", decay, reflections / np.linalg.norm(reflections))


def recorded(
    conversation: Conversation,
    room: Room | None,
    snr_db: float,
    rng: np.random.Generator,
    others: Sequence[Sequence[np.ndarray]] = (),
) -> np.ndarray:
    """Return what the microphone hears. Each person has a distance and a level, and `others` talk behind them."""
    sound = np.zeros(conversation.tracks.shape[1], np.float32)
    for track in conversation.tracks:
        heard = in_room(track, room, np.exp(rng.uniform(*np.log(_METRES)))) if room else track
        sound += heard * np.float32(10 ** (rng.normal(0, _LEVEL_SPREAD) / 20))
    noise = np.resize(background(sound, RATE, rng), len(sound))
    if others:
        noise = mixed(chatter(others, len(sound), room, rng), noise, rng.uniform(0, 20))
    return mixed(sound, noise, snr_db)
