import kaldiio
import numpy as np
import pytest

from smallvoice.base.errors import InputError
from smallvoice.io import archive
from smallvoice.io.archive import Archive, write_archive


@pytest.fixture(autouse=True, params=["with kaldiio", "without"])
def codec(request, monkeypatch):
    if request.param == "without":
        monkeypatch.setattr(archive, "_kaldiio", lambda: None)


def test_kaldiio_reads_what_is_written(tmp_path, rng):
    matrices = {"b": rng.normal(size=(5, 3)), "é": rng.normal(size=(2, 3)), "empty": np.zeros((0, 3))}
    write_archive(tmp_path / "x.ark", matrices.items())
    for reader in (kaldiio.load_scp(str(tmp_path / "x.scp")), Archive(tmp_path / "x.ark")):
        for key, matrix in matrices.items():
            np.testing.assert_array_equal(reader[key], matrix.astype(np.float32))
    kaldiio.save_ark(str(tmp_path / "theirs.ark"), {key: each.astype(np.float32) for key, each in matrices.items()})
    assert (tmp_path / "x.ark").read_bytes() == (tmp_path / "theirs.ark").read_bytes()


def test_an_archive_that_is_cut_off_is_refused(tmp_path):
    write_archive(ark := tmp_path / "x.ark", [("a", np.eye(3))])
    ark.write_bytes(ark.read_bytes()[:-4])
    with pytest.raises(InputError, match="damaged"):
        Archive(ark)["a"]


def test_a_pickled_record_is_refused(tmp_path):
    kaldiio.save_ark(str(tmp_path / "x.ark"), {"a": np.eye(2)}, scp=str(tmp_path / "x.scp"), write_function="pickle")
    with pytest.raises(InputError, match="damaged"):
        Archive(tmp_path / "x.ark")["a"]
