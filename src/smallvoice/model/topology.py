"""A topology lists a model's units (phones or whole words), their left-to-right states, and each state's pdf."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smallvoice.lexicon import phones

SILENCE, SHORT_PAUSE, GARBAGE = phones.SILENCE, "<sp>", phones.GARBAGE
SILENCE_STATES = 3
GARBAGE_STATES = 3  # they share one pdf, and only set a least duration
PAUSE_PROBABILITY = 0.5  # before the first word and after each word


@dataclass(frozen=True, eq=False)
class Topology:
    """A topology gives each unit its left-to-right states, and each state its pdf in every context."""

    units: tuple[str, ...]  # silence comes first, and is the context at the ends of an utterance
    offsets: np.ndarray  # (units + 1,): unit u has the states from offsets[u] up to offsets[u + 1]
    table: np.ndarray  # pdf by (state, left unit, right unit); (states, 1, 1) where context plays no part

    @cached_property
    def index(self) -> dict[str, int]:
        return {unit: number for number, unit in enumerate(self.units)}

    @property
    def pdfs(self) -> int:
        return int(self.table.max()) + 1

    @property
    def has_context(self) -> bool:
        return self.table.shape[1] > 1

    @property
    def speech_units(self) -> list[str]:
        return [unit for unit in self.units if unit not in (SILENCE, SHORT_PAUSE, GARBAGE)]

    @cached_property
    def pauses(self) -> list[int]:
        """Return the units that may come between words."""
        return [self.index[unit] for unit in (SILENCE, SHORT_PAUSE) if unit in self.index]

    @cached_property
    def context_free(self) -> frozenset[int]:
        """Return the units whose pdfs are the same in every context."""
        state_varies = (self.table != self.table[:, :1, :1]).any(axis=(1, 2))
        unit_varies = np.logical_or.reduceat(state_varies, self.offsets[:-1])
        return frozenset(np.flatnonzero(~unit_varies).tolist())

    @cached_property
    def garbage_pdf(self) -> int:
        return self.pdfs_of(self.index[GARBAGE])[0]

    @cached_property
    def is_silence(self) -> np.ndarray:
        """Return a (pdfs,) mask that is true for the pdfs of silence."""
        return np.isin(np.arange(self.pdfs), self.pdfs_of(self.index[SILENCE]))

    def states_of(self, unit: int) -> range:
        return range(self.offsets[unit], self.offsets[unit + 1])

    def pdfs_of(self, unit: int, left: int = 0, right: int = 0) -> list[int]:
        if not self.has_context:
            left = right = 0
        return self.table[self.offsets[unit] : self.offsets[unit + 1], left, right].tolist()


def context_free_topology(states: Mapping[str, int], *, short_pause: bool) -> Topology:
    """Build a topology whose units have these numbers of states and a pdf for each, and add silence and garbage.

    The short pause has one state, tied to the centre state of silence (Ghai 2011, section 2.3.1).
    """
    pdfs = {SILENCE: list(range(SILENCE_STATES)), GARBAGE: [SILENCE_STATES] * GARBAGE_STATES}
    if short_pause:
        pdfs[SHORT_PAUSE] = [SILENCE_STATES // 2]
    count = SILENCE_STATES + 1
    for unit, size in states.items():
        if unit not in pdfs:
            pdfs[unit] = list(range(count, count + size))
            count += size
    offsets = np.cumsum([0, *map(len, pdfs.values())])
    return Topology(tuple(pdfs), offsets, np.concatenate(list(pdfs.values())).astype(np.int32)[:, None, None])
