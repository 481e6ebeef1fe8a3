import hashlib
import io
import tarfile

import pytest

from loopback import serve
from smallvoice.base.errors import InputError
from smallvoice.corpora.download import download, unpack

BODY = bytes(range(256)) * 10_000
TRUTH = {"size": len(BODY), "sha256": hashlib.sha256(BODY).hexdigest()}


@pytest.mark.parametrize("known", [TRUTH, dict.fromkeys(TRUTH)], ids=["known", "unknown"])
@pytest.mark.parametrize("ranges", [True, False])
def test_a_broken_download_resumes(tmp_path, caplog, ranges, known):
    caplog.set_level("INFO", "smallvoice")
    with serve(BODY, cut_first_at=1_200_000, ranges=ranges) as server:
        with pytest.raises(OSError, match="same command to resume"):
            download(server.url, tmp_path / "f", **known)
        assert not (tmp_path / "f").exists()
        for _ in range(2):
            download(server.url, tmp_path / "f", **known)
    assert server.starts == [0, 1_200_000]
    assert (tmp_path / "f").read_bytes() == BODY
    assert "progress: 2/2 MB" in caplog.text


@pytest.mark.parametrize("served", [BODY[::-1], BODY * 2], ids=["other bytes", "too long"])
def test_a_wrong_file_is_refused_and_deleted(tmp_path, served):
    with serve(served) as server, pytest.raises(InputError, match="SHA-256"):
        download(server.url, tmp_path / "f", **TRUTH)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("../out", tarfile.REGTYPE),
        ("{}/out", tarfile.REGTYPE),
        ("link", tarfile.SYMTYPE),
        ("pipe", tarfile.FIFOTYPE),
    ],
)
def test_unsafe_members_stop_the_unpacking(tmp_path, name, kind):
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as tar:
        tar.addfile(tarfile.TarInfo("fine"), io.BytesIO())
        member = tarfile.TarInfo(name.format(tmp_path))
        member.type, member.linkname = kind, ".."
        tar.addfile(member, io.BytesIO())
    with pytest.raises(InputError, match="not unpacked"):
        unpack(tmp_path / "a.tar.gz", tmp_path / "corpus")
    assert [path.name for path in tmp_path.iterdir()] == ["a.tar.gz"]
