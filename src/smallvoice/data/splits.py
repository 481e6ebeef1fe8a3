"""Tell from a name which set of a corpus it stands for. The words are those that Hugging Face's `datasets` knows."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from smallvoice.base.errors import InputError

_SETS = {
    **dict.fromkeys(("train", "training"), "train"),
    **dict.fromkeys(("dev", "validation", "valid", "val"), "dev"),
    **dict.fromkeys(("test", "testing", "eval", "evaluation"), "test"),
}
_NAME = re.compile(rf"({'|'.join(_SETS)})(?![a-z])[-_. ]*(.*)", re.IGNORECASE)
INNER = "data"  # the folder in which a Hugging Face corpus may keep its splits


def set_name(name: str) -> str | None:
    """Return `dev` for `validation`, or `test_clean` for `test-clean`, or None if the name is that of no set."""
    if not (match := _NAME.fullmatch(name)):
        return None
    word, rest = match[1].lower(), match[2]
    if rest and word != _SETS[word] and not (rest[0].isdigit() or name[len(word)] in "-_"):
        return None  # such as "Val Smith"
    return name if word == _SETS[word] and re.fullmatch(rf"{word}\w*", name) else _plain(f"{_SETS[word]} {rest}")


def _plain(name: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", name))


def by_set_name(places: Iterable[tuple[str, Path]]) -> dict[str, Path]:
    """Return by their sets' names those places whose own names stand for sets.

    Beside `test`, `eval` keeps its own name. Any other two that stand for one set are refused.
    """
    found: dict[str, Path] = {}
    own: dict[str, str] = {}
    for name, place in sorted(places, key=lambda each: (set_name(each[0]) != each[0], each)):
        if not (key := set_name(name)):
            continue
        if own.get(key) == key != _plain(name).lower():
            key = _plain(name)
        if found.setdefault(key, place) != place:
            raise InputError(f"{found[key]} and {place} both stand for the set '{key}'; rename or move one")
        own[key] = name
    return in_order(found)


def in_order(sets: Mapping[str, Path]) -> dict[str, Path]:
    """Put training sets first, then development sets, and then the others."""
    return dict(sorted(sets.items(), key=lambda each: (each[0][:5] != "train", each[0][:3] != "dev", each[0])))


def is_split(relative: Path) -> bool:
    """Tell whether a path from the top of a corpus, such as `test` or `data/test`, is that of a set's folder."""
    return bool(set_name(relative.name)) and relative.parts[:-1] in ((), (INNER,))
