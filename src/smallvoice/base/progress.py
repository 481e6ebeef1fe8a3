"""How far a job has come, and whether it should stop.

Work is counted in seconds of speech, times what each pass over them costs. Both the count and the wish to stop live in
context variables, which the threads of `parallel` inherit. So they belong to one call, and no other call hears of them.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T")
SEARCH, ENCODING, DRAFTING = 1.0, 6.0, 16.0  # roughly, in proportion to their CPU time


class Cancelled(Exception):
    """A call was stopped before its end, because its event `cancel` was set."""


@dataclass
class _Count:
    listener: Callable[[float, float], object]
    done: float = 0.0
    total: float = 0.0
    lock: AbstractContextManager[object] = field(default_factory=threading.Lock)


@dataclass
class _Part:
    left: float  # of the work that this part was expected to be


_count: ContextVar[_Count | None] = ContextVar("count", default=None)
_part: ContextVar[_Part | None] = ContextVar("part", default=None)
_cancels: ContextVar[tuple[threading.Event, ...]] = ContextVar("cancels", default=())


@contextmanager
def setting(variable: ContextVar[T], value: T) -> Iterator[None]:
    """Give a context variable this value within the block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def listening(listener: Callable[[float, float], object] | None) -> AbstractContextManager[None]:
    """Tell the listener how much of the block's work is done, and of how much. One thread calls it at a time."""
    return setting(_count, _Count(listener) if listener else None)


def cancelled_by(event: threading.Event | None) -> AbstractContextManager[None]:
    """Let the block's work raise `Cancelled` once the event is set."""
    return setting(_cancels, (*_cancels.get(), event) if event else _cancels.get())


def has_listener() -> bool:
    """Tell whether anybody hears of this call's progress."""
    return _count.get() is not None


def expect(amount: float) -> None:
    """Add to the total the work of parts that are still to come."""
    if count := _count.get():
        count.total += amount


@contextmanager
def part(amount: float) -> Iterator[None]:
    """Count the block as exactly this much work, however much or little of it `advance` reports."""
    with setting(_part, _Part(amount)):
        stop_if_cancelled()
        yield
        advance(math.inf, 1)


def advance(cost: float, seconds: float) -> None:
    """Count a pass over so many seconds of speech as done, or raise `Cancelled` if the call should stop."""
    stop_if_cancelled()
    if (count := _count.get()) and (own := _part.get()):
        with count.lock:
            if amount := min(cost * seconds, own.left):
                own.left -= amount
                count.done += amount
                count.listener(min(count.done, count.total), count.total)


def stop_if_cancelled() -> None:
    """Raise `Cancelled` if the call should stop."""
    if any(event.is_set() for event in _cancels.get()):
        raise Cancelled("the call was cancelled")
