"""How far a command has come. Work is counted in seconds of speech, times what each pass over them costs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

SEARCH, ENCODING, DRAFTING = 1.0, 6.0, 16.0  # roughly, in proportion to their CPU time
_listeners: list[Callable[[float], None]] = []


def advance(cost: float, seconds: float) -> None:
    """Any thread may call it."""
    for listener in _listeners:
        listener(cost * seconds)


@contextmanager
def listening(listener: Callable[[float], None]) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
