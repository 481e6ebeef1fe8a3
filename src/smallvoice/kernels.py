"""How numerical loops are compiled."""

from collections.abc import Callable
from typing import Any

import numba

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _compiler(**options: Any) -> Decorator:
    # Sums may be reordered, so that loops vectorise. Infinities keep their meaning: the searches rely on them.
    fastmath = {"reassoc", "contract", "nsz"}
    return numba.njit(cache=True, nogil=True, fastmath=fastmath, error_model="numpy", **options)


kernel = _compiler()

# For kernels that allocate nothing. Counting references to arrays would cost more than their own work.
bare_kernel = _compiler(_nrt=False, forceinline=True)
