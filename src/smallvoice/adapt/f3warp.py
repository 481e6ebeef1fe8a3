"""Move the means by the ratio of median third formants (Claes, Dologlou, ten Bosch and Van Compernolle 1998)."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from smallvoice.adapt.model_warp import (
    ModelWarp,
    clip_ratio,
    inherited_ratio,
    note_unvoiced,
    plain_means,
    reference_of,
    warp_transform,
)
from smallvoice.adapt.reference import median_f3
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.frontend.cepstral_warp import claes_exact, claes_linear

log = logging.getLogger(__name__)


class F3Warp(ModelWarp):
    """Warp the model's means by the ratio of the speaker's median F3 to the training speakers'.

    With C the DCT, T the warp by that ratio as a matrix over filterbank channels, and t the row sums of T, a static
    mean c becomes (Claes et al. 1998, sections 2.1 and 3)

        C log(T exp(C⁻¹ c))                               exactly (equation 3), or
        B c + C log t,    B = C diag(1/t) T C⁻¹           if `linear` (equation 4)

    Deltas always take B alone, and the offset C log t vanishes under mean subtraction. Variances stay as they are
    (section 4.2), and so does silence. The speaker's F3 is taken as warped by any earlier stage.

    The paper has one ratio for a class of speakers, as with `per="group"`.
    """

    NEEDS_HYPOTHESES: ClassVar = False

    linear: bool = True
    per: Literal["speaker", "group"] = "speaker"
    f3: float | None = Field(None, ge=1500, le=5000)  # Hz, in place of the measured one

    def for_group(self, group: Callable[[], Iterable[Speaker]]) -> Self:
        if self.per == "group" and not self.f3:
            measured = [median_f3(speaker) for speaker in group()]
            medians = [f3 for f3 in measured if f3]
            return self.model_copy(update={"f3": float(np.mean(medians)) if medians else None})
        return self

    def estimate(self, speaker: Speaker, state: State) -> State:
        reference = reference_of(speaker)
        frontend = speaker.model.frontend
        f3 = self.f3 or median_f3(speaker)
        if not f3:
            return note_unvoiced(speaker, state)
        ratio = float(clip_ratio(state.typical_adjustment.warp * f3 / reference.f3 / inherited_ratio(speaker, state)))
        log.info("%s: F3 %.0f Hz, ratio %.3f", speaker.id, f3, ratio)
        matrix, offset = np.hsplit(claes_linear(frontend, ratio), [frontend.statics])
        transform = warp_transform(speaker, state, [matrix])
        means = plain_means(speaker, state)
        statics = means[:, : frontend.statics]
        normalised = frontend.normalise != "none"
        shifts = np.zeros_like(means)  # what the map adds to B c
        if not self.linear:
            if normalised:
                # The exact map needs the whole spectrum, so the mean is put back, and taken away again as mapped.
                mean = reference.mean[None]
                exact = claes_exact(statics + mean, frontend, ratio) - claes_exact(mean, frontend, ratio)
            else:
                exact = claes_exact(statics, frontend, ratio)
            shifts[:, : frontend.statics] = exact - statics @ matrix.T
        elif not normalised:
            shifts[:, : frontend.statics] = offset.T
        shifts[speaker.model.topology.is_silence[speaker.model.mixtures.pdf_of]] = 0
        if shifts.any():
            shifts = state.transformed_shifts(shifts).astype(np.float32)
            transform = replace(transform, shifts=shifts if transform.shifts is None else shifts + transform.shifts)
        return state.with_mean_transform(transform)
