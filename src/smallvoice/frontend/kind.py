"""What every kind of front end is: a function from spectra to coefficients, and the traits that stages ask about."""

from abc import ABC, abstractmethod
from functools import lru_cache
from typing import ClassVar, Literal

import numpy as np

from smallvoice.frontend.settings import Adjustment, FrontEnd


class FrontEndKind(ABC):
    """A subclass has no settings of its own. It reads those of the `FrontEnd` whose `kind` names it."""

    # How the spectrum is read: through triangular filters, at single points, or neither.
    CHANNELS: ClassVar[Literal["filters", "points"] | None] = "filters"
    MEL_SCALE: ClassVar[bool] = True  # otherwise the channels are evenly spaced in Hz
    USES_SPECTRUM: ClassVar[bool] = True
    POWER_SPECTRUM: ClassVar[bool] = False  # it is taken whatever the key `power` says
    FFT_PADDING: ClassVar[int] = 1  # a factor on the length of the FFT
    CEPSTRAL: ClassVar[bool] = True
    DCT: ClassVar[bool] = False  # the cepstra are a cosine transform of log channels, so a warp is a linear map of them
    LP_ORDER: ClassVar[int | None] = None  # the default order, if it uses linear prediction
    HTK_NAME: ClassVar[str | None] = None

    def check(self, frontend: FrontEnd) -> None:
        """Raise a ValueError, with the remedy, for settings that this kind cannot work with."""
        return

    def width(self, frontend: FrontEnd) -> int:
        """The number of static features, with C0 or the energy, and without an encoder's."""
        return frontend.cepstra + (0 if frontend.energy == "none" else 1)

    @abstractmethod
    def coefficients(self, bins: np.ndarray, frontend: FrontEnd, adjustment: Adjustment) -> np.ndarray:
        """From (frames, FFT bins) to float32 (frames, coefficients). A log energy is appended elsewhere."""

    def coefficients_by_warp(
        self, bins: np.ndarray, frontend: FrontEnd, adjustments: tuple[Adjustment, ...]
    ) -> list[np.ndarray]:
        """For a search over warps. A kind may have a quicker way than one at a time."""
        return [self.coefficients(bins, frontend, each) for each in adjustments]


@lru_cache(maxsize=16)
def lifter_matrix(frontend: FrontEnd) -> np.ndarray:
    """The (cepstra + 1, coefficients) matrix that lifters C0 to CN and puts them in HTK's order, with any C0 last.

        c[n] → (1 + (L / 2) sin(π n / L)) c[n]

    L is the front end's `lifter`; 0 leaves the cepstra as they are.
    """
    orders = np.arange(1, frontend.cepstra + 1)
    if frontend.energy == "c0":
        orders = np.append(orders, 0)
    gains = 1 + frontend.lifter / 2 * np.sin(np.pi * orders / frontend.lifter) if frontend.lifter else 1
    return np.eye(frontend.cepstra + 1)[:, orders] * gains
