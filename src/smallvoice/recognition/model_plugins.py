"""Find the plug-ins that a model file needs, from its header alone."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from smallvoice.adapt.registry import plugins_of_method
from smallvoice.base.plugins import has_changed, is_plugin, loaded
from smallvoice.model.format import read_model

log = logging.getLogger(__name__)


def _for_features(header: Mapping[str, Any]) -> list[str]:
    """Return those whose features the model's parameters were fitted to: its front end, and its stored effects."""
    names, state = [header["frontend"]["kind"]], header.get("adaptation")
    while state:
        names += [effect["effect"] for each in state["adjustments"].values() for effect in each.get("effects", ())]
        state = state.get("inherited")
    return list(dict.fromkeys(filter(is_plugin, names)))


def require_plugins(path: Path, header: Mapping[str, Any]) -> None:
    """Refuse a model that needs a plug-in which the user has not asked for, and warn of one that has changed."""
    usage = header["usage"]
    for name in plugins_of_method(usage["method"], usage.get("methods", {}), usage.get("stages", {})):
        loaded(name, path)
    for name in _for_features(header):
        place = loaded(name, path).place
        if has_changed(name):
            log.warning("%s has changed since %s was made; if it computes otherwise now, make that again", place, path)


def plugin_files(path: Path) -> list[str]:
    """Return the source files that decide which features a model file is given."""
    with read_model(path) as (header, _):
        return [str(file) for name in _for_features(header) for file in loaded(name, path).sources.files.values()]
