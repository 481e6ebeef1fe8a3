"""The rooms, noises and other talkers that augmented copies are drawn from."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from smallvoice.audio.samples import resample
from smallvoice.base.errors import InputError
from smallvoice.corpora.public_sounds import KEPT_RATE, PUBLIC_SOUNDS
from smallvoice.corpora.surroundings import Room, measured_room, read_sound, sound_files
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.io.archive import Archive

_PIECE_SECONDS = 10  # a longer noise is cut up, so that each part of it is drawn as often as a short one
_TALK_SECONDS = 10  # at least so much is read of each talker, if they have that


@dataclass(frozen=True, eq=False)
class SoundStore:
    """A source is a path, or the name of a public collection. Each is read once, on its first use."""

    speech: DataSet = field(default_factory=lambda: DataSet(()))
    archives: Mapping[str, Path] = field(default_factory=dict)  # of the public collections' training halves, by name
    _rooms: dict[tuple[str, int], list[Room]] = field(default_factory=dict, init=False)
    _noises: dict[tuple[str, int], list[np.ndarray]] = field(default_factory=dict, init=False)

    def _sounds(self, source: str, rate: int) -> Iterator[tuple[Path, np.ndarray]]:
        if source not in PUBLIC_SOUNDS:
            return ((path, read_sound(path, rate)) for path in sound_files(Path(source)))
        if source not in self.archives:
            raise InputError(f"a copy needs the sounds of {source}; give their archive with --sounds")
        archive = Archive(self.archives[source])
        return ((Path(source, key), resample(archive[key][0], KEPT_RATE, rate)) for key in archive.keys())  # noqa: SIM118

    def rooms(self, source: str, rate: int, decay: tuple[float, float] | None) -> list[Room]:
        """Return the rooms whose RT60 lies in that range, or all."""
        if (source, rate) not in self._rooms:
            self._rooms[source, rate] = [measured_room(*each, rate) for each in self._sounds(source, rate)]
        rooms = self._rooms[source, rate]
        if not (fitting := [room for room in rooms if not decay or decay[0] <= room.decay <= decay[1]]):
            decays = [room.decay for room in rooms]
            raise InputError(
                f"{source}: its rooms' RT60 runs from {min(decays):.2f} to {max(decays):.2f} s, and none lies in the "
                "copy's range; widen reverberation, or remove it"
            )
        return fitting

    def noises(self, source: str, rate: int) -> list[np.ndarray]:
        if (source, rate) not in self._noises:
            self._noises[source, rate] = [
                piece
                for _, sound in self._sounds(source, rate)
                for piece in np.array_split(sound, math.ceil(len(sound) / rate / _PIECE_SECONDS))
            ]
        return self._noises[source, rate]

    @cached_property
    def _speakers(self) -> dict[str, list[Utterance]]:
        return self.speech.by_speaker()

    def talkers(self, count: int, apart_from: str, rate: int, rng: np.random.Generator) -> list[list[np.ndarray]]:
        """Draw some utterances of each of so many other speakers. One is drawn twice only if there are too few."""
        if not (others := [own for name, own in self._speakers.items() if name != apart_from]):
            raise InputError(
                f"augmentation: '{apart_from}' is the only speaker to learn from, so no others can talk; remove "
                "talkers, or give a recording of other voices as noise"
            )
        talkers = []
        for number in rng.choice(len(others), count, replace=count > len(others)):
            talkers.append(said := list[np.ndarray]())
            for place in rng.permutation(len(others[number])):
                said.append(others[number][place].samples(rate))
                if sum(map(len, said)) >= _TALK_SECONDS * rate:
                    break
        return talkers


NO_SOUNDS = SoundStore()  # for copies that are all synthetic
