"""Deal utterances into packs that fill a window, and alter the voices in the packs of an augmented copy."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from smallvoice.audio.samples import resample
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.frontend.cycles import find_cycles
from smallvoice.frontend.psts import PITCHES, Change, modify
from smallvoice.pretrained.tuning.objective import LONGEST, Clip
from smallvoice.pretrained.whisper import RATE
from smallvoice.pretrained.windows import FILLED, GAP
from smallvoice.text.written import plain_words, tokens
from smallvoice.train.data.augmentation import Augmentation
from smallvoice.train.data.sound_store import NO_SOUNDS, SoundStore

_ROOM, _PAUSE = FILLED / RATE, GAP / RATE + 0.02  # seconds; a clip is padded to whole frames
_ALONE = 0.1  # the share of the packs that hold one utterance, since utterances are also recognised one by one
_PLAIN = Augmentation()


class Pack(NamedTuple):
    utterances: Sequence[Utterance]
    copy: Augmentation = _PLAIN
    seed: int = 0  # of the copy's draws

    def clips(self, rate: int, store: SoundStore = NO_SOUNDS) -> list[Clip]:
        """Read the utterances, and alter them as the copy says. One that would outgrow a window keeps its length."""
        rng, copy = np.random.default_rng(self.seed), self.copy
        warp = copy.with_drawn_warp(rng).warp if copy.warp_spread else copy.warp
        read = (u.samples(rate) for u in self.utterances)
        voices = [
            with_voice(
                each, rate, warp, copy.pitch, copy.duration if len(each) * copy.duration <= LONGEST * rate else 1
            )
            for each in read
        ]
        pairs = zip(copy.degraded(voices, rate, rng, store, self.utterances[0].speaker), self.utterances, strict=True)
        return [Clip(samples, spoken_words(u)) for samples, u in pairs]


def spoken_words(utterance: Utterance) -> tuple[str, ...]:
    """Return the words of a transcript without its tags, and with numerals in their likeliest spoken form."""
    language = utterance.language
    forms = (
        [token.forms[0] for token in tokens(word, (), language)] if any(map(str.isdigit, word)) else [(word,)]
        for word in language.keys(utterance.text or "")
    )
    return tuple(word for own in forms for form in own for word in plain_words(form, language) if word)


def with_voice(samples: np.ndarray, rate: int, warp: float, pitch: float, duration: float) -> np.ndarray:
    """Return speech with its formants, its F0 and its length multiplied by these factors.

    Playing it faster raises the formants, and PSTS then sets the other two. What is not voiced stays as it is.
    """
    if warp == pitch == duration == 1:
        return samples
    if not (cycles := find_cycles(resample(samples, round(rate * warp), rate), rate)):
        return samples
    wanted = float(np.clip(cycles.mean_pitch * pitch / warp, *PITCHES))
    return modify(cycles, Change(wanted, duration * warp))[: round(len(samples) * duration)]


def in_packs(
    utterances: Iterable[Utterance], seconds: Mapping[str, float], rng: np.random.Generator | None = None
) -> Iterator[list[Utterance]]:
    """Yield the utterances in their order, as many at a time as fit a window. With `rng`, some come alone."""
    pack: list[Utterance] = []
    room = _ROOM
    for utterance in utterances:
        if pack and seconds[utterance.id] > room:
            yield pack
            pack, room = [], 0.0 if rng and rng.random() < _ALONE else _ROOM
        pack.append(utterance)
        room -= seconds[utterance.id] + _PAUSE
    if pack:
        yield pack


def epoch(
    data: DataSet, seconds: Mapping[str, float], copies: Sequence[Augmentation], rng: np.random.Generator
) -> list[Pack]:
    """Return the speech and its copies in a random order. Each pack is of one speaker, as a draft's windows are."""
    packs = []
    for copy in (_PLAIN, *copies):
        lengths = {key: each * copy.duration for key, each in seconds.items()}
        for own in data.by_speaker().values():
            groups = list(in_packs((own[n] for n in rng.permutation(len(own))), lengths, rng))
            packs += [Pack(each, copy, int(rng.integers(2**31))) for each in groups if rng.random() < copy.share]
    return [packs[n] for n in rng.permutation(len(packs))]
