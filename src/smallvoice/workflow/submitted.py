"""A record of what a run has handed to a scheduler, so that no job outlives the run, or meets the next one."""

import json
import logging
import re
import shlex
import subprocess
import sys
import threading
import time
from pathlib import Path

from smallvoice.errors import InputError, abridged
from smallvoice.io.atomic import write_lines

_RECORD = Path(".snakemake", "smallvoice.jobs")
_SLURM_RUN = re.compile(r"SLURM run ID: (\S+)")  # the name of all its jobs, known before the first is submitted
_OTHER_JOB = re.compile(r"Submitted job (\d+) with external jobid '(.+)'")
_JOB_ID = re.compile(r"\w[\w.:@\[\]-]*")
_PATIENCE = 600  # seconds for cancelled jobs to end


class Submissions(logging.Filter):
    """Keeps the record, from Snakemake's log."""

    def __init__(self) -> None:
        super().__init__()
        self._jobs, self._writing = dict[int, str](), threading.Lock()

    def filter(self, record: logging.LogRecord) -> bool:
        message, event = record.getMessage(), vars(record)
        has_ended = str(event.get("event")) in ("job_finished", "job_error")
        with self._writing:
            if run := _SLURM_RUN.match(message):
                write_lines(_RECORD, [json.dumps({"slurm": run[1]})])
            elif job := _OTHER_JOB.match(message):
                self._jobs[int(job[1])] = job[2]
                self._write_jobs()
            elif has_ended and self._jobs.pop(event.get("job_id", event.get("jobid", -1)), ""):
                self._write_jobs()
        return True

    def _write_jobs(self) -> None:
        write_lines(_RECORD, [json.dumps({"jobs": list(self._jobs.values())})])


def cancel_submitted(command: str | None) -> None:
    """Cancel whatever is left of the recorded jobs. `command` is the profile's, for another scheduler than Slurm."""
    if not _RECORD.exists():
        return
    recorded = json.loads(_RECORD.read_text())
    if name := recorded.get("slurm"):
        _cancel_on_slurm(name)
    elif jobs := list(filter(_JOB_ID.fullmatch, recorded["jobs"])):
        if not command:
            raise _left_over(f"the jobs {abridged(jobs)} may still run, and this run has no command that cancels them")
        print(f"Cancelling the jobs {abridged(jobs)}.", file=sys.stderr)
        # It fails for a job that has ended by itself.
        subprocess.run(f"{command} {shlex.join(jobs)}", shell=True, capture_output=True, check=False)
    _RECORD.unlink()


def _cancel_on_slurm(name: str) -> None:
    def slurm(*command: str) -> list[str]:
        try:
            return subprocess.run(
                [*command, f"--name={name}"], capture_output=True, text=True, check=True
            ).stdout.split()
        except (OSError, subprocess.CalledProcessError) as error:
            cause = " ".join((getattr(error, "stderr", None) or str(error)).split())
            raise _left_over(
                f"Slurm's jobs of the name {name} may still run, and it cannot be asked ({cause})"
            ) from None

    if jobs := slurm("squeue", "--noheader", "--format=%i"):
        print(f"Cancelling Slurm's jobs {abridged(jobs)}, and waiting for them to end.", file=sys.stderr)
        slurm("scancel")
    started = time.monotonic()
    while jobs and (jobs := slurm("squeue", "--noheader", "--format=%i")):
        if (waited := time.monotonic() - started) > _PATIENCE:
            raise _left_over(f"Slurm's jobs {abridged(jobs)} are cancelled, and do not end")
        time.sleep(0.2 + waited / 10)


def _left_over(problem: str) -> InputError:
    return InputError(f"{_RECORD.absolute()}: {problem}; see that they have ended, and delete this file")
