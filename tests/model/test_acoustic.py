import numpy as np
import pytest

from helpers import save_model
from smallvoice.base.errors import InputError
from smallvoice.io.bundle import BundleFormat
from smallvoice.model.acoustic import load_model


def test_round_trip(tmp_path, word_model, rng):
    save_model(tmp_path / "model.npz", word_model)
    loaded, features = load_model(tmp_path / "model.npz"), rng.normal(size=(5, 39))
    assert (loaded.frontend, loaded.lexicon) == (word_model.frontend, word_model.lexicon)
    assert loaded.topology.units == word_model.topology.units
    np.testing.assert_array_equal(loaded.loops, word_model.loops)
    np.testing.assert_array_equal(*(m.mixtures.log_likelihoods(features) for m in (loaded, word_model)))


def test_cut_off_foreign_and_newer_files_are_refused(tmp_path, word_model):
    save_model(tmp_path / "whole.npz", word_model)
    (tmp_path / "cut.npz").write_bytes((tmp_path / "whole.npz").read_bytes()[:5000])
    np.savez(tmp_path / "pickle.npz", header=np.array([{}], dtype=object))
    BundleFormat("graph").write(tmp_path / "graph.npz", {}, {})
    BundleFormat("model").write(tmp_path / "newer.npz", {"version": 99}, {})
    for name, remedy in [("cut", "again"), ("pickle", "again"), ("graph", "again"), ("newer", "upgrade")]:
        with pytest.raises(InputError, match=rf"{name}\.npz: .*{remedy}"):
            load_model(tmp_path / f"{name}.npz")
