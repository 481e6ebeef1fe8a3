"""A plugin of pytest: the real data that tests need, and a summary of those that were skipped for want of something.

The reason for a skip begins with what is lacking, as in "no flite: install it". Those words name its kind.
"""

import os
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest

_NOT_FETCHED = ("texts", "timit_sample", "timit_times")  # by scripts/fetch_test_data.py
_LAST_FILES = {"formats": "SOURCES.tsv", "texts": "asp-source.tar.xz"}  # a part without its file is incomplete


@pytest.fixture(scope="session")
def real_data():
    """Return a function that gives a path within the real data, and skips the test if that part is absent."""
    folder = Path(os.environ.get("SMALLVOICE_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))

    def find(path):
        part = Path(path).parts[0]
        if not (folder / part / _LAST_FILES.get(part, "")).exists():
            kind = (
                "no TIMIT sample or picture books, which no script fetches" if part in _NOT_FETCHED else "no real data"
            )
            pytest.skip(f"{kind}: {folder} lacks {part}/")
        return folder / path

    return find


@pytest.fixture
def kaldi(tmp_path):
    """Return a function that runs Kaldi's programs, from the PATH or $SMALLVOICE_TEST_KALDI, and gives their output."""
    path = os.pathsep.join([os.environ["PATH"], *filter(None, [os.environ.get("SMALLVOICE_TEST_KALDI")])])
    if not shutil.which("copy-feats", path=path):
        pytest.skip("no Kaldi: see docs/development.md")

    def run(command):
        line, env = ["bash", "-o", "pipefail", "-c", command], os.environ | {"PATH": path}
        done = subprocess.run(line, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert not done.returncode and "WARNING" not in done.stderr, done.stderr
        return done.stdout

    return run


def pytest_configure(config):
    config.addinivalue_line("markers", "long: runs a whole recipe of its own, so only CI and --all run it")


def pytest_runtest_setup(item):
    if item.get_closest_marker("long") and not os.environ.get("SMALLVOICE_TEST_LONG"):
        pytest.skip("no time for the longest: set SMALLVOICE_TEST_LONG=1")


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter):
    yield  # the list of failures comes first
    reasons = (report.longrepr[2].removeprefix("Skipped: ") for report in terminalreporter.stats.get("skipped", []))
    if kinds := Counter(reason.partition(":")[0] for reason in reasons):
        terminalreporter.section("skipped")
        for kind, count in kinds.most_common():
            terminalreporter.line(f"{count:4} {kind}")
        if not os.environ.get("SMALLVOICE_TEST_ALL"):
            terminalreporter.line("To get what they need and run them too: ./test.sh --all")
