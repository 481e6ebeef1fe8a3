"""How numerical loops are compiled."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _compiler(**options: Any) -> Decorator:
    # Sums may be reordered, so that loops vectorise. Infinities keep their meaning: the searches rely on them.
    fastmath = {"reassoc", "contract", "nsz"}
    return numba.njit(cache=True, nogil=True, fastmath=fastmath, error_model="numpy", **options)


kernel = _compiler()

# For kernels that allocate nothing. Counting references to arrays would cost more than their own work.
bare_kernel = _compiler(_nrt=False, forceinline=True)


@intrinsic
def _select(_: Any, condition: Any, chosen: Any, other: Any) -> tuple[Any, Callable[..., Any]]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        instruction = builder.select(*arguments)
        instruction.set_metadata("unpredictable", builder.module.add_metadata([]))
        return instruction

    return chosen(numba.boolean, chosen, chosen), generate


# In a kernel, `select(condition, a, b)` is `a if condition else b` without a branch, in the type of `a`.
select: Any = _select


@kernel
def fast_exp(x: np.float32) -> np.float32:
    """exp(x) for x <= 0 to five digits, in a form that vectorises: 2^whole times a series in the rest."""
    scaled = (x if x > np.float32(-80.0) else np.float32(-80.0)) * np.float32(1.442695041)
    whole = np.floor(scaled + np.float32(0.5))
    rest = (scaled - whole) * np.float32(0.693147181)
    series = np.float32(1 / 24) + rest * np.float32(1 / 120)
    series = np.float32(1 / 2) + rest * (np.float32(1 / 6) + rest * series)
    series = np.float32(1) + rest * (np.float32(1) + rest * series)
    return series * np.int32((np.int32(whole) + 127) << 23).view(np.float32)
