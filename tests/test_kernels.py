"""numba's cache, in a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import smallvoice

# Each process compiles the kernel for a type of its own, and then calls it for all the types.
PROGRAM = """
import sys
import numpy as np
from smallvoice.frontend.dynamics import _regress
for kind in [sys.argv[1], "f4", "f8", "i4", "i8"]:
    _regress(np.arange(5, dtype=kind)[:, None], slopes := np.zeros((5, 1)), 1)
    assert slopes[2, 0] == 1
print(sum(_regress.stats.cache_misses.values()))
"""


@pytest.fixture
def start(tmp_path):
    shutil.copytree(
        Path(smallvoice.__file__).parent, tmp_path / "smallvoice", ignore=shutil.ignore_patterns("__pycache__")
    )
    # Permissions do not bind root, but nobody can make a folder where a file is.
    for folder in (tmp_path / "smallvoice", tmp_path / "smallvoice/frontend"):
        (folder / "__pycache__").touch()

    def run(kind, home):
        environment = {"PATH": os.environ["PATH"], "PYTHONPATH": str(tmp_path), "HOME": str(home)}
        return subprocess.Popen([sys.executable, "-c", PROGRAM, kind], env=environment, stdout=subprocess.PIPE)

    return run


def test_many_jobs_fill_one_cache_outside_a_read_only_installation(start, tmp_path):
    jobs = [start(kind, tmp_path) for kind in ("f4", "f8", "i4", "i8")]
    assert all(job.communicate()[0] and not job.returncode for job in jobs)
    assert start("f4", tmp_path).communicate()[0] == b"0\n"


def test_kernels_run_where_nothing_can_be_written(start):
    assert start("f4", os.devnull).communicate()[0] == b"4\n"
