"""Work spread over threads, which run at once because the kernels and BLAS release the interpreter's lock.

`parallel_map` or `using_cores` grants a call some cores, as the permits of a semaphore. The invariant is that a thread
works only while it holds a permit, so no more cores are busy than were asked for. Two rules keep it:

1. A helper is started only with a permit that is idle, and gives it back when nothing is left for it to begin.
2. A thread that waits for a helper's result gives up its own permit meanwhile, and takes one again before it goes on.

Since no permit is held by a thread that waits for work, there is no deadlock. And one long recording, or the last
speaker of many, gets every core that the others leave idle. Results always come in the order of their items, so that
sums do not depend on the number of cores.
"""

import logging
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from typing import NamedTuple, TypeVar

from smallvoice.base.blas import one_blas_thread
from smallvoice.base.progress import cancelled_by, setting, stop_if_cancelled

T = TypeVar("T")
R = TypeVar("R")

log = logging.getLogger(__name__)
_MOST_AHEAD = 10  # results; more would only wait for the one thread that uses them


class _Cores(NamedTuple):
    granted: int
    idle: threading.Semaphore


_ONE_CORE = _Cores(1, threading.Semaphore(0))
_cores: ContextVar[_Cores] = ContextVar("cores", default=_ONE_CORE)


def available_cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def report_progress(done: int, total: int, unit: str) -> None:
    """Log the line from which `smallvoice run` draws a step's progress bar."""
    log.info("progress: %d/%d %s", done, total, unit)


@contextmanager
def using_cores(cores: int | None) -> Iterator[None]:
    """Grant the block so many cores, or with None all. This thread holds one of them."""
    cores = cores or available_cores()
    with setting(_cores, _Cores(cores, threading.Semaphore(cores - 1))), one_blas_thread():
        yield


def parallel_map(work: Callable[[T], R], items: Sequence[T], workers: int, *, unit: str | None = None) -> Iterator[R]:
    """Yield `work(item)` for each item, from so many cores, while this thread only waits.

    With `unit`, progress is logged. If the caller leaves early or is interrupted, the work that has begun is cancelled.
    """
    cores, abandoned, context = _Cores(workers, threading.Semaphore(workers)), threading.Event(), copy_context()

    def on_a_core(item: T) -> R:
        with cores.idle, setting(_cores, cores), cancelled_by(abandoned), one_blas_thread():
            return work(item)

    with one_blas_thread(), ThreadPoolExecutor(workers) as pool:
        try:
            for done, result in enumerate(pool.map(lambda item: context.copy().run(on_a_core, item), items), 1):
                if unit:
                    report_progress(done, len(items), unit)
                yield result
        finally:
            abandoned.set()


def spread(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """Return `work(item)` for each item, from this thread and any idle cores."""
    return list(_shared(work, items, len(items)))


def spread_over(work: Callable[[T], R], keys: Iterable[T]) -> dict[T, R]:
    """Return `work(key)` by key, from this thread and any idle cores."""
    listed = list(keys)
    return dict(zip(listed, spread(work, listed), strict=True))


def ahead(work: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Yield `work(item)` for each item. Idle cores make the next few results while the caller uses the last."""
    return _shared(work, items, min(_cores.get().granted + 2, _MOST_AHEAD))


def _shared(work: Callable[[T], R], items: Sequence[T], most_held: int) -> Iterator[R]:
    """Yield the results in order. This thread and its helpers take the items from one queue."""
    granted, idle = _cores.get()
    unqueued, queue, results = deque(items), deque[tuple[T, Future[R]]](), deque[Future[R]]()

    def work_on_one() -> None:
        with suppress(IndexError):  # another thread took the last
            item, result = queue.popleft()
            try:
                if result.set_running_or_notify_cancel():
                    stop_if_cancelled()
                    result.set_result(work(item))
            except BaseException as error:  # the caller meets it in its turn, and needs nothing that comes after it
                queue.clear()
                result.set_exception(error)

    def help_out() -> None:
        try:
            with one_blas_thread():
                while queue:
                    work_on_one()
        finally:
            idle.release()

    with ThreadPoolExecutor(len(items) + granted) as helpers:  # threads are made on demand, and a helper never queues
        try:
            while unqueued or results:
                while unqueued and len(results) < most_held:
                    results.append(Future())
                    queue.append((unqueued.popleft(), results[-1]))
                is_ready = results[0].done()
                for _ in range(min(len(queue) - (not is_ready), granted - 1)):  # this thread may take one itself
                    if idle.acquire(blocking=False):
                        helpers.submit(copy_context().run, help_out)
                if is_ready:
                    yield results.popleft().result()
                elif queue:
                    work_on_one()
                else:
                    _wait_for([results[0]], idle)
        finally:
            _wait_for([result for result in results if not result.cancel()], idle)


def _wait_for(results: Sequence[Future[R]], idle: threading.Semaphore) -> None:
    """Wait until the results are there, and leave this thread's core to others meanwhile."""
    if not all(result.done() for result in results):
        idle.release()
        try:
            wait(results)
        finally:
            idle.acquire()
