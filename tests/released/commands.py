"""The installed smallvoice, run as a user runs it."""

import subprocess
import sys


def output_of(workdir, *arguments):
    done = subprocess.run([sys.executable, "-m", "smallvoice", *arguments], cwd=workdir, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout
