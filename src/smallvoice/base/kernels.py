"""How numerical loops are compiled. This uses private parts of numba, so pyproject.toml bounds its version."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from filelock import lock_descriptor
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from smallvoice.base.errors import COMPILING

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


@cache
def _announce() -> None:
    logging.getLogger(__name__).info(COMPILING)


class _SharedCache(FunctionCache):
    """Jobs that start together take turns. Otherwise two signatures could be saved under one number."""

    @contextmanager
    def _turn(self) -> Iterator[None]:
        with ExitStack() as stack:
            with suppress(OSError):  # a folder that is read-only, or a file system without locks
                file = stack.enter_context(Path(self.cache_path, "lock").open("a"))
                lock_descriptor(file.fileno(), poll_interval=0.005)
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba's own method first imports all of the compiler, which takes half a second and is not needed here."""
        rtsys.initialize(context)
        with self._turn(), self._guard_against_spurious_io_errors():
            if loaded := self._load_overload(signature, context):
                return loaded
        _announce()
        return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with self._turn(), suppress(OSError):  # such as a full disk
            super().save_overload(signature, data)


def _compiler(**options: Any) -> Decorator:
    # Sums may be reordered, so that loops vectorise. Infinities keep their meaning: the searches rely on them.
    fastmath = {"reassoc", "contract", "nsz"}
    compiled = numba.njit(nogil=True, fastmath=fastmath, error_model="numpy", **options)

    def cached(function: Callable[..., Any]) -> Callable[..., Any]:
        dispatcher: Any = compiled(function)
        # numba writes beside the source, or else to the user's cache folder. If it can do neither, it compiles anew.
        with suppress(RuntimeError):
            dispatcher._cache = _SharedCache(function)
        return dispatcher

    return cached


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
