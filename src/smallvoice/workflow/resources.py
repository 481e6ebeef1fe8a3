"""Where the Snakefile and its folders are: inside an installed package, or at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

PIPELINE = _PACKAGE / "pipeline" if (_PACKAGE / "pipeline").is_dir() else _PACKAGE.parents[1]


def recipe_names() -> list[str]:
    return sorted(path.stem for path in (PIPELINE / "conf").glob("*.yaml") if path.stem != "defaults")
