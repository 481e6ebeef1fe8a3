"""Spell the words of a language model in the units of an acoustic model."""

import logging
import math
from collections.abc import Sequence

from smallvoice.base.errors import InputError, abridged
from smallvoice.lexicon.language import ENGLISH, Language
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.model.topology import GARBAGE, Topology

log = logging.getLogger(__name__)

UNKNOWN = "<UNK>"

Pronunciation = tuple[int, tuple[int, ...], float]  # word label, unit labels (counted from 1), cost


def pronunciations_of(
    words: Sequence[str],
    lexicon: Lexicon,
    topology: Topology,
    language: Language = ENGLISH,
    *,
    hears_unknown: bool = False,
) -> list[Pronunciation]:
    """List every pronunciation of the words. Those that the lexicon lacks are reported, and left out.

    The garbage model is no stand-in for them: it fits anything, and a voice unlike the training speakers' best of all,
    so one such word would swallow whole utterances. With `hears_unknown`, the word <unk> gets it nonetheless.
    """
    keys = list(map(language.key, words))
    missing = [word for word, key in zip(words, keys, strict=True) if key not in lexicon and key != UNKNOWN]
    if not any(key in lexicon for key in keys):
        raise InputError(f"the lexicon has none of the language model's words ({abridged(missing)}); add them")
    if missing:
        log.warning(
            "%d words of the language model are not in the lexicon, and cannot be recognised; "
            "add their pronunciations: %s",
            len(missing),
            abridged(missing, 20),
        )
        log.info("all words that the lexicon lacks: %s", " ".join(missing))
    pronunciations = []
    for label, key in enumerate(keys, 1):
        fallback = {(GARBAGE,): 1.0} if hears_unknown and key == UNKNOWN else {}
        for phones, probability in lexicon.get(key, fallback).items():
            units = tuple(topology.index[phone] + 1 for phone in phones)
            pronunciations.append((label, units, -math.log(probability)))
    return pronunciations
