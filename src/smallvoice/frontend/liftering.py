"""Liftering evens out the variances of the cepstra."""

from functools import lru_cache

import numpy as np

from smallvoice.frontend.settings import FrontEnd


@lru_cache(maxsize=16)
def lifter_matrix(frontend: FrontEnd) -> np.ndarray:
    """Return the (cepstra + 1, coefficients) matrix that lifters C0 to CN, and puts any C0 last, as HTK does.

        c[n] → (1 + (L / 2) sin(π n / L)) c[n]

    L is the front end's `lifter`; 0 leaves the cepstra as they are.
    """
    orders = np.arange(1, frontend.cepstra + 1)
    if frontend.energy == "c0":
        orders = np.append(orders, 0)
    gains = 1 + frontend.lifter / 2 * np.sin(np.pi * orders / frontend.lifter) if frontend.lifter else 1
    return np.eye(frontend.cepstra + 1)[:, orders] * gains
