"""Find the utterances that hold the same speech: as one stretch of a recording, or as a copy of it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smallvoice.corpora.checks.sounds import EXCERPT, Clip, Sound, correlation, digest_of_samples
from smallvoice.data.dataset import Utterance

LEAST_OVERLAP = 0.25  # seconds, or half of the shorter utterance. Less is the margin that neighbours are cut with
DUPLICATE_SHARE = 0.9  # of the longer utterance; within a set, two people may well speak at once
ALIKE_SKETCHES, ALIKE_WAVES = 0.9, 0.96  # the correlations from which a clip is compared, and is a likely copy
_PADDING = 0.2  # seconds by which a codec may lengthen a copy
_CELL = 30  # seconds; utterances are looked up by the cells of a recording that they touch
_BLOCK = 128  # sketches that are compared with the others at once


class Heard(NamedTuple):
    utterance: Utterance
    clip: Clip
    sound: Sound


Pair = tuple[Heard, Heard]


class _Place(NamedTuple):
    start: float
    end: float
    heard: Heard

    def shares(self, other: "_Place", *, mostly: bool) -> bool:
        if self.heard is other.heard:
            return False
        overlap = min(self.end, other.end) - max(self.start, other.start)
        shorter, longer = sorted(each.end - each.start for each in (self, other))
        return overlap > (DUPLICATE_SHARE * longer if mostly else min(LEAST_OVERLAP, shorter / 2))


class Copies:
    """This knows which clips are copies of each other."""

    def __init__(self, links: Iterable[tuple[Clip, Clip]]) -> None:
        self._parents: dict[Clip, Clip] = {}
        for one, other in links:
            if (root := self._original(one)) != (other_root := self._original(other)):
                self._parents[other_root] = root

    def _original(self, clip: Clip) -> Clip:
        while (parent := self._parents.get(clip)) is not None:
            self._parents[clip] = self._parents.get(parent, parent)
            clip = parent
        return clip

    def _places(self, heard: Heard) -> Iterator[tuple[tuple[Clip, int], _Place]]:
        """Yield where an utterance lies: in its recording, and if it is a segment, in any copy of just that."""
        clip, seconds = heard.clip, heard.sound.seconds
        places = {clip.whole: _Place(clip.start, clip.start + seconds, heard)}
        places.setdefault(clip, _Place(0, seconds, heard))
        for within, place in places.items() if heard.sound.mark else ():
            for cell in range(int(place.start // _CELL), math.ceil(place.end / _CELL)):
                yield (self._original(within), cell), place

    def _matches(self, some: Sequence[Heard], others: Sequence[Heard], *, mostly: bool) -> list[Pair]:
        cells: dict[tuple[Clip, int], list[_Place]] = defaultdict(list)
        for heard in others:
            for cell, place in self._places(heard):
                cells[cell].append(place)
        pairs = []
        for heard in some:
            near = ((place, other) for cell, place in self._places(heard) for other in cells.get(cell, ()))
            if match := next((other for place, other in near if place.shares(other, mostly=mostly)), None):
                pairs.append((heard, match.heard))
        return pairs

    def shared(self, some: Sequence[Heard], others: Sequence[Heard]) -> list[Pair]:
        """Pair each of some utterances that shares speech with the others with one of those."""
        return self._matches(some, others, mostly=False)

    def repeated(self, utterances: Sequence[Heard]) -> list[Pair]:
        """Pair each utterance that has a duplicate among the others with that."""
        return self._matches(utterances, utterances, mostly=True)


def equal_clips(sounds: Mapping[Clip, Sound], paths: Mapping[Clip, Path]) -> Iterator[tuple[Clip, Clip]]:
    """Link the clips that have the very same samples. Only long ones with equal excerpts are read again."""
    groups: dict[bytes, list[Clip]] = defaultdict(list)
    for clip, sound in sounds.items():
        groups[sound.mark].append(clip)
    for clips in (clips for mark, clips in groups.items() if mark and len(clips) > 1):
        firsts: dict[str, Clip] = {}
        for clip in clips:
            if (key := digest_of_samples(clip, paths[clip]) if sounds[clip].seconds > EXCERPT else "") is not None:
                yield firsts.setdefault(key, clip), clip


def alike_clips(sounds: Mapping[Clip, Sound], paths: Mapping[Clip, Path]) -> Iterator[tuple[Clip, Clip]]:
    """Link the clips whose waveforms match, as after a change of codec, rate or level.

    Each is compared with one other at most: that with the nearest sketch among those that are hardly longer.
    """
    clips = sorted((clip for clip in sounds if sounds[clip].mark), key=lambda clip: (sounds[clip].seconds, clip.digest))
    seconds = np.array([sounds[clip].seconds for clip in clips])
    sketches = np.array([sounds[clip].sketch for clip in clips], np.float32)
    ends = np.searchsorted(seconds, seconds + _PADDING, "right")
    for first in range(0, len(clips), _BLOCK):
        last = min(first + _BLOCK, len(clips))
        for row, likeness in enumerate(sketches[first:last] @ sketches[first : ends[last - 1]].T, first):
            later = likeness[row + 1 - first : ends[row] - first]
            if len(later) and later.max() >= ALIKE_SKETCHES:
                one, other = clips[row], clips[row + 1 + int(later.argmax())]
                if one.digest == other.digest:  # their times tell how they overlap
                    continue
                is_same = sounds[one].mark == sounds[other].mark
                if is_same or correlation((one, paths[one]), (other, paths[other])) >= ALIKE_WAVES:
                    yield one, other
