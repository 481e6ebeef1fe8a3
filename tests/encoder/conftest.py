"""These tests need the extra ssl, and download 1.5 GB: SMALLVOICE_TEST_ENCODER=1 ./test.sh tests/encoder"""

import os

import pytest


@pytest.fixture(scope="session", autouse=True)
def asked_for():
    if not os.environ.get("SMALLVOICE_TEST_ENCODER"):
        pytest.skip("no encoder: install the extra ssl, and set SMALLVOICE_TEST_ENCODER")
