"""The commands and the API, in a process that cannot import some modules."""

import subprocess
import sys

POSIX = ["_curses", "fcntl", "grp", "pty", "pwd", "readline", "resource", "syslog", "termios", "tty"]

# An attempt is printed too, as one that is caught would load the module where it is present.
HIDE = """
import sys

class Hider:
    def find_spec(self, name, path, target=None):
        if name in HIDDEN:
            print("tried to import", name, file=sys.stderr)
            raise ModuleNotFoundError(f"No module named '{name}'", name=name)

for name in HIDDEN:
    sys.modules.pop(name, None)
sys.meta_path.insert(0, Hider())
"""

COMMAND = """
import runpy
runpy.run_module("smallvoice", run_name="__main__")
"""

EVERY_IMPORT = """
import importlib, pkgutil
import smallvoice.cli
from smallvoice import *
for module in pkgutil.iter_modules(smallvoice.cli.__path__):
    importlib.import_module(f"smallvoice.cli.{module.name}")
    print(module.name)
"""

API = """
import pathlib, soundfile, smallvoice
model, path = smallvoice.load_model(sys.argv[1]), pathlib.Path(sys.argv[2])
sound, text = soundfile.read(path), path.with_suffix(".txt").read_text()
assert model.transcribe(*sound).words and len(model.align(*sound, text).words) >= len(text.split())
assert smallvoice.features(*sound).any() and smallvoice.pitch(*sound).any() and smallvoice.modify(*sound).any()
"""


def without(modules, program, *arguments, first=""):
    command = [sys.executable, "-c", f"{first}\nHIDDEN = {modules}{HIDE}{program}", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


def test_every_command_and_the_api_import_without_posix_modules():
    """Snakemake imports psutil, whose Linux half needs `resource`. Windows has another half, so psutil is let off."""
    done = without(POSIX, EVERY_IMPORT, first="import psutil")
    assert done.returncode == 0 and {"run", "transcribe"} <= set(done.stdout.split()), done.stderr


def test_transcribe_hears_the_same_without_posix_modules(cli, model_file, recordings):
    expected = cli("transcribe", model_file, recordings)[1]
    done = without(POSIX, COMMAND, "transcribe", model_file, recordings)
    assert expected and done.stdout == expected, done.stderr


def test_work_on_audio_never_imports_kaldiio(model_file, recordings, tmp_path):
    for program, *arguments in [
        (COMMAND, "transcribe", model_file, recordings),
        (COMMAND, "align", model_file, recordings, tmp_path / "aligned"),
        (COMMAND, "adapt", model_file, recordings, tmp_path / "kim.npz"),
        (COMMAND, "features", recordings, tmp_path / "htk"),
        (API, model_file, min(recordings.rglob("*.wav"))),
    ]:
        done = without(["kaldiio"], program, *arguments)
        assert done.returncode == 0 and "kaldiio" not in done.stderr, (arguments, done.stderr)
    assert all(list(tmp_path.glob(made)) for made in ("aligned/**/*.TextGrid", "kim.npz", "htk/**/*.htk"))


def test_an_archive_has_the_same_bytes_without_kaldiio(cli, recordings, tmp_path):
    ark, scp = tmp_path / "feats.ark", tmp_path / "feats.scp"
    assert cli("features", recordings, ark)[0] == 0
    expected = ark.read_bytes(), scp.read_bytes()
    ark.unlink()
    done = without(["kaldiio"], COMMAND, "features", recordings, ark)
    assert done.returncode == 0 and "tried to import kaldiio" in done.stderr
    assert (ark.read_bytes(), scp.read_bytes()) == expected
