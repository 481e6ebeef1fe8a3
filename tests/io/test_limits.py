import gzip
import struct

import numpy as np
import pytest

from smallvoice.audio.samples import write_audio
from smallvoice.base.errors import InputError
from smallvoice.io import text
from smallvoice.io.archive import Archive, write_archive


def test_a_recording_of_four_hours_is_refused_but_its_segments_are_not(cli, tmp_path):
    size = 4 * 3600 * 16000
    write_audio(tmp_path / "long.wav", np.zeros(0), 8000)
    with (tmp_path / "long.wav").open("r+b") as file:
        file.seek(40)
        file.write(struct.pack("<I", size))
        file.truncate(44 + size)
    for command in ("analyze", "validate"):
        status, _, messages = cli(command, tmp_path)
        assert status == 2 and "long.wav: longer than 3 hours" in messages
    (tmp_path / "wav.scp").write_text("long long.wav")
    (tmp_path / "segments").write_text("part long 13000 13001")
    assert cli("analyze", tmp_path)[0] == 0


def test_a_line_without_end(tmp_path):
    (tmp_path / "text").write_text("a one\nb " + "x" * 10_000_000)
    with pytest.raises(InputError, match="text:2: more than"):
        text.read_values(tmp_path / "text")


def test_a_file_that_is_too_large_even_if_gzipped(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_MOST_BYTES", 3_000_000)
    for name, content in [("plain", b"a\n" * 2_000_000), ("packed", gzip.compress(b"a\n" * 2_000_000))]:
        (tmp_path / name).write_bytes(content)
        with pytest.raises(InputError, match=f"{name}: more than"):
            text.read_text(tmp_path / name)


@pytest.mark.parametrize("rows", [2**31 - 1, -1])
def test_an_archive_that_claims_more_than_it_holds(tmp_path, rows):
    write_archive(tmp_path / "a.ark", [("a", np.ones((3, 13)))])
    raw = (tmp_path / "a.ark").read_bytes()
    (tmp_path / "a.ark").write_bytes(raw.replace(b"\4\3\0\0\0", struct.pack("<bi", 4, rows)))
    with pytest.raises(InputError, match="damaged"):
        Archive(tmp_path / "a.ark")["a"]
