import io
import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from smallvoice.audio.samples import is_recording
from smallvoice.base.errors import InputError
from smallvoice.io.archive import write_archive
from smallvoice.io.bundle import BundleFormat
from smallvoice.io.guard import check_outputs, protect_inputs
from smallvoice.io.htk import write_htk

FRAMES = np.random.default_rng(0).normal(size=(442, 13))  # an HTK file of this length begins as an MPEG video does


def sound(form):
    soundfile.write(encoded := io.BytesIO(), FRAMES.ravel() / 10, 8000, format=form)
    return encoded.getvalue()


def raw(content):
    return lambda path: path.write_bytes(content)


def bundle(name, **options):
    return lambda path: BundleFormat(name).write(path, {}, {"frames": FRAMES}, **options)


def foreign_npz(**arrays):
    np.savez(encoded := io.BytesIO(), **arrays)
    return raw(encoded.getvalue())


def index(path):
    write_archive(path.with_name("feats.ark"), [("u", FRAMES)])
    path.with_name("feats.scp").replace(path)


def list_of_recordings(path):
    path.with_name("audio.ark").write_bytes(b"u " + sound("WAV"))
    path.write_text("u audio.ark:2\n")


OUTPUTS = {
    **{kind: ("out", kind) for kind in ("model", "graph", "state", "survey")},
    **{suffix: (f"out.{suffix}", None) for suffix in ("npz", "wav", "ark", "scp", "htk", "fst", "png", "html", "tsv")},
}
FILES = {  # how each is made, and the outputs that may replace it
    **{name: (bundle(name), {name, "npz"}) for name in ("model", "graph", "state", "survey")},
    "compressed model": (bundle("model", compressed=True), {"model", "npz"}),
    "foreign npz": (foreign_npz(frames=FRAMES), set()),
    "foreign npz with a header": (foreign_npz(header=np.zeros(2)), set()),
    "wav": (raw(sound("WAV")), {"wav"}),
    "flac": (raw(sound("FLAC")), set()),
    "sphere": (raw(sound("NIST")), set()),
    "video": (raw(b"\0\0\0\x18ftypmp42" + bytes(100)), set()),
    "archive": (lambda path: write_archive(path, [("u12", FRAMES)]), {"ark"}),
    "archive as text": (raw(b"u  [\n  1 2 ]\n"), {"ark"}),
    "archive of recordings": (raw(b"u " + sound("WAV")), set()),
    "index": (index, {"scp"}),
    "index of a lost archive": (raw(b"u /gone/my feats.ark:2\n"), {"scp"}),
    "list of recordings": (raw(b"u a.wav\n"), {"tsv"}),
    "list of recordings in an archive": (list_of_recordings, {"tsv"}),
    "htk": (lambda path: write_htk(path, FRAMES, kind="MFCC_0", shift=0.01), {"htk"}),
    "htk recording": (raw(bytes.fromhex("00000010 00000271 0002 0000") + bytes(32)), set()),
    "fst": (raw(b"\xd6\xfd\xb2\x7e\6\0\0\0vector"), {"fst"}),
    "png": (raw(b"\x89PNG\r\n\x1a\n" + bytes(20)), {"png"}),
    "html": (raw(b"\n<!-- a\nnote -->\n<!DOCTYPE html>\n<html>"), {"html"}),
    "text": (raw("Zoë reads\r\n".encode("cp1252")), {"tsv"}),
    "utf-16": (raw("Zoë reads".encode("utf-16")), {"tsv"}),
    "chat": (raw(b"*CHI:\tone . \x150_500\x15\n"), {"tsv"}),
    "binary TextGrid": (raw(b"ooBinaryFile\x08TextGrid" + bytes(20)), {"tsv"}),
    "pdf": (raw(b"%PDF-1.4\n"), set()),
    "unknown": (raw(bytes(range(256))), set()),
    "empty": (raw(b""), set(OUTPUTS)),
}


