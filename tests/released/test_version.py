"""Each release has a version of its own."""

import json
from pathlib import Path

import yaml
from packaging.version import Version

from smallvoice.base.version import VERSION

FOLDER = Path(__file__).parent


def version_of(release):
    """Return it from the release's interface, or from a record of training where that does not give it."""
    version = json.loads((release / "interface.json").read_text()).get("version")
    return Version(version or json.loads((release / "exp/old/mono/train.json").read_text())["software"]["smallvoice"])


def test_the_version_is_above_that_of_every_stored_release():
    assert Version(VERSION) > max(version_of(path.parent) for path in FOLDER.glob("*/interface.json"))


def test_the_citation_has_the_version():
    assert yaml.safe_load((FOLDER.parents[1] / "CITATION.cff").read_text())["version"] == VERSION
