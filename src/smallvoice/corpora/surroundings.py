"""Put speech into a measured room, among other talkers and recorded noise. It keeps its length and its times."""

import re
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import scipy  # its modules load on first use, which most runs and trainings never come to

from smallvoice.audio.samples import is_recording, read_audio
from smallvoice.base.errors import InputError
from smallvoice.data.folder import visible_files

Half = Literal["train", "test"]
CLASSROOM_DECAY = (0.3, 1.0)  # seconds
TALKERS_METRES = (1.0, 6.0)
_CLASSROOM_VOLUME, _DIRECTIVITY = 200.0, 2.0  # cubic metres; that of a talker who faces the microphone
_ONSET = 0.25  # of a response's peak, which the direct sound is the first to reach
_DIRECT_SECONDS = 0.0025
_LONGEST = 2  # seconds of a response. What follows is mostly the noise of its recording.
_FOLD = re.compile(r"(\d)-\d+-")  # as the ESC data sets name their clips


class Room(NamedTuple):
    name: str
    decay: float  # RT60, in seconds
    reflections: np.ndarray  # the response from the direct sound on, but without that sound, at unit energy

    @property
    def is_like_classroom(self) -> bool:
        return CLASSROOM_DECAY[0] <= self.decay <= CLASSROOM_DECAY[1]

    def direct_gain(self, metres: float) -> float:
        """Return the amplitude of the direct sound against that of the reflections.

        They are equal at Sabine's critical distance. A response does not tell a room's size, so a classroom's is used.
        """
        return 0.057 * float(np.sqrt(_DIRECTIVITY * _CLASSROOM_VOLUME / self.decay)) / metres

    def response(self, metres: float) -> np.ndarray:
        """Return the impulse response at a distance from the talker. It has unit energy, and no delay."""
        response = self.reflections.copy()
        response[0] = self.direct_gain(metres)
        return response / np.linalg.norm(response)


def filtered(samples: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Convolve the samples with an impulse response, and cut the result to their length."""
    size = scipy.fft.next_fast_len(len(samples) + len(response), real=True)
    product = scipy.fft.rfft(samples, size) * scipy.fft.rfft(response.astype(np.float32), size)
    return scipy.fft.irfft(product, size)[: len(samples)]


def sound_files(source: Path) -> list[Path]:
    """List the recordings in a folder and below it. A recording stands for itself."""
    if not source.exists():
        raise InputError(f"{source}: no such file or folder; give a recording, or a folder of them")
    files = list(filter(is_recording, visible_files(source))) if source.is_dir() else [source]
    if not files:
        raise InputError(f"{source}: holds no recording; give a folder with WAV, FLAC or Ogg files")
    return files


def room_half(path: Path) -> Half:
    """Return the half that a response belongs to. It follows from the name of its folder, which is its building."""
    return "train" if zlib.crc32(path.parent.name.encode(errors="replace")) % 2 else "test"


def noise_half(path: Path) -> Half:
    """Return the half that a noise belongs to: the odd folds of ESC are for training, and all else is for testing."""
    return "train" if (fold := _FOLD.match(path.name)) and int(fold[1]) % 2 else "test"


def read_sound(path: Path, rate: int) -> np.ndarray:
    """Read a recording without the digital silence at its ends."""
    samples = read_audio(path, rate)
    if not len(loud := np.flatnonzero(np.abs(samples) > 1e-4 * np.abs(samples).max(initial=0))):
        raise InputError(f"{path}: is silent; remove it")
    return samples[loud[0] : loud[-1] + 1]


def measured_room(path: Path, samples: np.ndarray, rate: int) -> Room:
    """Take a file's samples as a response. Its decay is Schroeder's (1965), from 5 to 25 dB below the reflections."""
    reflections = samples[np.argmax(np.abs(samples) >= _ONSET * np.abs(samples).max()) :][: _LONGEST * rate].copy()
    reflections[: round(_DIRECT_SECONDS * rate)] = 0
    left = np.cumsum(np.square(reflections[::-1], dtype=float))[::-1]
    first, last, end = (int(np.sum(left > left[0] * 10 ** (-decibels / 10))) for decibels in (5, 25, 50))
    if first == last:
        raise InputError(f"{path}: has no echo that dies away, so it is no room's impulse response; remove it")
    return Room(path.stem, 3 * (last - first) / rate, reflections[:end] / np.float32(np.sqrt(left[0])))


def read_room(path: Path, rate: int) -> Room:
    return measured_room(path, read_sound(path, rate), rate)


def read_rooms(source: Path, rate: int, half: Half | None = None) -> list[Room]:
    return [read_room(path, rate) for path in sound_files(source) if half in (None, room_half(path))]


def read_noises(source: Path, rate: int, half: Half | None = None) -> list[np.ndarray]:
    return [read_sound(path, rate) for path in sound_files(source) if half in (None, noise_half(path))]


def in_room(speech: np.ndarray, room: Room, metres: float) -> np.ndarray:
    """Return close speech as it is heard at a distance, at about its old level."""
    return filtered(speech, room.response(metres))


def _unit(samples: np.ndarray) -> np.ndarray:
    return samples / np.float32(samples.std() + 1e-9) if len(samples) else samples


def drawn_sound(sounds: Sequence[np.ndarray], length: int, rng: np.random.Generator) -> np.ndarray:
    """Join sounds that are drawn at random, each at unit power, and from anywhere in the first, to so many samples."""
    sounds, parts = [each for each in sounds if len(each)], list[np.ndarray]()
    while sounds and sum(map(len, parts)) < length:
        sound = _unit(sounds[rng.integers(len(sounds))])
        parts.append(sound if parts else sound[rng.integers(len(sound)) :])
    return np.concatenate(parts)[:length] if parts else np.zeros(length, np.float32)


def chatter(
    talkers: Sequence[Sequence[np.ndarray]], length: int, room: Room | None, rng: np.random.Generator
) -> np.ndarray:
    """Return the sound of people who all talk at once, each at a distance of their own. Each is given as utterances."""
    voices = np.array([drawn_sound(utterances, length, rng) for utterances in talkers])
    metres = rng.uniform(*TALKERS_METRES, len(talkers))
    if room is None:
        return (1 / metres).astype(np.float32) @ voices
    gains = np.array([room.direct_gain(each) for each in metres], np.float32)
    return gains @ voices + filtered(voices.sum(axis=0), room.reflections)


def mixed(speech: np.ndarray, other: np.ndarray, below_db: float) -> np.ndarray:
    """Add a sound of the same length, with a mean power that lies so far below the speech's, pauses included."""
    return speech + _unit(other) * np.float32(speech.std() * 10 ** (-below_db / 20)) if len(speech) else speech


def with_sounds(speech: np.ndarray, sounds: Sequence[tuple[np.ndarray, float]]) -> np.ndarray:
    """Add several sounds, each so many dB below the speech alone. One that is shorter than the speech is repeated."""
    return speech + sum(mixed(speech, np.resize(sound, len(speech)), below_db) - speech for sound, below_db in sounds)
