"""All settings are frozen and checked, and refuse unknown keys."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError, model_validator

from smallvoice.base.errors import raise_problems, unknown_name

T = TypeVar("T")
_adapter: Any = lru_cache(maxsize=128)(TypeAdapter)  # making one takes milliseconds


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    EARLIER_NAMES: ClassVar[Mapping[str, str]] = {}  # keys of earlier releases, each with its name today

    @classmethod
    def with_current_names(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return the settings with each key of an earlier release under its name of today."""
        for earlier, current in cls.EARLIER_NAMES.items():
            if earlier in given and current in given:
                raise ValueError(f"'{earlier}' is an earlier name of '{current}'; give only one of them")
        return {cls.EARLIER_NAMES.get(key, key): value for key, value in given.items()}

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        given = cls.with_current_names(given)
        if unknown := [key for key in given if key not in cls.model_fields]:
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
