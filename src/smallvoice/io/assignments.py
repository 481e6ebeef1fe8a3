"""Parse settings as users write them: in YAML, and as `--set KEY=VALUE`."""

from collections.abc import Iterable, Mapping
from typing import Any

import yaml

from smallvoice.base.errors import InputError


class _Loader(yaml.SafeLoader):
    """This loader refuses a key that is given twice, of which PyYAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(problem=f"'{key.value}' comes twice", problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def parse_yaml(text: str, source: str) -> Any:
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{source}:{line}: not valid YAML ({error.problem}); correct it") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{source}: not valid YAML ({error}); correct it") from None


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return `base` with the changes.

    Mappings merge key by key, and any other value, a list too, replaces the old one.
    """
    result = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if nested else value
    return result


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Turn assignments such as `a.b=1` into nested mappings such as `{"a": {"b": 1}}`. Values are YAML."""
    changes: dict[str, Any] = {}
    for assignment in assignments:
        path, equals, text = assignment.partition("=")
        if not (equals and path):
            raise InputError(f"--set {assignment}: write KEY=VALUE, such as decode.beam=12")
        value = parse_yaml(text, f"--set {path}")
        for key in reversed(path.strip().split(".")):
            value = {key: value}
        changes = merged(changes, value)
    return changes
