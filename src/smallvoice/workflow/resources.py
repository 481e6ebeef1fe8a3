"""Where the Snakefile and its folders are: inside an installed package, or at the top of a checkout."""

import shlex
import sys
from pathlib import Path

from smallvoice.base.errors import InputError, unknown_name
from smallvoice.base.plugins import VARIABLE, references
from smallvoice.io.atomic import atomic_path
from smallvoice.io.text import read_text

PACKAGE = Path(__file__).resolve().parents[1]

PIPELINE = PACKAGE / "pipeline" if (PACKAGE / "pipeline").is_dir() else PACKAGE.parents[1]


def recipe_names() -> list[str]:
    return sorted(path.stem for path in (PIPELINE / "conf").glob("*.yaml") if path.stem != "defaults")


def find_profile(name: str) -> Path:
    """Return a Snakemake profile: one of those built in, or a folder."""
    built_in = {path.name: path for path in (PIPELINE / "conf" / "profiles").iterdir()}
    if name in built_in or any(Path(name).glob("*.yaml")):
        return built_in.get(name, Path(name).resolve())
    raise InputError(f"--profile: {unknown_name('profile', name, built_in)} (or give a folder with a config.yaml)")


def needs_plain_path(profile: Path) -> bool:
    """Tell whether the profile has the generic executor, which puts the working directory into double quotes."""
    return any("cluster-generic" in read_text(path) for path in profile.glob("*.yaml"))


def _package_alone() -> Path:
    """Return a folder with only a link to the package, whose neighbours would hide conda's own libraries."""
    link = Path(".snakemake", "library", PACKAGE.name).absolute()
    if link.resolve() != PACKAGE:
        with atomic_path(link) as partial:
            partial.symlink_to(PACKAGE)
    return link.parent


def step_function(*, in_conda: bool) -> str:
    """Return the Bash that defines `step`, by which every rule runs its script with the recipe's plug-ins."""
    python = ["env", f"PYTHONPATH={_package_alone()}", "python"] if in_conda else [sys.executable]
    if plugins := references():
        python = ["env", f"{VARIABLE}={shlex.join(plugins)}", *python]
    return shlex.join(["source", str(PIPELINE / "rules" / "step.sh"), *python])
