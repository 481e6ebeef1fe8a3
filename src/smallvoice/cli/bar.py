"""A job's progress and the time left, on a terminal."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from smallvoice.base import progress

_BRIEF = 30  # the amount of work that is over before a bar could be read


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the progress of the block's jobs, if standard error is a terminal and they are long enough."""
    bar: Any = None

    def show(done: float, total: float) -> None:
        nonlocal bar
        if total > _BRIEF:
            bar = bar or stack.enter_context(_new_bar())
            bar.update(bar.task_ids[0], completed=done, total=total)

    with ExitStack() as stack, progress.listening(show if sys.stderr.isatty() else None):
        yield


def _new_bar() -> Any:
    from rich import progress as bars
    from rich.console import Console

    columns = bars.BarColumn(), bars.TaskProgressColumn(), bars.TimeRemainingColumn(), bars.TextColumn("left")
    bar = bars.Progress(*columns, console=Console(stderr=True), transient=True, speed_estimate_period=3600)
    bar.add_task("")
    return bar
