"""The jobs of one training agree through files who makes what. They need only a shared folder, and no locks."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

_BEAT = 2.0  # seconds between a job's signs of life
_PATIENCE = 30.0  # seconds without one, after which its work is taken over


@dataclass
class Claims:
    """A job claims each file before it makes it, and takes over the claims of jobs that seem dead.

    A wrong takeover costs only time: both jobs then write the same bytes, and each file appears whole.
    """

    job: int  # the next attempt of a job has the same number
    _seen: dict[Path, tuple[int, float]] = field(default_factory=dict)  # a claim's time, and when we first saw that

    def attempt(self, path: Path, make: Callable[[], None]) -> bool:
        """Call `make`, unless another job is making this file, and return whether it was called."""
        claim = path.with_suffix(".claim")
        if self._is_abandoned(claim):
            claim.unlink(missing_ok=True)
        try:
            with claim.open("x") as file:
                file.write(str(self.job))
        except FileExistsError:
            return False
        finished = threading.Event()
        threading.Thread(target=_beat, args=(claim, finished), daemon=True).start()
        try:
            make()
        finally:
            finished.set()
            claim.unlink(missing_ok=True)
        return True

    def _is_abandoned(self, claim: Path) -> bool:
        """Tell whether a claim is from this job's earlier attempt, or has long shown no sign of life.

        That goes by our own clock, since those of the nodes may differ. NFS gives a fresh time only for an opened file.
        """
        try:
            with claim.open() as file:
                owner, touched = file.read(), os.fstat(file.fileno()).st_mtime_ns
        except OSError:
            return False
        if claim not in self._seen or self._seen[claim][0] != touched:
            self._seen[claim] = touched, time.monotonic()
        return owner == str(self.job) or time.monotonic() - self._seen[claim][1] > _PATIENCE


def _beat(claim: Path, finished: threading.Event) -> None:
    while not finished.wait(_BEAT):
        with suppress(OSError):
            os.utime(claim)


def work_or_wait_for(path: Path, work: Callable[[], bool]) -> None:
    """Call `work` until the file is there, and pause whenever it returns that it found nothing to do."""
    idle = 0.0
    while not path.exists():
        if work():
            idle = 0.0
        else:
            time.sleep(pause := min(0.01 + idle / 10, _BEAT))
            idle += pause
            os.scandir(path.parent).close()  # or NFS goes on remembering that the file is missing
