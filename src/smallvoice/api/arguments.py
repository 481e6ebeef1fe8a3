"""The types of the API's arguments. A keyword means the same in every call, so one table checks them all."""

import inspect
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from numbers import Integral, Real
from pathlib import Path
from types import NoneType
from typing import Any, ParamSpec, TypeGuard, TypeVar, get_args

import numpy as np

from smallvoice.audio.recording import HIGHEST_RATE
from smallvoice.base.blas import one_blas_thread
from smallvoice.base.errors import InputError, unknown_name
from smallvoice.frontend.cycles import LOWEST_RATE

P = ParamSpec("P")
R = TypeVar("R")
File = str | os.PathLike[str]
_LONGEST_NAME, _LONGEST_PATH = 255, 4000  # bytes. File systems refuse more, and it is likely a text given by mistake.


def is_path(value: object) -> TypeGuard[File]:
    """Tell whether the value is a string or a path object, whether or not a file could have that name."""
    return isinstance(value, str | os.PathLike)


def as_path(file: File | None) -> Path | None:
    """Return the file as a `Path`, and None for None."""
    return None if file is None else Path(file)


def can_name_file(value: object) -> bool:
    """Tell whether the value is a path that a file could have."""
    if not is_path(value) or not isinstance(name := os.fspath(value), str) or not name or "\0" in name:
        return False
    sizes = [len(part.encode(errors="replace")) for part in Path(name).parts]
    return max(sizes, default=0) <= _LONGEST_NAME and sum(sizes) + len(sizes) <= _LONGEST_PATH


def _is_number(value: object) -> bool:
    value = value.item() if isinstance(value, np.ndarray) and not value.ndim else value
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_strings(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def _takes_one_argument(value: Any) -> bool:
    try:
        inspect.signature(value).bind(0.0)
    except TypeError:
        return False
    except ValueError:  # some built-in functions tell no signature
        pass
    return True


_SWITCHES = "first_minute probe as_list one_speaker allow_pipes overwrite prune keep_words audio as_spelt exact"
_SWITCHES += " keep_punctuation guess voices one_voice"
_Kind = tuple[Callable[[Any], object], str]  # whether a value will do, and what to give otherwise
_KINDS: dict[str, _Kind] = {
    "path lm grammar parent adult": (can_name_file, "the path of a file"),
    "out errors workdir profile": (can_name_file, "the path of a folder"),
    "encoder draft": (can_name_file, "a model's name on the hub, or the path of its folder"),
    "prompts passage": (lambda v: can_name_file(v) or _is_strings(v), "the path of a file, or a list of its lines"),
    "lexicon": (
        lambda v: can_name_file(v) or isinstance(v, Mapping) or _is_strings(v),
        'the path of a file, a list of its lines, or a mapping such as {"kim": "K IH M"}',
    ),
    "references hypotheses other": (
        lambda v: can_name_file(v) or isinstance(v, Mapping),
        "the path of a file, or a mapping from ids to texts",
    ),
    "settings": (lambda v: isinstance(v, Mapping), 'a mapping such as {"kind": "plp"}'),
    "formats by speakers": (lambda v: isinstance(v, str) or _is_strings(v), "a name, or a list of names"),
    "text speaker language unit": (lambda v: isinstance(v, str), "a string"),
    "method": (lambda v: isinstance(v, str), 'a string such as "vtln+cmllr" or "none"'),
    "sample_rate": (
        lambda v: _is_number(v) and LOWEST_RATE <= v <= HIGHEST_RATE,
        f"the rate of the samples in Hz, from {LOWEST_RATE} to {HIGHEST_RATE}. After a file, name the text: text=...",
    ),
    "beam warp": (lambda v: _is_number(v) or isinstance(v, str), "a number"),  # the settings read the string
    "pitch duration oq rq sq held_out": (_is_number, "a number"),
    "channel cores nbest": (
        lambda v: _is_number(v) and isinstance(v, Integral) and int(v) > 0,
        "a whole number from 1 up",
    ),
    _SWITCHES: (
        lambda v: v is None or (isinstance(v, Integral | np.bool_) and v in (0, 1)),
        "True or False",
    ),
    "progress": (_takes_one_argument, "a function that takes the share of the work that is done"),
    "cancel": (lambda v: callable(getattr(v, "is_set", None)), "a threading.Event"),
}
_KIND_OF = {name: kind for names, kind in _KINDS.items() for name in names.split()}
_MAY_BE_LISTS = ("data", "prompts", "passage", "lexicon", "formats", "by", "speakers")


def refusal(name: str, value: object, wanted: str) -> InputError:
    """Return the error for an argument that cannot be used."""
    return InputError(f"{name}: {reprlib.repr(value)} cannot be used; give {wanted}")


def check(name: str, value: object, where: str = "") -> None:
    """Refuse a value that the keyword of this name does not take."""
    will_do, wanted = _KIND_OF[name]
    if not will_do(value):
        raise refusal(where + name, value, wanted)


def public(function: Callable[P, R]) -> Callable[P, R]:
    """Make a function of the API, which checks its arguments and gives BLAS one thread, as the commands do.

    None passes where the annotation allows it. Where a list may be given, any other iterable is made into one.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        if unknown := [name for name in kwargs if name not in signature.parameters]:
            raise InputError(f"{function.__name__}: {unknown_name('keyword', unknown[0], signature.parameters)}")
        try:
            call = signature.bind(*args, **kwargs)
        except TypeError as error:
            raise InputError(f"{function.__name__}: {error}; see help() for its arguments") from None
        for name, value in call.arguments.items():
            if name in _MAY_BE_LISTS and np.iterable(value) and not isinstance(value, str | bytes | Mapping):
                call.arguments[name] = value = list(value)
            if name in _KIND_OF and not (value is None and NoneType in get_args(signature.parameters[name].annotation)):
                check(name, value)
                if name == "sample_rate" and value % 1 == 0:  # such as 16e3, with which kernels could not count samples
                    call.arguments[name] = int(value)
        with one_blas_thread():
            return function(*call.args, **call.kwargs)

    return checked


def chosen(kind: str, given: str | Iterable[str], known: Iterable[str]) -> list[str]:
    """Return the names of a list, or of a string with commas, and refuse one that is not known."""
    names = [name.strip().lower() for name in (given.split(",") if isinstance(given, str) else given)]
    if unknown := [name for name in names if name not in known]:
        raise InputError(unknown_name(kind, unknown[0], known))
    return names
