"""Import the modules of plug-ins that a user asks for, and look their classes up by name.

A class goes by the name `module:Class@digest`, where the digest is that of its source. Settings and stored files hold
such names, so a cache notices a change of the source. Only `load` imports. Looking up a name, which may come from
anybody's model file, never reaches a module that the user has not asked for.
"""

import importlib
import inspect
import os
import re
import shlex
import sys
import threading
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.metadata import EntryPoints, entry_points
from pathlib import Path
from types import ModuleType
from typing import NamedTuple, TypeVar

from smallvoice.base.errors import InputError, unknown_name
from smallvoice.base.sources import Sources, file_at, places_of, sources_of

T = TypeVar("T")
VARIABLE = "SMALLVOICE_PLUGINS"  # of the environment: the plug-ins that a step may import, parted as in a shell
GROUPS = STAGE_GROUP, FRONT_END_GROUP, CORPUS_GROUP = "smallvoice.stages", "smallvoice.frontends", "smallvoice.corpora"
_NAME = re.compile(r"(?P<module>\w+(?:\.\w+)*)(?::(?P<kind>\w+))?(?:@(?P<digest>[0-9a-f]{12}))?")
_FILE = re.compile(r"(?P<path>.+\.py)(?::(?P<kind>\w+))?")


class Loaded(NamedTuple):
    """This is a module that the user has asked for."""

    name: str
    module: ModuleType
    sources: Sources
    digest: str

    @property
    def place(self) -> str:
        return str(self.sources.files.get(self.name, self.name))

    @property
    def references(self) -> list[str]:
        """Return what `load` needs to find the same source again, in any process."""
        return [*map(str, self.sources.folders), f"{self.name}@{self.digest}"]


class PluginError(Exception):
    """A plug-in's own code has failed. The cause has its traceback."""


_loaded: dict[str, Loaded] = {}
_lock = threading.RLock()


def is_plugin(name: str) -> bool:
    """Tell a plug-in's class, which has a colon, from a built-in name."""
    return ":" in name


def located(reference: str, base: Path) -> str:
    """Return the reference with its file or folder taken from `base`. That of a module stays as it is."""
    if match := _FILE.fullmatch(reference):
        return f"{(base / Path(match['path']).expanduser()).resolve()}{reference[match.end('path') :]}"
    return str((base / Path(reference).expanduser()).resolve()) if _is_folder(reference) else reference


def _is_folder(reference: str) -> bool:
    return not _FILE.fullmatch(reference) and (os.sep in reference or "/" in reference or reference in (".", ".."))


def load_all(references: Iterable[str], beside: Sequence[Path] = ()) -> list[str]:
    """Import files, modules and entry points, and return the modules' names. A folder is searched for modules."""
    references, names = list(references), []
    for folder in reversed([Path(located(each, Path())) for each in references if _is_folder(each)]):
        if not folder.is_dir():
            raise InputError(f"{folder}: no such folder of plug-ins; check the path")
        _search_first(folder)
    for reference in (each for each in references if not _is_folder(each)):
        classes = [name for group in GROUPS if (name := offered(group, reference)) != reference]
        names += [load(each) for each in classes] or [load(reference, beside)]
    return names


@cache
def _installed() -> EntryPoints:
    return entry_points()  # type: ignore[return-value, unused-ignore]


def offered(group: str, name: str) -> str:
    """Return the `module:Class` that an installed package offers under this name, or else the name. Import nothing."""
    targets = sorted({f"{each.module}:{each.attr}" for each in _installed().select(group=group, name=name)})
    if len(targets) > 1:
        raise InputError(f"the plug-in '{name}' is installed twice, as {' and '.join(targets)}; write the one you mean")
    return targets[0] if targets else name


def load_named(group: str, name: str, beside: Sequence[Path] = ()) -> str:
    """Import the class that a user has named, in full or as an entry point, and return its name, or else `name`."""
    return load(name, beside) if is_plugin(name := offered(group, name)) else name


def load(reference: str, beside: Sequence[Path] = ()) -> str:
    """Import `FILE.py` or `module`, perhaps with `:Class`, and return its name. A module may lie `beside` a recipe."""
    with _lock:
        if match := _FILE.fullmatch(located(reference, Path())):
            name, digest = _module_of(Path(match["path"])), None
        elif match := _NAME.fullmatch(reference):
            name, digest = match["module"], match["digest"]
            top, *below = name.split(".")
            for folder in [each.resolve() for each in beside if file_at(each / top, below)][:1]:
                _claim(top, folder)
        else:
            raise InputError(f"'{reference}' names no plug-in; write FILE.py:Class or module:Class")
        if name not in _loaded:
            _loaded[name] = _imported(name)
        if digest and digest != _loaded[name].digest:
            raise InputError(f"{_loaded[name].place} or a module that it imports changed during the run; run again")
        return f"{name}:{match['kind']}@{_loaded[name].digest}" if match["kind"] else name


def _module_of(file: Path) -> str:
    """Return the name by which a file is imported, after making that possible. In a package it has a dotted name."""
    if not file.is_file():
        raise InputError(f"{file}: no such file of a plug-in; check the path")
    parts, folder = [] if file.stem == "__init__" else [file.stem], file.parent
    while (folder / "__init__.py").is_file() and folder.name.isidentifier():
        parts, folder = [folder.name, *parts], folder.parent
    if not parts or not all(map(str.isidentifier, parts)):
        raise InputError(f"{file}: Python cannot import a file of this name; use only letters, digits and _")
    _claim(parts[0], folder)
    return ".".join(parts)


