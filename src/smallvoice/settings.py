"""The base of all settings: frozen, checked, and refusing unknown keys."""

from functools import lru_cache
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError, model_validator

from smallvoice.errors import raise_problems, unknown_name

T = TypeVar("T")
_adapter: Any = lru_cache(maxsize=128)(TypeAdapter)  # making one takes milliseconds


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _name_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, dict) and (unknown := [key for key in given if key not in cls.model_fields]):
            raise ValueError(" ".join(unknown_name("key", str(key), cls.model_fields) for key in unknown))
        return given


def parse_settings(kind: type[T], given: Any, source: str) -> T:
    """Check `given` against `kind`. The error names `source` and the path to each bad value."""
    try:
        return _adapter(kind).validate_python(given)
    except ValidationError as error:
        problems = []
        for detail in error.errors():
            if detail["type"] == "default_factory_not_called":  # follows from another error
                continue
            if detail["type"] == "value_error":
                cause = detail["msg"].removeprefix("Value error, ")
            elif detail["type"] == "missing":
                cause = "this key is required; add it"
            else:
                cause = f"{detail['msg']}, not {detail['input']!r}"
            key = ".".join(str(part) for part in detail["loc"])
            problems.append(": ".join(filter(None, [source, key, cause])))
        raise_problems(problems)
        raise
