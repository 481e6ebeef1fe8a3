"""Work spread over cores, and reports of its progress."""

import logging
import os
import threading
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from typing import TypeVar, cast

from threadpoolctl import LibController, OpenBLASController, ThreadpoolController, threadpool_limits

T = TypeVar("T")
R = TypeVar("R")

log = logging.getLogger(__name__)
_MOST_AHEAD = 7  # cores; more would only wait for the one that uses their results
_own = threading.local()  # `idle` counts the cores that this thread's work may borrow

_Limit = tuple[LibController, int | None]  # a BLAS, with the thread if each thread has a number of its own
_blas_lock, _blas_users, _blas_before = threading.Lock(), Counter[_Limit](), dict[_Limit, int]()


@cache
def _blas_libraries() -> list[LibController]:
    """Return those that are loaded, as numpy's is. The search takes milliseconds, so it is made once."""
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


def report_progress(done: int, total: int, unit: str) -> None:
    """Log the line from which `smallvoice run` draws a step's progress bar."""
    log.info("progress: %d/%d %s", done, total, unit)


def parallel_map(work: Callable[[T], R], items: Sequence[T], workers: int, *, unit: str | None = None) -> Iterator[R]:
    """Yield `work(item)` in the order of `items`, so that sums do not depend on the number of workers.

    Workers are threads: the kernels and BLAS release the interpreter's lock. With `unit`, progress is logged.
    """
    idle = threading.Semaphore(workers)

    def on_a_core(item: T) -> R:
        _own.idle = idle
        with idle:
            return work(item)

    with threadpool_limits(1), ThreadPoolExecutor(workers) as pool:
        for done, result in enumerate(pool.map(on_a_core, items), 1):
            if unit:
                report_progress(done, len(items), unit)
            yield result


@contextmanager
def using_cores(cores: int) -> Iterator[None]:
    """Within the block, `spread` has so many, this thread's among them."""
    before, _own.idle = getattr(_own, "idle", None), threading.Semaphore(cores - 1)
    try:
        yield
    finally:
        _own.idle = before


def _wait_for(futures: Sequence[Future[R]], cores: threading.Semaphore) -> None:
    """This thread's core is among the free `cores` meanwhile."""
    if not all(future.done() for future in futures):
        cores.release()
        try:
            wait(futures)
        finally:
            cores.acquire()


def spread(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """`work(item)` for each, in this thread and on any core that `parallel_map` or `using_cores` leaves idle.

    So one long recording, or the last speaker of many, uses all cores, and never more than were asked for.
    """
    idle: threading.Semaphore | None = getattr(_own, "idle", None)
    if not idle or len(items) < 2:
        return [work(item) for item in items]
    waiting, results = deque(enumerate(items)), dict[int, R]()

    def take_one() -> None:
        try:
            number, item = waiting.popleft()
        except IndexError:  # another thread took the last
            return
        try:
            results[number] = work(item)
        except BaseException:
            waiting.clear()
            raise

    def help_out() -> None:
        _own.idle = idle
        try:
            while waiting:
                take_one()
        finally:
            idle.release()

    with ThreadPoolExecutor(len(items)) as pool:
        helpers: list[Future[None]] = []
        while waiting:
            while len(helpers) < len(items) - 1 and len(waiting) > 1 and idle.acquire(blocking=False):
                helpers.append(pool.submit(help_out))
            take_one()
        _wait_for(helpers, idle)  # their last items may spread in turn
        for helper in helpers:
            helper.result()
    return [results[number] for number in range(len(items))]


def ahead(work: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Like `spread`, but only a few results are held: idle cores make the next while the caller uses the last."""
    idle, helpers = getattr(_own, "idle", None), 0
    while idle and helpers < min(len(items) - 1, _MOST_AHEAD) and idle.acquire(blocking=False):
        helpers += 1
    if not idle or not helpers:
        yield from map(work, items)
        return
    cores = threading.Semaphore(helpers)

    def on_a_core(item: T) -> R:
        with cores:
            return work(item)

    def awaited(future: Future[R]) -> R:
        _wait_for([future], cores)
        return future.result()

    try:
        with ThreadPoolExecutor(helpers + 1) as pool:
            futures = deque[Future[R]]()
            for item in items:
                futures.append(pool.submit(on_a_core, item))
                if len(futures) > helpers + 2:
                    yield awaited(futures.popleft())
            while futures:
                yield awaited(futures.popleft())
    finally:
        idle.release(helpers)


def meanwhile(work: Callable[[], R], other: Callable[[], object]) -> R:
    """The result of `work`. `other` is done too: beside it if a core is idle, or else after it."""
    return cast(R, spread(lambda job: job(), [work, other])[0])


def spread_over(work: Callable[[T], R], keys: Iterable[T]) -> dict[T, R]:
    """`spread`, with the results by key."""
    listed = list(keys)
    return dict(zip(listed, spread(work, listed), strict=True))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