def replacing(content, folder):
    allowed = set()
    for label, (name, kind) in OUTPUTS.items():
        (folder / name).write_bytes(content)
        try:
            check_outputs([folder / name], [], kind=kind)
            allowed.add(label)
        except InputError as error:
            assert str(error).startswith(f"{folder / name}: ") and "choose another name" in str(error)
    return allowed


@pytest.mark.parametrize("name", FILES)
def test_a_file_gives_way_only_to_its_own_kind_whatever_its_name(tmp_path, name):
    make, expected = FILES[name]
    make(tmp_path / "made")
    assert replacing((tmp_path / "made").read_bytes(), tmp_path) == expected


@pytest.mark.parametrize("name", ["model", "compressed model", "wav", "archive", "htk"])
def test_a_file_that_is_cut_off_keeps_its_kind(tmp_path, name):
    make, expected = FILES[name]
    make(tmp_path / "made")
    assert replacing((tmp_path / "made").read_bytes()[:300], tmp_path) == expected


def test_a_bundle_that_ends_before_its_kind_gives_way_to_any_bundle(tmp_path):
    bundle("graph")(tmp_path / "made")
    assert replacing((tmp_path / "made").read_bytes()[:60], tmp_path) == {"model", "graph", "state", "survey", "npz"}


def test_features_are_not_taken_for_a_video(tmp_path):
    FILES["htk"][0](tmp_path / "a.htk")
    assert not is_recording(tmp_path / "a.htk")


def test_a_given_kind_outranks_the_suffix(tmp_path):
    (tmp_path / "a.wav").write_bytes(sound("WAV"))
    with pytest.raises(InputError, match=r"a WAV recording is in the way.* a smallvoice model file"):
        check_outputs([tmp_path / "a.wav"], [], kind="model")


def test_a_wav_scp_is_text_even_if_its_archive_is_lost(tmp_path):
    (tmp_path / "wav.scp").write_text("u /gone/audio.ark:2\n")
    check_outputs([tmp_path / "wav.scp"], [])
    with pytest.raises(InputError, match="text is in the way"):
        check_outputs([tmp_path / "wav.scp"], [], kind="index")


def test_only_a_plain_file_is_replaced(tmp_path):
    (tmp_path / "folder").mkdir()
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "file").touch()
    for name, cause in [("folder", "a folder is in"), ("pipe", "a pipe is in"), ("file/out", "cannot be written")]:
        with pytest.raises(InputError, match=cause):
            check_outputs([tmp_path / name], [])


@pytest.mark.parametrize("name", ["in/a", "link", "hard", "linked/a", "in/../in/a", "in/new/../a"])
@pytest.mark.parametrize("guard", [protect_inputs, check_outputs])
def test_an_input_is_known_by_any_name(tmp_path, guard, name):
    (tmp_path / "in").mkdir()
    (original := tmp_path / "in/a").write_text("one")
    (tmp_path / "copy").write_text("one")
    (tmp_path / "link").symlink_to(original)
    (tmp_path / "hard").hardlink_to(original)
    (tmp_path / "linked").symlink_to("in")
    guard([tmp_path / name, tmp_path / "new"], [tmp_path / "copy", tmp_path / "missing", tmp_path / "new"])
    for given in (original, tmp_path / "link", tmp_path / "in/a:17"):
        with pytest.raises(InputError, match="would be overwritten") as refusal:
            guard(iter([tmp_path / "new", tmp_path / name]), iter([tmp_path / "missing", given]))
        assert str(tmp_path / name) in str(refusal.value) and str(given) in str(refusal.value)


def test_the_inputs_are_not_looked_at_unless_an_output_exists(tmp_path):
    check_outputs([tmp_path / "new"], inputs := iter([tmp_path]))
    assert list(inputs) == [tmp_path]


def test_the_guard_imports_nothing_heavy():
    code = "import sys, smallvoice.io.guard; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
