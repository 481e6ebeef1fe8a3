"""Model means moved by the ratio of median third formants (Claes, Dologlou, ten Bosch and Van Compernolle 1998)."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from smallvoice.adapt.model_warp import ModelWarp, clip_ratio, note_unvoiced, reference_of, warp_transform
from smallvoice.adapt.reference import median_f3
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.frontend.cepstral_warp import claes_exact, claes_linear

log = logging.getLogger(__name__)


class F3Warp(ModelWarp):
    """Variances stay as they are, and deltas always take the linear map."""

    NEEDS_HYPOTHESES: ClassVar = False

    linear: bool = True
    per: Literal["speaker", "group"] = "speaker"
    f3: float | None = Field(None, ge=1500, le=5000)  # Hz, in place of the measured one

    def for_group(self, group: Callable[[], Iterable[Speaker]]) -> Self:
        if self.per == "group" and not self.f3:
            found = [f3 for speaker in group() if (f3 := median_f3(speaker))]
            return self.model_copy(update={"f3": float(np.mean(found)) if found else None})
        return self

    def estimate(self, speaker: Speaker, state: State) -> State:
        reference, frontend = reference_of(speaker), speaker.model.frontend
        if not (f3 := self.f3 or median_f3(speaker)):
            return note_unvoiced(speaker, state)
        ratio = float(clip_ratio(state.typical_adjustment.warp * f3 / reference.f3))
        log.info("%s: F3 %.0f Hz, ratio %.3f", speaker.id, f3, ratio)
        matrix, offset = np.hsplit(claes_linear(frontend, ratio), [frontend.statics])
        transform, means = warp_transform(speaker, state, [matrix]), speaker.model.mixtures.means
        statics, normalised = means[:, : frontend.statics], frontend.normalise != "none"
        shifts = np.zeros_like(means)
        if self.linear:
            shifts[:, : frontend.statics] = 0 if normalised else offset.T
        else:
            # The exact map needs the whole spectrum, so the mean is put back, and taken away again as mapped.
            mean = reference.mean[None] * normalised
            exact = claes_exact(statics + mean, frontend, ratio) - claes_exact(mean, frontend, ratio) * normalised
            shifts[:, : frontend.statics] = exact - statics @ matrix.T
        shifts[speaker.model.topology.is_silence[speaker.model.mixtures.pdf_of]] = 0
        if shifts.any():
            shifts = shifts[:, state.shared_columns or slice(None)].astype(np.float32)
            transform = replace(transform, shifts=shifts if transform.shifts is None else shifts + transform.shifts)
        return state.with_mean_transform(transform)
