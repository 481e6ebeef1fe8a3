"""What a run does otherwise than Snakemake would, while its jobs are with a scheduler."""

import asyncio
import logging
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from smallvoice.workflow.resources import cancel_command
from smallvoice.workflow.submitted import Submissions, cancel_submitted

_BACKING_OFF = 0.1  # of the Slurm plugin's own, which waits 10 s longer after each check, and up to 3 minutes


@contextmanager
def on_a_cluster(profile: Path | None) -> Iterator[None]:
    """However the block ends, no job of it is left. The caller removes the filters that this adds to the logger."""
    from snakemake_executor_plugin_slurm import Executor

    Executor.sleep = _sleep_briefly
    logger.addFilter(Submissions())
    logger.addFilter(_interruptible)
    try:
        yield
    finally:
        cancel_submitted(cancel_command(profile))


async def _sleep_briefly(executor: Any) -> None:
    first = executor.workflow.executor_settings.init_seconds_before_status_checks
    await asyncio.sleep(first + _BACKING_OFF * max(executor.next_seconds_between_status_checks - first, 0))


def _interruptible(record: logging.LogRecord) -> bool:
    """Make `kill` and a closed terminal act as Ctrl-C. Snakemake has set its own handler by its first job."""
    if str(vars(record).get("event")) == "job_started" and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
            signal.signal(signal.SIGHUP, signal.default_int_handler)
    return True
