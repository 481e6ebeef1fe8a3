"""A recipe from its layers: the defaults, the YAML files, and the command line."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from smallvoice.base.errors import InputError, unknown_name
from smallvoice.base.plugins import located
from smallvoice.base.settings import parse_settings
from smallvoice.base.shipped import MODELS
from smallvoice.corpora.public_sounds import PUBLIC_SOUNDS
from smallvoice.frontend.cepstra import try_out
from smallvoice.graphs.language import KINDS
from smallvoice.io.assignments import merged, parse_yaml
from smallvoice.io.text import read_text
from smallvoice.workflow.aliases import with_current_names
from smallvoice.workflow.recipe import Recipe
from smallvoice.workflow.recipe_plugins import with_plugins
from smallvoice.workflow.resources import PIPELINE, recipe_names

_PATH_KEYS = ("dir", "children_dir", "word_scores", "questions", "lexicon", "files", "prompt_list", *KINDS)
_PATH_KEYS += ("hypotheses",)
_ON_THE_HUB = re.compile(r"\w[\w.-]*/\w[\w.-]*", re.ASCII)
_PLUGIN_KEYS = ("plugins", "stage", "kind", "script")


def is_file_name(source: str) -> bool:
    return source.lower().endswith((".yaml", ".yml"))


def _is_path(key: str, value: str, base: Path) -> bool:
    """Tell whether a value is a path. Some keys also take the name of a model, on the hub or in the package."""
    if key in ("encoder", "draft", "pretrained"):
        return bool(value) and (value.startswith(".") or os.path.isdir(base / os.path.expanduser(value)))
    if key == "file":
        return bool(value) and (value not in MODELS or (base / value).is_file())
    if key == "init":  # or the name of one of the recipe's models, which has neither of these signs
        if _ON_THE_HUB.fullmatch(value) and not value.endswith(".npz"):
            return (base / value).exists()
        return "." in value or "/" in value or (base / value).is_file() or (base / value / "config.json").is_file()
    return key in _PATH_KEYS


def with_absolute_paths(layer: Mapping[str, Any], base: Path, *, except_within: bool = False) -> dict[str, Any]:
    """Return the settings with their paths taken from `base`, since jobs run in the working directory.

    With `except_within`, a path that lies within `base` is relative to it, and so moves with it.
    """

    def located_path(value: str) -> str:
        path = (base / Path(value).expanduser()).resolve()
        return str(path.relative_to(base) if except_within and path.is_relative_to(base) else path)

    def with_sound_paths(copy: Mapping[str, Any]) -> dict[str, Any]:
        named = {key: each for key in ("rooms", "noise") if isinstance(each := copy.get(key), str) and each}
        return {**copy, **{key: located_path(each) for key, each in named.items() if each not in PUBLIC_SOUNDS}}

    def resolved(key: str, value: Any) -> Any:
        if isinstance(value, Mapping):
            return with_absolute_paths(value, base, except_within=except_within)
        if isinstance(value, list) and key in ("files", "plugins"):
            return [resolved(key, each) for each in value]
        if isinstance(value, list) and key in ("augmentation", "copies"):
            return [with_sound_paths(each) if isinstance(each, Mapping) else each for each in value]
        if isinstance(value, str) and key in _PLUGIN_KEYS:
            return located(value, base)
        return located_path(value) if isinstance(value, str) and _is_path(key, value, base) else value

    return {key: resolved(key, value) for key, value in layer.items()}


def _read_layer(path: Path) -> dict[str, Any]:
    layer = parse_yaml(read_text(path).replace("\xa0", " "), str(path))
    if not isinstance(layer, dict):
        raise InputError(f"{path}: a recipe is a mapping of keys to values; begin with 'base: demo', say")
    return layer


def _built_in(name: str, where: str = "") -> dict[str, Any]:
    parts = [f"studies/{path.stem}" for path in PIPELINE.glob("conf/studies/*.yaml") if where]  # a base, never a recipe
    if name not in (*recipe_names(), *parts):
        raise InputError(where + unknown_name("recipe", name, recipe_names()))
    layer = _read_layer(PIPELINE / "conf" / f"{name}.yaml")
    return merged(_built_in(layer.pop("base"), f"{name}: base: "), layer) if "base" in layer else layer


def load_recipe(source: str | Mapping[str, Any], changes: Mapping[str, Any]) -> Recipe:
    """Load a built-in recipe, a YAML file whose key `base` may name one to build on, or a recipe's whole settings."""
    if isinstance(source, Mapping):
        settings = merged(source, with_current_names(changes, "--config"))
        return parse_settings(Recipe, with_plugins(settings, [Path()]), "recipe")
    settings = _read_layer(PIPELINE / "conf" / "defaults.yaml")
    if is_file_name(source):
        layer = _read_layer(Path(source))
        if "base" in layer:
            settings = merged(settings, _built_in(str(layer.pop("base")), f"{source}: base: "))
        layer = with_absolute_paths(with_current_names(layer, source), Path(source).parent)
    else:
        layer = _built_in(source)
    settings = merged(merged(settings, {"name": Path(source).stem, **layer}), with_current_names(changes, "--set"))
    recipe = parse_settings(Recipe, with_plugins(settings, [Path(source).parent, Path()]), source)
    for frontend in recipe.frontends.values():
        if frontend.options:
            try_out(frontend)
    return recipe
