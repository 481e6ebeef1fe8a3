"""The corpus of `combined`, with further sets that are derived from its own: smaller ones, and noisy ones.

A noisy set is for testing. Each of its speakers sits in one of the classroom-like rooms that no training is given.
"""

import zlib
from collections.abc import Container, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from smallvoice.audio.samples import FULL_SCALE, write_audio
from smallvoice.base.errors import InputError, unknown_name
from smallvoice.base.settings import Settings
from smallvoice.corpora import surroundings
from smallvoice.corpora.corpus import CorpusBase
from smallvoice.corpora.public_sounds import NOISES, PUBLIC_SOUNDS, ROOMS
from smallvoice.data.datadir import in_kaldi_order, read_data_dir, write_data_dir
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.evaluation.labels import read_labels, write_labels
from smallvoice.train.data.sound_store import SoundStore
from smallvoice.workflow.corpus import prepare_step
from smallvoice.workflow.corpus_scripts import load_corpus
from smallvoice.workflow.recipe import Name

RATE = 16000


class Derived(Settings):
    set: str
    every: int = Field(1, ge=1)  # so many speakers, one is kept
    talkers: int = Field(0, ge=0, le=20)  # other speakers of that set
    noise: bool = False
    below_db: float = Field(10.0, ge=-10, le=60)  # of all the talkers, and of the noise
    metres: float = Field(0.5, gt=0, le=10)  # from the speaker to the microphone

    @property
    def is_noisy(self) -> bool:
        return bool(self.talkers or self.noise)


class Corpus(CorpusBase):
    parts: dict[Name, dict[str, Any]]
    sets: dict[Name, list[str]]
    derived: dict[Name, Derived]
    dir: Path | None = None  # as in `combined`. It may also hold the rooms and the noises

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, derived in self.derived.items():
            if name in self.original.set_names:
                raise ValueError(f"derived.{name}: there is a set of that name; choose another")
            if derived.set not in self.original.set_names:
                raise ValueError(f"derived.{name}: {unknown_name('set', derived.set, self.original.set_names)}")
        return self

    @cached_property
    def original(self) -> CorpusBase:
        return load_corpus({"script": "combined", **self.model_dump(exclude={"derived"})})

    @property
    def set_names(self) -> tuple[str, ...]:
        return (*self.original.set_names, *self.derived)

    def present_sets(self) -> tuple[str, ...]:
        sets = self.original.present_sets()
        return (*sets, *(name for name, derived in self.derived.items() if derived.set in sets))

    def overlap(self, one: str, other: str) -> bool:
        origins = {name: derived.set for name, derived in self.derived.items()}
        return self.original.overlap(origins.get(one, one), origins.get(other, other))

    def sources(self) -> list[Path]:
        sounds = (path for each in PUBLIC_SOUNDS.values() for path in each.local_files(self.dir))
        return [*self.original.sources(), *sounds]

    def given_words(self) -> Container[str] | None:
        return self.original.given_words()

    def prepare(self, out: Path, workers: int) -> None:
        self.original.prepare(out, workers)
        for name in (name for name in self.present_sets() if name in self.derived):
            derived = self.derived[name]
            whole = read_data_dir(out / derived.set)
            kept = [u for own in list(whole.by_speaker().values())[:: derived.every] for u in own]
            if derived.is_noisy:
                kept = list(self._noisy(derived, kept, whole, out / "wav" / name, out.parent / "downloads"))
            write_data_dir(out / name, in_kaldi_order(replace(whole, utterances=tuple(kept))))
            write_labels(out / name, read_labels(out / derived.set).of(kept))

    def _noisy(
        self, derived: Derived, kept: list[Utterance], whole: DataSet, folder: Path, downloads: Path
    ) -> Iterator[Utterance]:
        """Write the utterances as they are heard. What a speaker gets does not depend on who else is kept."""
        responses = PUBLIC_SOUNDS[ROOMS].files("test", self.dir, downloads)
        rooms = [room for path in responses if (room := surroundings.read_room(path, RATE)).is_like_classroom]
        if not rooms:
            raise InputError(f"{responses[0].parent}: no room of the test half is like a classroom; copy them all")
        files = PUBLIC_SOUNDS[NOISES].files("test", self.dir, downloads) if derived.noise else []
        noises, store = [surroundings.read_sound(path, RATE) for path in files], SoundStore(whole)
        for speaker, own in DataSet(tuple(kept)).by_speaker().items():
            rng = np.random.default_rng(zlib.crc32(speaker.encode()))
            room = rooms[rng.integers(len(rooms))]
            talkers = store.talkers(derived.talkers, speaker, RATE, rng) if derived.talkers else []
            for u in own:
                heard = surroundings.in_room(u.samples(RATE), room, derived.metres)
                others = [surroundings.chatter(talkers, len(heard), room, rng)] if talkers else []
                others += [surroundings.drawn_sound(noises, len(heard), rng)] if noises else []
                heard = surroundings.with_sounds(heard, [(each, derived.below_db) for each in others])
                headroom = 0.9 * FULL_SCALE / np.abs(heard).max(initial=0.9 * FULL_SCALE)
                write_audio(path := folder / f"{u.id}.wav", headroom * heard, RATE)
                yield Utterance(u.id, u.speaker, path, u.text)


if __name__ == "__main__":
    prepare_step(Corpus, __doc__)
