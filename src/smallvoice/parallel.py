"""Work spread over cores, and reports of its progress."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from threadpoolctl import threadpool_limits

T = TypeVar("T")
R = TypeVar("R")

log = logging.getLogger(__name__)


def report_progress(done: int, total: int, unit: str) -> None:
    """Log the line from which `smallvoice run` draws a step's progress bar."""
    log.info("progress: %d/%d %s", done, total, unit)


def parallel_map(work: Callable[[T], R], items: Sequence[T], workers: int, *, unit: str | None = None) -> Iterator[R]:
    """Yield `work(item)` in the order of `items`, so that sums do not depend on the number of workers.

    Workers are threads: the kernels and BLAS release the interpreter's lock. With `unit`, progress is logged.
    """
    with threadpool_limits(1), ThreadPoolExecutor(workers) as pool:
        for done, result in enumerate(pool.map(work, items), 1):
            if unit:
                report_progress(done, len(items), unit)
            yield result


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
