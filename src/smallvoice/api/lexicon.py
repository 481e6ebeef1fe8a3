"""A lexicon that a program gives as a file, as lines or as a mapping."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import cast

from smallvoice.api.arguments import File, is_path, refusal
from smallvoice.lexicon.lexicon import parse_lexicon
from smallvoice.model.acoustic import AcousticModel
from smallvoice.recognition.vocabulary import OwnWords

Pronunciations = File | Iterable[str] | Mapping[str, str | Sequence[str | Sequence[str]]]
_FORMS = (
    'phones such as "K IH M", or a list of several pronunciations, such as ["AH N D", "AE N D"] or [["AH"], ["EY"]]'
)


def own_words(lexicon: Pronunciations | None, model: AcousticModel) -> OwnWords:
    """Return the lexicon as the jobs take it. Lines and mappings are read by the rules of a file."""
    if lexicon is None:
        return None
    if is_path(lexicon):
        return Path(lexicon)
    lines = _lines(lexicon) if isinstance(lexicon, Mapping) else cast(Iterable[str], lexicon)
    return parse_lexicon(enumerate(lines, 1), Path("lexicon"), model.topology.units, model.language)


def _lines(lexicon: Mapping[str, object]) -> Iterator[str]:
    for word, given in lexicon.items():
        if not isinstance(word, str) or len(word.split()) != 1:
            raise refusal("lexicon", word, "one word as each key")
        variants = list(given) if isinstance(given, list | tuple) and given else [given]
        # ["K", "IH", "M"] could be one pronunciation or three, and either guess would spoil results in silence.
        is_ambiguous = len(variants) > 1 and all(isinstance(each, str) and len(each.split()) < 2 for each in variants)
        for variant in variants:
            phones = variant if isinstance(variant, list | tuple) else [variant]
            if is_ambiguous or not all(isinstance(phone, str) for phone in phones):
                raise refusal(f"lexicon['{word}']", given, _FORMS)
            yield " ".join([word, *phones])
