"""Pronunciations for the words that a model lacks: from the user's lexicon, or else from CMUdict."""

from collections.abc import Iterable
from pathlib import Path

from smallvoice.io.cmudict import look_up
from smallvoice.io.lexicon import Lexicon, read_lexicon, within_phone_set
from smallvoice.io.text import lexicon_key
from smallvoice.model.acoustic import AcousticModel


def extra_pronunciations(model: AcousticModel, needed: Iterable[str], lexicon: Path | None) -> Lexicon:
    """All of the user's words, and those of CMUdict that are needed and can be said in the model's phones."""
    own = read_lexicon(lexicon, model.topology.units) if lexicon else {}
    missing = {word for word in map(lexicon_key, needed) if word not in own and word not in model.lexicon}
    return {**within_phone_set(look_up(missing), model.topology.units), **own}
