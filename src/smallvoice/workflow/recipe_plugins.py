"""Import the plug-ins that a recipe names, and give them the names by which its jobs and records know them."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from smallvoice.adapt.registry import STAGES, VARIANTS, load_stages
from smallvoice.base import plugins
from smallvoice.base.errors import InputError
from smallvoice.frontend.traits import TRAITS
from smallvoice.workflow.resources import PIPELINE

_METHOD_KEYS = ("method", "methods", "then")


def with_plugins(given: Mapping[str, Any], beside: Sequence[Path]) -> dict[str, Any]:
    """Return a recipe's settings with each plug-in under its full name, and all of them under the key `plugins`.

    That key then says where the modules lie, and what their sources are, so another process finds the very same.
    """
    settings, listed = copy.deepcopy(dict(given)), given.get("plugins", [])
    listed = [listed] if isinstance(listed, str) else listed
    if not isinstance(listed, list) or not all(isinstance(each, str) for each in listed):
        raise InputError("plugins: give a list of files, modules or installed plug-ins, such as [my_stage.py]")
    names = plugins.load_all(listed, beside)
    stages = [settings.get("stages"), *(_at(model, "usage", "stages") for _, model in _entries(settings.get("models")))]
    scripts = [path.stem for path in PIPELINE.glob("local/*.py")]
    places = [("corpus", _at(settings, "corpus"), "script", plugins.CORPUS_GROUP, scripts)]
    for name, entry in _entries(_at(settings, "corpus", "parts")):
        places.append((f"corpus.parts.{name}", entry, "script", plugins.CORPUS_GROUP, scripts))
    for name, entry in _entries(settings.get("frontends")):
        places.append((f"frontends.{name}", entry, "kind", plugins.FRONT_END_GROUP, list(TRAITS)))
    for name, entry in (pair for each in stages for pair in _entries(each)):
        places.append((f"stages.{name}", entry, "stage", plugins.STAGE_GROUP, list(STAGES)))
        if "stage" not in entry and name not in VARIANTS:
            names += load_stages(str(name), ())
    for where, entry, key, group, built_in in places:
        if isinstance(name := _at(entry, key), str) and name not in built_in:
            name += ":Corpus" if key == "script" and name.endswith(".py") else ""
            if name.endswith(".py"):
                raise InputError(f"{where}.{key}: {name} names no class; write {Path(name).name}:Class")
            try:
                entry[key] = plugins.load_named(group, name, beside)
            except InputError as error:
                raise InputError(f"{where}.{key}: {error}") from None
            names += [entry[key]] if plugins.is_plugin(entry[key]) else []
    own = [name for each in (*stages, settings.get("methods")) if isinstance(each, Mapping) for name in each]
    for method in dict.fromkeys(_methods(settings)):
        if plugins.is_plugin(method):
            raise InputError(f"the method '{method}' names folders; give the plug-in a name of its own under stages")
        names += load_stages(method, own)
    if names:
        settings["plugins"] = plugins.references(names)
    return settings


def _at(value: Any, *keys: str) -> Any:
    """Return what lies under these keys, or None. The settings have not been checked yet."""
    for key in keys:
        value = value.get(key) if isinstance(value, Mapping) else None
    return value


def _entries(value: Any) -> list[tuple[str, Any]]:
    return [pair for pair in value.items() if isinstance(pair[1], Mapping)] if isinstance(value, Mapping) else []


def _methods(value: Any, is_method: bool = False) -> Iterator[str]:
    if isinstance(value, Mapping):
        for key, each in value.items():
            if key not in ("corpus", "frontends", "stages"):  # a plug-in's own settings may have any name
                yield from _methods(each, is_method or key in _METHOD_KEYS)
    elif isinstance(value, list):
        for each in value:
            yield from _methods(each, is_method)
    elif is_method and isinstance(value, str):
        yield value
