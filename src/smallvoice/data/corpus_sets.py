"""Find the sets of a whole corpus, in any form. Each is a path that serves as DATA."""

import os
from collections.abc import Iterable
from pathlib import Path

from smallvoice.base.errors import raise_problems
from smallvoice.data.folder import tables_above, visible_files
from smallvoice.data.manifest_files import leading_manifests, read_together
from smallvoice.data.sources import manifests_of
from smallvoice.data.splits import INNER, by_set_name, in_order, set_name
from smallvoice.io.links import broken_link
from smallvoice.io.text import read_text


def find_sets(corpus: Path, named: Iterable[str] = ()) -> dict[str, Path]:
    """Return a corpus's sets by name: `train`, `dev`, `test`, and further ones such as `test_noisy`.

    A set is a subfolder, of the corpus or else of its `data`, or else a lhotse manifest. Whatever has one of the
    `named` names is a set under that very name. No recording is opened, and only the beginning of a manifest.
    """
    named = set(named)
    for places in (_folders(corpus), _folders(corpus / INNER), _manifests(corpus, named)):
        _refuse_broken(place for name, place in places if name in named or set_name(name))
        exact = {name: place for name, place in places if name in named}
        others = by_set_name((name, place) for name, place in places if name not in named or set_name(name) == name)
        if sets := others | exact:
            return in_order(sets)
    return {}


def _folders(top: Path) -> list[tuple[str, Path]]:
    paths = sorted(top.iterdir()) if top.is_dir() else []
    return [(path.name, path) for path in paths if path.is_dir() or (not path.suffix and broken_link(path))]


def _manifests(folder: Path, named: set[str]) -> list[tuple[str, Path]]:
    """Return each manifest after the end of its name that stands for a set, as `dev_clean` of `kids_cuts_dev-clean`."""
    found = []
    for path, words in leading_manifests(folder).items() if folder.is_dir() else ():
        endings = ("_".join(words[first:]) for first in range(len(words)))
        if name := next((ending for ending in endings if ending in named or set_name(ending)), None):
            found.append((name, path))
    return found


def set_files(place: Path, *, piped: bool = False) -> list[Path]:
    """Return the files of a set whose change matters, but for the recordings that a `wav.scp` or a manifest names.

    With `piped`, those that its commands name are among them. A link to nothing is refused, as the set would
    otherwise be smaller than was meant.
    """
    manifests = manifests_of(place)
    files = [*visible_files(place), *tables_above(place)] if place.is_dir() else []
    files += [path for each in manifests for paths in read_together(each).values() for path in paths]
    _refuse_broken(files)
    return list(dict.fromkeys([*files, *(_piped_files(place, manifests) if piped else ())]))


def _piped_files(place: Path, manifests: Iterable[Path]) -> list[Path]:
    from smallvoice.data.manifests import commands_of

    lines = read_text(place / "wav.scp").splitlines() if (place / "wav.scp").is_file() else []
    commands = [line for line in lines if line.rstrip().endswith("|")]
    commands += [command for each in manifests for command in commands_of(each)]
    words = {word.strip("'\"|") for command in commands for word in command.split()}
    return [Path(word).absolute() for word in sorted(words) if os.path.isfile(word)]


def _refuse_broken(paths: Iterable[Path]) -> None:
    broken = [f"{path}: {cause}" for path in paths if (cause := broken_link(path))]
    raise_problems(broken if len(broken) <= 10 else [*broken[:9], f"and {len(broken) - 9} more such links"])
