"""Perceptual linear prediction as HTK computes it (Ghai 2011, appendix C)."""

from typing import ClassVar

import numpy as np

from smallvoice.frontend.filterbank import filter_edges, filterbank
from smallvoice.frontend.kind import FrontEndKind, lifter_matrix
from smallvoice.frontend.linear_prediction import all_pole_cepstra, cosine_transform, levinson
from smallvoice.frontend.settings import Adjustment, FrontEnd


def plp_cepstra(power: np.ndarray, frontend: FrontEnd, adjustment: Adjustment) -> np.ndarray:
    """C0 to CN, before liftering, from (frames, FFT bins). C0 is the log of the prediction error."""
    square = filter_edges(frontend, adjustment.warp, adjustment.high_warp)[1] ** 2
    loudness = (square / (square + 1.6e5)) ** 2 * (square + 1.44e6) / (square + 9.61e6)
    auditory = (np.maximum(power @ filterbank(frontend, adjustment), 1.0) * loudness) ** frontend.compression
    auditory = np.pad(auditory, ((0, 0), (1, 1)), mode="edge")
    order = adjustment.lp_order or frontend.prediction_order
    polynomial, error = levinson(auditory @ cosine_transform(auditory.shape[1], order))
    return np.column_stack([np.log(error), all_pole_cepstra(polynomial, frontend.cepstra)])


class Plp(FrontEndKind):
    POWER_SPECTRUM: ClassVar = True
    LP_ORDER: ClassVar = 12
    HTK_NAME: ClassVar = "PLP"

    def check(self, frontend: FrontEnd) -> None:
        if frontend.prediction_order > frontend.filters:
            raise ValueError(f"{frontend.filters} filters allow an lp_order of at most {frontend.filters}; lower it")

    def coefficients(self, bins: np.ndarray, frontend: FrontEnd, adjustment: Adjustment) -> np.ndarray:
        return (plp_cepstra(bins, frontend, adjustment) @ lifter_matrix(frontend)).astype(np.float32)
