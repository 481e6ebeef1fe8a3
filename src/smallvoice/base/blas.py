"""One thread for BLAS. Work is spread over threads of our own, and idle BLAS threads would only spin."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import LibController, OpenBLASController, ThreadpoolController

_Limit = tuple[LibController, int | None]  # a BLAS, with the thread if each thread has a number of its own
_blas_lock, _blas_users, _blas_before = threading.Lock(), Counter[_Limit](), dict[_Limit, int]()


@cache
def _blas_libraries() -> list[LibController]:
    """Return the BLAS libraries that are loaded. The search takes milliseconds, so it is made once."""
    return ThreadpoolController().select(user_api="blas").lib_controllers


def _set_threads(library: LibController, count: int) -> None:
    # threadpoolctl ignores all threads but the first that set a limit, and here another may have to restore it.
    OpenBLASController.clear_controlling_thread(force=True)
    library.set_num_threads(count)
    OpenBLASController.clear_controlling_thread()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Give BLAS one thread within the block, since its sums depend on how many it has.

    Where blocks overlap, the first to begin sets the number, and the last to end restores it.
    """
    limits = []
    with _blas_lock:
        for library in _blas_libraries():
            is_per_thread = library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp"
            limits.append(key := (library, threading.get_ident() if is_per_thread else None))
            if not _blas_users[key]:
                _blas_before[key] = library.get_num_threads()
                _set_threads(library, 1)
            _blas_users[key] += 1
    try:
        yield
    finally:
        with _blas_lock:
            for key in limits:
                _blas_users[key] -= 1
                if not _blas_users[key]:
                    del _blas_users[key]
                    _set_threads(key[0], _blas_before.pop(key))
