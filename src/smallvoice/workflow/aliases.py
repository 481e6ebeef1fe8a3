"""Config keys of earlier releases. Each layer of a recipe gets today's names before the layers are merged."""

from collections.abc import Mapping
from typing import Any

from smallvoice.errors import InputError
from smallvoice.search.decoder import Decoding
from smallvoice.settings import Settings
from smallvoice.workflow.recipe import LmEntry, ModelEntry

# Where in a recipe each kind of settings stands. A star is an entry of any name.
_PLACES: dict[str, type[Settings]] = {
    "decode": Decoding,
    "lms.*": LmEntry,
    "lms.*.decode": Decoding,
    "models.*": ModelEntry,
    "models.*.decode": Decoding,
    "models.*.decode_by_lm.*": Decoding,
    "models.*.usage": Decoding,
}


def _renamed(value: Any, path: list[str], kind: type[Settings]) -> Any:
    if not isinstance(value, Mapping):
        return value
    if not path:
        return kind.with_current_names(value)
    return {key: _renamed(each, path[1:], kind) if path[0] in (key, "*") else each for key, each in value.items()}


def with_current_names(layer: Mapping[str, Any], source: str) -> dict[str, Any]:
    renamed = dict(layer)
    for place, kind in _PLACES.items():
        try:
            renamed = _renamed(renamed, place.split("."), kind)
        except ValueError as error:
            raise InputError(f"{source}: {place}: {error}") from None
    return renamed