def _claim(top: str, folder: Path) -> None:
    """Have a module imported from this folder, unless that would hide another of its name."""
    others = [each for each in places_of(top) if each.parent != folder] if top in sys.modules else []
    if others or top in sys.stdlib_module_names:
        owner = others[0] if others else "a module of Python's"
        raise InputError(f"{folder / top}: the name '{top}' is taken by {owner}; rename the plug-in's file")
    _search_first(folder)


def _search_first(folder: Path) -> None:
    sys.path[:] = [str(folder), *(each for each in sys.path if each != str(folder))]
    importlib.invalidate_caches()


def _imported(name: str) -> Loaded:
    sources = sources_of(name)
    digest = sources.digest()  # beforehand, so that a change meanwhile counts as one after
    # Python would take its compiled copy for a file that is edited twice within a second.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        return Loaded(name, importlib.import_module(name), sources, digest)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
            raise InputError(
                f"no plug-in '{name}' is found; install its package, or give its file as FILE.py"
            ) from None
        frames = [each for each in traceback.extract_tb(error.__traceback__)[1:] if "importlib" not in each.filename]
        trace = "".join([*traceback.format_list(frames), *traceback.format_exception_only(error)]).rstrip()
        remedy = f"install {error.name}" if isinstance(error, ModuleNotFoundError) else "correct it"
        raise InputError(
            f"{sources.files.get(name, name)}: the plug-in cannot be imported; {remedy}\n{trace}"
        ) from None
    finally:
        sys.dont_write_bytecode = before


def loaded(name: str, needed_by: object = "a model or a method") -> Loaded:
    """Return the module of a plug-in's name, if the user has asked for it, in this process or in the environment."""
    if not (match := _NAME.fullmatch(name)):
        raise InputError(f"{needed_by} needs the plug-in {name!r}, which is no name of the form module:Class")
    if (module := match["module"]) not in _loaded:
        given = shlex.split(os.environ.get(VARIABLE, ""))
        others = [each for each in given if (m := _NAME.fullmatch(each)) and m["digest"] and m["module"] != module]
        load_all(each for each in given if each not in others)
    if module not in _loaded:
        raise InputError(
            f"{needed_by} needs the plug-in {name.partition('@')[0]}, and such code is never run unasked; if you trust "
            "it, give its file or module to --plugin, to load_model(plugins=...), or under a recipe's key plugins"
        )
    return _loaded[module]


def has_changed(name: str) -> bool:
    """Tell whether a name was stored under another source than today's."""
    return name.partition("@")[2] not in ("", loaded(name).digest)


def references(names: Iterable[str] | None = None) -> list[str]:
    """Return what `load_all` needs to find these plug-ins again, or all that this process has."""
    wanted = _loaded.values() if names is None else map(loaded, names)
    return list(dict.fromkeys(reference for each in wanted for reference in each.references))


def has_class(name: str) -> bool:
    """Tell whether the name is that of a member of a module that was asked for."""
    try:
        return is_plugin(name) and _class_name(name) in vars(loaded(name).module)
    except InputError:
        return False


def _class_name(name: str) -> str:
    return name.partition(":")[2].partition("@")[0]


def plugin_class(name: str, base: type[T], advised: str = "") -> type[T]:
    """Return the class of this name, after checking that it is a complete subclass of `base`.

    `advised` is the public class to build on, if that is not `base` itself.
    """
    plugin, wanted, advised = loaded(name), _class_name(name), advised or base.__name__
    members = vars(plugin.module)
    if wanted not in members:
        own = [key for key, each in members.items() if inspect.isclass(each) and issubclass(each, base)]
        own = [key for key in own if not is_ours(members[key])]
        cause = unknown_name("class", wanted, own) if own else f"it has no subclass of {advised}; write one"
        raise InputError(f"{plugin.place}: {cause}")
    if not (inspect.isclass(kind := members[wanted]) and issubclass(kind, base)):
        raise InputError(f"{plugin.place}: {wanted} cannot serve here; base it on smallvoice.plugins.{advised}")
    if lacking := sorted(getattr(kind, "__abstractmethods__", ())):
        raise InputError(f"{plugin.place}: {wanted} lacks the method {lacking[0]}; write it")
    return kind


def is_ours(kind: type) -> bool:
    return kind.__module__.partition(".")[0] == "smallvoice"


def name_of(kind: type) -> str:
    """Return the name by which a plug-in's class is stored."""
    for plugin in sorted(_loaded.values(), key=lambda each: (each.name != kind.__module__, each.name)):
        if found := [key for key, each in vars(plugin.module).items() if each is kind]:
            return f"{plugin.name}:{found[0]}@{plugin.digest}"
    raise fault(kind, "has no name by which it can be stored", "define or import it at the top of the plug-in's module")


def fault(kind: type, cause: str, remedy: str) -> InputError:
    """Return the error for a plug-in that breaks the rules of its interface."""
    place = getattr(sys.modules.get(kind.__module__), "__file__", kind.__module__)
    return InputError(f"{place}: {kind.__name__} {cause}; {remedy}")


@contextmanager
def running(kind: type) -> Iterator[None]:
    """Let an exception in a plug-in's code end in its traceback, which a command leaves out for an `OSError`."""
    try:
        yield
    except (OSError, SystemExit) as error:
        if is_ours(kind):
            raise
        trace = "".join(traceback.format_exception(error)).rstrip()
        raise PluginError(f"the plug-in {kind.__name__} failed:\n{trace}") from None
