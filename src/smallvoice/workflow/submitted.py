"""Cancel what a run has left with a scheduler, so that no job outlives the run, or meets the next one."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
import uuid
from pathlib import Path
from typing import Any

from smallvoice.base.errors import InputError, abridged
from smallvoice.io.atomic import write_lines
from smallvoice.workflow.record import read_json

_NOTE = Path(".snakemake", "smallvoice.jobs")
_UNFINISHED = Path(".snakemake", "incomplete")  # Snakemake's own notes, with the scheduler's id of each job
_JOB_ID = re.compile(r"\w[\w.:@\[\]-]*")
_PATIENCE = 600  # seconds for cancelled jobs to end


def note_scheduler(executor: Any) -> None:
    """Note that jobs will go to the executor of these settings. Slurm's get a name by which all are found."""
    if hasattr(executor, "jobname_prefix"):
        executor.jobname_prefix = f"{executor.jobname_prefix or 'smallvoice':.36}-{uuid.uuid4().hex:.12}"
    if executor:
        write_lines(_NOTE, [json.dumps({"slurm": getattr(executor, "jobname_prefix", None), "workdir": os.getcwd()})])


def cancel_submitted(executor: Any) -> None:
    """Cancel whatever is left of the noted run. Another scheduler than Slurm needs this run's cancel command."""
    noted = read_json(_NOTE)
    ids = [*noted.get("jobs", []), *(read_json(path).get("external_jobid") for path in _UNFINISHED.rglob("*"))]
    jobs = sorted({each for each in ids if each and _JOB_ID.fullmatch(each)})
    is_copy = noted.get("workdir", os.getcwd()) != os.getcwd() and os.path.exists(noted["workdir"])
    if noted.get("slurm") and not is_copy:
        _cancel_on_slurm(noted["slurm"])
    elif noted and jobs and not is_copy:
        if not (command := getattr(executor, "cancel_cmd", None)):
            raise _left_over(f"the jobs {abridged(jobs)} may still run, and this run has no command that cancels them")
        print(f"Cancelling the jobs {abridged(jobs)}.", file=sys.stderr)
        # It fails for a job that has ended by itself.
        subprocess.run(f"{command} {shlex.join(jobs)}", shell=True, capture_output=True, check=False)
    for path in _UNFINISHED.glob("*"):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    _NOTE.unlink(missing_ok=True)


def _cancel_on_slurm(name: str) -> None:
    def slurm(*command: str) -> list[str]:
        try:
            return subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
        except (OSError, subprocess.CalledProcessError) as error:
            cause = " ".join((getattr(error, "stderr", None) or str(error)).split())
            raise _left_over(f"Slurm's jobs named {name} may still run, and it cannot be asked ({cause})") from None

    def left() -> list[str]:
        return [line.split()[0] for line in slurm("squeue", "--me", "--noheader", "--format=%i %j") if name in line]

    if jobs := left():
        print(f"Cancelling Slurm's jobs {abridged(jobs)}, and waiting for them to end.", file=sys.stderr)
        slurm("scancel", *jobs)
    started = time.monotonic()
    while jobs and (jobs := left()):
        if (waited := time.monotonic() - started) > _PATIENCE:
            raise _left_over(f"Slurm's jobs {abridged(jobs)} are cancelled, and do not end")
        time.sleep(0.2 + waited / 10)


def _left_over(problem: str) -> InputError:
    return InputError(f"{_NOTE.absolute()}: {problem}; see that they have ended, and delete this file")
