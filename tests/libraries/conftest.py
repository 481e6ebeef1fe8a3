"""These tests need torch and the packages of envs/libraries.txt: SMALLVOICE_TEST_LIBRARIES=1 pytest tests/libraries"""

import os

import pytest


@pytest.fixture(scope="session", autouse=True)
def asked_for(tmp_path_factory):
    if not os.environ.get("SMALLVOICE_TEST_LIBRARIES"):
        pytest.skip("no lhotse and datasets: install envs/libraries.txt, and set SMALLVOICE_TEST_LIBRARIES")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HF_HOME", str(tmp_path_factory.mktemp("hub")))
        patch.setenv("HF_HUB_OFFLINE", "1")
        yield
