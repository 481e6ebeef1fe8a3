"""What a run shows: a line for each finished job, progress bars, warnings, and the end of a failed job's log."""

import logging
import re
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from types import TracebackType
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn, TimeRemainingColumn

from smallvoice.errors import COMPILING
from smallvoice.workflow.failures import Failure, failure_of, lines_of

_PROGRESS = re.compile(r"progress: (\d+)/(\d+) (.*)")
_TAIL = 15  # lines of a failed job's log
_QUIET_SECONDS = 20  # without a terminal, a running job reports this often


@dataclass
class _Job:
    title: str
    log: Path
    task: TaskID
    started: float = field(default_factory=time.monotonic)
    reported: float = field(default_factory=time.monotonic)


class Monitor(logging.Filter):
    """Follows Snakemake's log. It is a filter, since Snakemake removes handlers that are not its own."""

    def __init__(self, *, dry_run: bool, idle_jobs: int) -> None:
        """`idle_jobs` are those that Snakemake counts but that do nothing, such as the rule `all`."""
        super().__init__()
        self.idle_jobs = idle_jobs
        self.dry_run = dry_run
        self.jobs_seen = 0
        self.bad_input = False
        self._job_failed = False
        self._running: dict[int, _Job] = {}
        self._finished: _Job | None = None
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
        self._bars = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TextColumn("{task.fields[count]}", markup=False),
            TimeElapsedColumn(),
            TimeRemainingColumn(),
            console=self._console,
            speed_estimate_period=600,
            transient=True,
            disable=not self._console.is_terminal,
        )
        self._stop = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._bars.start()
        self._watcher.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._stop.set()
        self._watcher.join()
        if not self._bars.disable:
            self._bars.stop()

    def filter(self, record: logging.LogRecord) -> bool:
        details = vars(record)
        event = str(details.get("event"))
        if event == "job_info" and details["log"]:
            self._start(details["jobid"], details["rule_msg"], Path(details["log"][0]))
        elif event == "job_finished":
            self._finished = self._end(details["job_id"])
        elif event == "progress" and self._finished:
            self._report_success(self._finished, details["done"], details["total"])
        elif event == "job_error" and (job := self._end(details["jobid"])):
            self._report_failure(job, failure_of(details))
        elif record.levelno >= logging.ERROR and not self._job_failed:
            self._console.print(f"error: {record.getMessage()}")
        return not self.dry_run

    def _start(self, number: int, title: str, log: Path) -> None:
        self.jobs_seen += 1
        if self.dry_run:
            print(title)
        else:
            self._running[number] = _Job(title, log, self._bars.add_task(title, total=None, count=""))

    def _end(self, number: int) -> _Job | None:
        if job := self._running.pop(number, None):
            self._bars.update(job.task, visible=False)
        return job

    def _report_success(self, job: _Job, done: int, total: int) -> None:
        self._console.print(
            f"[{done}/{max(total - self.idle_jobs, done)}] {job.title} ({time.monotonic() - job.started:.0f} s)"
        )
        for line in lines_of(job.log):
            if line.startswith("warning: "):
                self._console.print(f"  {line}", style="yellow")

    def _report_failure(self, job: _Job, failure: Failure) -> None:
        self._job_failed = True
        self.bad_input |= failure.is_hopeless
        lines = [line for line in failure.log if not _PROGRESS.match(line)]
        first = next((n for n, line in enumerate(lines) if line.startswith("error: ")), max(len(lines) - _TAIL, 0))
        self._console.print(f"failed: {job.title}.{f' {failure.reason}.' if failure.reason else ''}", style="bold red")
        if lines:
            self._console.print("\n".join([f"The end of {job.log}:", *lines[first:]]))
        elif not failure.reason:
            self._console.print(f"{job.log} has nothing: the job was cancelled, or killed for lack of memory.")
        elif failure.scheduler_log:
            self._console.print(f"{job.log} has nothing.")
        if failure.scheduler_log:
            self._console.print(f"Slurm's own log is {failure.scheduler_log}.")

    def _watch(self) -> None:
        has_compiled = False
        while not self._stop.wait(0.5):
            for job in list(self._running.values()):
                lines = lines_of(job.log)
                if COMPILING in lines and not has_compiled:
                    has_compiled = True
                    self._console.print(COMPILING)
                if match := next(filter(None, map(_PROGRESS.match, reversed(lines))), None):
                    count = f"{match[1]}/{match[2]} {match[3]}"
                    self._bars.update(job.task, completed=int(match[1]), total=int(match[2]), count=count)
                    if self._bars.disable and time.monotonic() - job.reported > _QUIET_SECONDS:
                        job.reported = time.monotonic()
                        left = self._bars.tasks[job.task].time_remaining
                        self._console.print(f"  {job.title}: {count}{f', about {left:.0f} s left' if left else ''}")
