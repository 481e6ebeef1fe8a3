"""Where the Snakefile and its folders are: inside an installed package, or at the top of a checkout."""

import shlex
import sys
from contextlib import suppress
from pathlib import Path

import yaml

from smallvoice.errors import InputError, unknown_name
from smallvoice.io.atomic import atomic_path
from smallvoice.io.text import read_text

PACKAGE = Path(__file__).resolve().parents[1]

PIPELINE = PACKAGE / "pipeline" if (PACKAGE / "pipeline").is_dir() else PACKAGE.parents[1]


def recipe_names() -> list[str]:
    return sorted(path.stem for path in (PIPELINE / "conf").glob("*.yaml") if path.stem != "defaults")


def find_profile(name: str) -> Path:
    """A Snakemake profile: one of those built in, or a folder."""
    built_in = {path.name: path for path in (PIPELINE / "conf" / "profiles").iterdir()}
    if name in built_in or any(Path(name).glob("*.yaml")):
        return built_in.get(name, Path(name).resolve())
    raise InputError(f"--profile: {unknown_name('profile', name, built_in)} (or give a folder with a config.yaml)")


def needs_plain_path(profile: Path) -> bool:
    """Snakemake's generic executor puts the working directory into a shell's double quotes."""
    return any("cluster-generic" in read_text(path) for path in profile.glob("*.yaml"))


def cancel_command(profile: Path | None) -> str | None:
    """That of a profile for Snakemake's generic executor."""
    for path in sorted(profile.glob("config*.yaml")) if profile else ():
        with suppress(yaml.YAMLError, AttributeError):  # Snakemake will say what is wrong with the file
            if command := yaml.safe_load(read_text(path)).get("cluster-generic-cancel-cmd"):
                return str(command)
    return None


def _package_alone() -> Path:
    """A folder with only a link to the package. Its neighbours would hide the conda environment's own libraries."""
    link = Path(".snakemake", "library", PACKAGE.name).absolute()
    if link.resolve() != PACKAGE:
        with atomic_path(link) as partial:
            partial.symlink_to(PACKAGE)
    return link.parent


def step_function(*, in_conda: bool) -> str:
    """Bash that defines `step LOG SCRIPT ARGS`. It runs a script of the pipeline, which leaves a record beside LOG."""
    python = f"PYTHONPATH={shlex.quote(str(_package_alone()))} python" if in_conda else shlex.quote(sys.executable)
    command = f'{python} {shlex.quote(str(PIPELINE))}/"$2.py" "${{@:3}}" 2> "$1"'
    return f'step() {{ OPENBLAS_NUM_THREADS=1 SMALLVOICE_RECORD="${{1%.log}}.json" {command}; }}'
