"""Cepstral truncation: high cepstra, which pitch disturbs most, leave features and model (Ghai 2011, chapter 7)."""

import re
from dataclasses import replace
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note, State
from smallvoice.adapt.vtln import Vtln
from smallvoice.frontend.settings import FrontEnd, Warp

_COEFFICIENT = re.compile(r"(D{0,2})C(\d+)")


def _column(frontend: FrontEnd, deltas: int, cepstrum: int) -> int:
    """Where a cepstrum's deltas of this order lie in a frame. C0, or the energy in its place, follows the others."""
    block = frontend.cepstra + 1
    position = frontend.cepstra if cepstrum == 0 else cepstrum - 1
    return deltas * block + position


def coefficient_names(frontend: FrontEnd) -> list[str]:
    return [f"{'D' * deltas}C{n}" for deltas in range(frontend.deltas + 1) for n in range(frontend.cepstra + 1)]


def lowest_columns(frontend: FrontEnd, length: int) -> tuple[int, ...]:
    """The columns of C0 to C(length - 1), and of their deltas."""
    kept = range(min(length, frontend.cepstra + 1))
    return tuple(sorted(_column(frontend, deltas, n) for deltas in range(frontend.deltas + 1) for n in kept))


class Selection(Stage):
    """A stage that keeps some columns of the features and of the Gaussians.

    Dropping a dimension of a diagonal Gaussian is exact, so the model needs no new training.
    """

    ESTIMATES: ClassVar = "columns"

    def unmet_requirement(self, frontend: FrontEnd, *, projected: bool) -> str | None:
        if projected or not frontend.analysis.CEPSTRAL or frontend.energy == "none":
            return "needs cepstra with C0 or the energy, and no LDA"
        return None


class Truncate(Selection):
    """Keeps C0 to C(length - 1) and their deltas, in every utterance (Ghai 2011, section 7.2)."""

    NEEDS_HYPOTHESES: ClassVar = False
    NUMERIC_SUFFIX: ClassVar = "length"

    length: int = Field(7, ge=1)  # static coefficients, counting C0

    def estimate(self, speaker: Speaker, state: State) -> State:
        columns = lowest_columns(speaker.model.frontend, self.length)
        return replace(state, columns=dict.fromkeys(state.adjustments, columns))


class Coefficients(Selection):
    """Keeps any choice of coefficients, named as C3, DC3 and DDC3, such as the best by rank (Ghai 2011, 7.2)."""

    NEEDS_HYPOTHESES: ClassVar = False

    # The twelve best of table 7.2.
    keep: tuple[str, ...] = ("DC0", "C1", "C0", "DC1", "DC2", "DDC0", "C2", "DDC2", "C3", "C4", "DDC1", "DC3")

    @field_validator("keep")
    @classmethod
    def _check(cls, keep: tuple[str, ...]) -> tuple[str, ...]:
        if not keep or not all(map(_COEFFICIENT.fullmatch, keep)):
            raise ValueError("list coefficients such as C3, DC3 (its delta) and DDC3")
        return keep

    @property
    def _wanted(self) -> list[tuple[int, int]]:
        """The order of deltas and the cepstrum of each name."""
        return [(name.count("D"), int(name.lstrip("DC"))) for name in self.keep]

    def unmet_requirement(self, frontend: FrontEnd, *, projected: bool) -> str | None:
        if any(deltas > frontend.deltas or n > frontend.cepstra for deltas, n in self._wanted):
            return "keeps coefficients that the front end lacks"
        return super().unmet_requirement(frontend, projected=projected)

    def estimate(self, speaker: Speaker, state: State) -> State:
        columns = tuple(sorted({_column(speaker.model.frontend, *wanted) for wanted in self._wanted}))
        return replace(state, columns=dict.fromkeys(state.adjustments, columns))


class AdaptiveTruncate(Selection):
    """Chooses how many cepstra each utterance keeps, from its warp (Ghai 2011, sections 7.4.2 and 7.4.3).

    With L(a) the utterance's log likelihood at the warp a, from `Vtln.likelihoods`,

        length = table(argmax L(a)),    table = `mismatched` if L(probe) > L(1), else `matched`

    The probe is 0.88 for a model of adults and 1.12 for one of children: it tells whether a child or an adult speaks.
    The warps are only measured, not applied. A length counts static coefficients, with C0. The tables stand for the
    thesis's figure 7.2, and are interpolated linearly between their points.
    """

    trained_on: Literal["adults", "children"] = "adults"
    mismatched: dict[Warp, int] = Field(default_factory=lambda: {0.88: 6, 1.0: 13, 1.12: 6})
    matched: dict[Warp, int] = Field(default_factory=lambda: {0.88: 11, 1.0: 13, 1.12: 11})

    @model_validator(mode="after")
    def _check(self) -> Self:
        if min(min(table.values(), default=0) for table in (self.mismatched, self.matched)) < 1:
            raise ValueError("mismatched and matched need lengths of 1 or more, as {0.88: 6, 1.0: 13}")
        return self

    def estimate(self, speaker: Speaker, state: State) -> State:
        search = Vtln()
        frontend = speaker.model.frontend
        probe = search.grid.index(0.88 if self.trained_on == "adults" else 1.12)
        unwarped = search.grid.index(1.0)
        scores, frames = search.likelihoods(speaker, replace(state, columns={}))
        columns, notes = {}, []
        for key in state.adjustments:
            length = frontend.cepstra + 1
            if frames.get(key, 0) < search.least_frames:
                notes.append(Note(key, "too little speech, not truncated"))
            else:
                table = self.mismatched if scores[key][probe] > scores[key][unwarped] else self.matched
                warps, lengths = zip(*sorted(table.items()), strict=True)
                best_warp = search.grid[np.argmax(scores[key])]
                length = round(float(np.interp(best_warp, warps, lengths)))
            columns[key] = lowest_columns(frontend, length)
        return replace(state, columns=columns).noting(*notes)
