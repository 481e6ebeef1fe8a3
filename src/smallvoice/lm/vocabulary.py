"""Choose a language model's words, and their pronunciations."""

import fnmatch
import logging
from collections import Counter
from collections.abc import Collection, Mapping
from itertools import chain

from smallvoice.base.errors import abridged
from smallvoice.io.text import fold_case
from smallvoice.lexicon.language import ENGLISH, Language
from smallvoice.lexicon.lexicon import Lexicon, within_phone_set
from smallvoice.lm.mixture import Source
from smallvoice.lm.settings import Mixture
from smallvoice.text.pronounce import in_dictionary, pronounce

log = logging.getLogger(__name__)

_ENOUGH_SOURCES = 2  # for a word whose phones must be guessed; the user's own text counts as so many


def _word_counts(source: Source) -> Mapping[str, float]:
    if isinstance(source, Mapping):
        return {ngram[0]: count for ngram, count in source.items() if len(ngram) == 1}
    return Counter(chain.from_iterable(source))


def choose_words(
    sources: Mapping[str, Source],
    settings: Mixture,
    given: Lexicon,
    phones: Collection[str],
    language: Language = ENGLISH,
) -> Lexicon:
    """Return a lexicon of the words of the highest weighted frequency: as `given`, or else as the language has them.

    A word that needs a guess must come from the user's own text or from two sources. Most others are misprints,
    dialect, or the names of one book's characters.
    """
    frequency: dict[str, float] = {}
    support: Counter[str] = Counter()
    for name, source in sources.items():
        counts, entry = _word_counts(source), settings.sources[name]
        scale = settings.weights[name] / sum(counts.values())
        frequency |= {word: frequency.get(word, 0.0) + scale * count for word, count in counts.items()}
        support.update(dict.fromkeys(counts, 1 if entry.archive or entry.counts else _ENOUGH_SOURCES))
    listed = in_dictionary(frequency) if language.is_english else ()
    attested = {*given, *listed, *(word for word in support if support[word] >= _ENOUGH_SOURCES)}
    patterns = map(fold_case if language.is_english else language.upper, settings.banned_words)
    banned = {word for pattern in patterns for word in fnmatch.filter(frequency, pattern)}
    allowed = (frequency.keys() & attested) - banned
    chosen = sorted(allowed, key=lambda word: (-frequency[word], word))[: settings.vocabulary]
    lacking = [word for word in chosen if word not in given]
    others = pronounce(lacking) if language.is_english else pronounce(lacking, given, phones, language)
    log.info("%d words, of which %d have guessed phones", len(chosen), len(others.guessed))
    found = within_phone_set({**others.lexicon, **given}, phones)
    if lost := [word for word in chosen if word not in found]:
        log.warning("%d words are left out, as the corpus's phones cannot say them: %s", len(lost), abridged(lost))
    return {word: found[word] for word in chosen if word in found}
