"""Read the labels in a name, such as `known` and `supervised`, which say that an experiment saw test transcripts."""

import re
from itertools import pairwise

_DENIALS = ("not", "non", "un", "no")


def is_labelled(name: str, label: str) -> bool:
    """Tell whether the label is a word of the name. It is none of `unknown`, nor of `not_known`."""
    words = re.split(r"[^a-z]+", name.lower())
    return any(word == label and before not in _DENIALS for before, word in pairwise(["", *words]))
