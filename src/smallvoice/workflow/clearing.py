"""Clear the way for a job, whose outputs Snakemake will delete, so that nothing of the user's is lost."""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from smallvoice.base.errors import InputError, abridged
from smallvoice.data.digests import Digests
from smallvoice.io.guard import protect_inputs
from smallvoice.io.tables import read_tsv, write_tsv
from smallvoice.workflow.record import Job, is_of_earlier_release, kept_name, read_record, write_record

_EDITS = {
    "data": "An edit belongs in the corpus, from which data/ is made.",
    "exp": "An edit belongs in the recipe or its corpus, or in a copy outside exp/.",
}


def check_ownership(jobs: Sequence[Job], own_files: Iterable[str]) -> None:
    """Refuse to run jobs that would replace a file of the user's, or one that no run of theirs has made."""
    protect_inputs((Path(path) for job in jobs for path in job.outputs), map(Path, own_files))
    for job in jobs:
        has_run = job.is_temporary or os.path.exists(job.record) or os.path.exists(job.log)
        if not has_run and (found := list(filter(os.path.lexists, job.outputs))):
            raise InputError(
                f"{abridged(found, 3)}: the recipe would replace this, and did not make it; "
                "move it away, or use another --workdir"
            )


def clear_the_way(job: Job, digests: Digests) -> str | None:
    """Rename those of the job's results that its record does not vouch for, and return what to tell the user."""
    for path in (path for name, paths in job.inputs.items() if not name.startswith("own_") for path in paths):
        with suppress(OSError):  # Snakemake fails a job whose input is from the future
            if os.path.getmtime(path) > time.time():
                os.utime(path)
    if job.is_temporary or (is_of_earlier_release(job.record) and job.step != "prepare"):
        return None
    record = read_record(job.record)
    kept = {path: kept_name(path, digest) for path, digest in job.unvouched(record, digests).items() if digest}
    for path, name in kept.items():
        os.replace(path, name)
    if not kept:
        return None
    if is_of_earlier_release(job.record):
        return f"The data is prepared again, and old files that differ are kept as NAME.kept-DIGEST. {_EDITS['data']}"
    if not record:
        return f"{job.record} is damaged or missing, so its results are made again. Any that differ are kept beside."
    return (
        f"Edited or damaged, and so made again: {abridged(list(kept), 3)}. "
        f"What was found is kept as {abridged(list(map(str, kept.values())), 3)}. {_EDITS[job.log.split('/')[0]]}"
    )


def withdraw_rows(exp: str, holds: Callable[[str], bool], digests: Digests) -> list[str]:
    """Take the rows whose directories no longer hold out of the recipe's tables, and return the tables that had any."""
    record = read_record(f"{exp}/results.json")
    made, changed = record.get("outputs", {}), {}
    tables = [f"{exp}/results.tsv", f"{exp}/accuracy.tsv"]
    for table in (each for each in tables if made.get(each, "") == digests(each)):
        rows = read_tsv(Path(table))
        if len(kept := [list(row.values()) for row in rows if holds(row["dir"])]) < len(rows):
            changed[table] = list(rows[0]), kept
    if not changed:
        return []
    for path, digest in (made | read_record(f"{exp}/report.json").get("outputs", {})).items():
        if path.startswith(f"{exp}/") and path not in tables and digests(path) == digest:
            os.unlink(path)
    for table, (columns, kept) in changed.items():
        write_tsv(Path(table), columns, kept)
    write_record(f"{exp}/results.json", record | {"outputs": made | {table: digests(table) for table in changed}})
    return list(changed)
