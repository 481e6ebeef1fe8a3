"""A plugin of pytest: a lexicon and HMMs that are small enough for brute force."""

import numpy as np
import pytest

from smallvoice.model.topology import Topology, context_free_topology


@pytest.fixture
def lexicon():
    """With variants, a homophone, and a word that begins another."""
    return {
        "A": {("a",): 1.0, ("b", "a"): 0.4},
        "AB": {("a", "b"): 1.0},
        "B": {("b",): 1.0},
        "BEE": {("b",): 0.7},
    }


@pytest.fixture(params=["monophones", "triphones"])
def topology(request):
    plain = context_free_topology({"a": 1, "b": 2}, short_pause=request.param == "monophones")
    if request.param == "monophones":
        return plain
    units = len(plain.units)
    table = np.tile(plain.table, (1, units, units))
    table[-3:] = 4 + np.random.default_rng(1).integers(4, size=(3, units, units)) + 4 * np.arange(3)[:, None, None]
    return Topology(plain.units, plain.offsets, table)
