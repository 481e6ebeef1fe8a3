"""Find the source files of a user's module, and of the user's other modules that it imports, without running any."""

import ast
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import NamedTuple

from smallvoice.base.errors import InputError


class Sources(NamedTuple):
    files: dict[str, Path]  # by module, and its data files by module and name
    folders: list[Path]  # from which those are imported, unless they are installed

    def digest(self) -> str:
        """Return a digest of the files' content, which does not depend on where they lie."""
        each = [(name, hashlib.sha256(path.read_bytes()).hexdigest()) for name, path in sorted(self.files.items())]
        return hashlib.sha256(repr(each).encode()).hexdigest()[:12]


def sources_of(module: str) -> Sources:
    """Follow every import statement, also those within functions. Other installed packages are not followed."""
    found, waiting, seen = Sources({}, []), [module], set()
    while waiting:
        if (name := waiting.pop()) in seen:
            continue
        seen.add(name)
        top, *below = name.split(".")
        waiting += [name.rpartition(".")[0]] if below else []
        for place in places_of(top) if top != "smallvoice" else ():
            if (is_installed := _is_installed(place)) and top != module.partition(".")[0]:
                continue
            if file := file_at(place, below):
                found.files[name] = file
                found.folders.extend([] if is_installed or place.parent in found.folders else [place.parent])
                tree = _parsed(file)
                found.files.update({f"{name}/{key}": path for key, path in _data_files(file, tree)})
                waiting += _imports(tree, name if file.stem == "__init__" else name.rpartition(".")[0])
                break
    return found


def places_of(top: str) -> list[Path]:
    """Return the file of a top-level module, or the folders of a package, as Python would find them now."""
    try:
        spec = find_spec(top)
    except (ImportError, ValueError):  # it was made in memory, as a notebook's __main__ is
        return []
    if not spec:
        return []
    files = [spec.origin] if spec.origin and spec.has_location else []
    return [Path(each).resolve() for each in spec.submodule_search_locations or files]


def file_at(place: Path, below: list[str]) -> Path | None:
    """Return the file of the module that lies so many names below a top-level file or folder."""
    path = place.joinpath(*below)
    candidates = [path / "__init__.py", path.with_name(f"{path.name}.py"), *([] if below else [path])]
    return next(filter(Path.is_file, candidates), None)


def _is_installed(place: Path) -> bool:
    libraries = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    libraries += [*site.getsitepackages(), site.getusersitepackages()]
    libraries += [each for each in sys.path if each.endswith(("site-packages", "dist-packages"))]
    return any(place.is_relative_to(Path(each).resolve()) for each in libraries)


def _parsed(file: Path) -> ast.Module:
    try:
        return ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):  # importing it will say so, or it is compiled
        return ast.Module([], [])


def _data_files(file: Path, tree: ast.Module) -> Iterator[tuple[str, Path]]:
    """Yield the name and the path of each file in the module's list `PLUGIN_FILES`."""
    for node in tree.body:
        targets = node.targets if isinstance(node, ast.Assign) else [getattr(node, "target", None)]
        if not any(isinstance(each, ast.Name) and each.id == "PLUGIN_FILES" for each in targets):
            continue
        value = getattr(node, "value", None)
        for each in value.elts if isinstance(value, ast.List | ast.Tuple) else [None]:
            if not (isinstance(each, ast.Constant) and isinstance(each.value, str)):
                raise InputError(f'{file}:{node.lineno}: PLUGIN_FILES is read as text; write it as ["weights.npy"]')
            if not (path := file.parent / each.value).is_file():
                raise InputError(f"{file}:{node.lineno}: no file {path}; correct PLUGIN_FILES")
            yield each.value, path


def _imports(tree: ast.Module, package: str) -> Iterator[str]:
    """Yield the names that a module imports, each of which may be a module."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                base = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{base}.{each.name}" for each in node.names)
