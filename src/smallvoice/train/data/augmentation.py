"""Augment the training speech with altered copies, each of which counts as another speaker."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from smallvoice.base.settings import Settings
from smallvoice.corpora import surroundings
from smallvoice.corpora.public_sounds import NOISES, PUBLIC_SOUNDS, ROOMS
from smallvoice.frontend.settings import HIGHEST_WARP, LOWEST_WARP, Adjustment
from smallvoice.train.data import degradation
from smallvoice.train.data.sound_store import NO_SOUNDS, SoundStore

T = TypeVar("T")
_BED_SECONDS = 20  # of other talkers, who are then repeated


def _check_range(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError("the first number lies above the second; swap them")
    return ends


def _unrecorded(default: T, **limits: Any) -> T:
    """Return a field that records leave out at its default, as did those that were made before it."""
    return Field(default, exclude_if=lambda given: given == default, **limits)


Seconds = Annotated[float, Field(gt=0, le=3)]
Decibels = Annotated[float, Field(ge=-10, le=60)]
Metres = Annotated[float, Field(ge=0.05, le=10)]
Talkers = Annotated[int, Field(ge=1, le=20)]


class Augmentation(Settings):
    warp: float = Field(1.0, ge=0.7, le=1.4)  # a factor on the speaker's own; above 1 is towards a child
    duration: float = Field(1.0, ge=0.5, le=2)  # above 1 is slower
    pitch: float = _unrecorded(1.0, ge=0.5, le=2)  # a factor on F0, for a pretrained model
    voice: float = _unrecorded(1.0, ge=0.8, le=1.3)  # a factor on F0 and the formants, for which the analysis allows
    together: bool = _unrecorded(False)  # whether an encoder hears the utterances in a row, as in the commands
    # What follows is drawn anew for each minute or so of a speaker, which then counts as a speaker of its own.
    warp_spread: float = Field(0.0, ge=0, le=0.2)  # the standard deviation of the warp's logarithm
    reverberation: Annotated[tuple[Seconds, Seconds], AfterValidator(_check_range)] | None = None  # a range of RT60
    snr_db: Annotated[tuple[Decibels, Decibels], AfterValidator(_check_range)] | None = None  # a range, for noise
    telephone: float = Field(0.0, ge=0, le=1)  # the probability of losing all but the telephone band
    share: float = Field(1.0, gt=0, le=1)  # the probability of being copied at all
    # Each of these two is a path or a public collection's name, and takes the place of what is synthetic.
    rooms: str | None = _unrecorded(None, min_length=1)
    noise: str | None = _unrecorded(None, min_length=1)
    metres: Annotated[tuple[Metres, Metres], AfterValidator(_check_range)] = _unrecorded((0.2, 1.5))  # in `rooms`
    talkers: Annotated[tuple[Talkers, Talkers], AfterValidator(_check_range)] | None = _unrecorded(None)
    talkers_db: Annotated[tuple[Decibels, Decibels], AfterValidator(_check_range)] = _unrecorded((5.0, 20.0))

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = self.model_dump(exclude_defaults=True)
        for key, needed in (("noise", "snr_db"), ("metres", "rooms"), ("talkers_db", "talkers")):
            if key in given and needed not in given:
                raise ValueError(f"{key} does nothing without {needed}; give both")
        if self.rooms == NOISES or self.noise == ROOMS:
            raise ValueError(f"{ROOMS} holds rooms, and {NOISES} noises; swap them")
        return self

    @property
    def sources(self) -> list[str]:
        return [source for source in (self.rooms, self.noise) if source]

    @property
    def changes_samples(self) -> bool:
        return any((self.reverberation, self.snr_db, self.telephone, self.rooms, self.talkers, self.voice != 1))

    @property
    def is_random(self) -> bool:
        return self.changes_samples or self.warp_spread > 0 or self.share < 1

    def with_drawn_warp(self, rng: np.random.Generator) -> "Augmentation":
        return self.model_copy(update={"warp": round(self.warp * float(np.exp(rng.normal(0, self.warp_spread))), 2)})

    def degraded(
        self,
        utterances: Sequence[np.ndarray],
        rate: int,
        rng: np.random.Generator,
        store: SoundStore = NO_SOUNDS,
        speaker: str = "",
    ) -> Sequence[np.ndarray]:
        """Pass a speaker's utterances through one room, one background and one line. They keep their times."""
        if room := self._drawn_room(rate, rng, store):
            response = room.response(np.exp(rng.uniform(*np.log(self.metres))))
        elif self.reverberation:
            response = degradation.room_response(rng.uniform(*self.reverberation), rate, rng)
        if self.rooms or self.reverberation:
            utterances = [surroundings.filtered(samples, response) for samples in utterances]
        heard, edges = utterances, np.cumsum([len(samples) for samples in utterances])
        if self.snr_db and not self.noise:
            heard = degradation.with_noise(utterances, rng.uniform(*self.snr_db), rate, rng)
        if (self.noise or self.talkers) and edges[-1]:
            speech, length, sounds = np.concatenate(utterances), min(edges[-1], _BED_SECONDS * rate), []
            if self.noise and self.snr_db:
                noise = surroundings.drawn_sound(store.noises(self.noise, rate), edges[-1], rng)
                sounds.append((noise, rng.uniform(*self.snr_db)))
            if self.talkers:
                talkers = store.talkers(int(rng.integers(self.talkers[0], self.talkers[1] + 1)), speaker, rate, rng)
                sounds.append((surroundings.chatter(talkers, length, room, rng), rng.uniform(*self.talkers_db)))
            added = np.split(surroundings.with_sounds(speech, sounds) - speech, edges[:-1])
            heard = [own + others for own, others in zip(heard, added, strict=True)]
        return degradation.telephone_band(heard, rate, rng) if rng.random() < self.telephone else heard

    def _drawn_room(self, rate: int, rng: np.random.Generator, store: SoundStore) -> surroundings.Room | None:
        rooms = store.rooms(self.rooms, rate, self.reverberation) if self.rooms else []
        return rooms[rng.integers(len(rooms))] if rooms else None

    def recorded(self, **options: Any) -> dict[str, Any]:
        """Return the settings for a model's record. That may be handed on, so only the last part of a path is kept."""
        named = {key: Path(source).name for key in ("rooms", "noise") if (source := getattr(self, key))}
        return self.model_dump(**options) | named

    def adjusted(self, adjustment: Adjustment) -> Adjustment:
        warp = min(max(adjustment.warp * self.warp / self.voice, LOWEST_WARP), HIGHEST_WARP)
        return replace(adjustment, warp=warp, least_width=adjustment.least_width * self.voice)


def own_sound_files(copies: Iterable[Augmentation]) -> list[Path]:
    """List the user's recordings of rooms and of noises that the copies are drawn from."""
    sources = dict.fromkeys(source for copy in copies for source in copy.sources if source not in PUBLIC_SOUNDS)
    return [path for source in sources for path in surroundings.sound_files(Path(source))]
