"""Build a language model and its lexicon from the settings of a mixture."""

import logging
from collections.abc import Mapping
from dataclasses import replace

from smallvoice.base.errors import InputError
from smallvoice.lexicon.lexicon import Lexicon, phones_of, read_lexicon
from smallvoice.lm.mixture import Source, mixed_model
from smallvoice.lm.ngram import NgramModel
from smallvoice.lm.overlap import without_digests, without_sentences
from smallvoice.lm.settings import Mixture
from smallvoice.lm.sources import TextStore
from smallvoice.lm.vocabulary import choose_words

log = logging.getLogger(__name__)


def read_sources(settings: Mixture, store: TextStore) -> dict[str, Source]:
    """Read each source of the mixture, without the sentences of the test sets."""
    banned = store.transcripts(settings.without)
    sources: dict[str, Source] = {}
    for name, entry in settings.sources.items():
        source = store.read(entry, settings.order)
        if not isinstance(source, Mapping):
            before = len(source)
            source = without_digests(without_sentences(source, banned), set(settings.without_digests))
            log.info("%s: %d words, after removing %d sentences", name, sum(map(len, source)), before - len(source))
        if not source:
            raise InputError(f"the source '{name}' has no sentences but those of the sets under without; remove it")
        sources[name] = source
    return sources


def build_language_model(settings: Mixture, store: TextStore, corpus_lexicon: Lexicon) -> tuple[NgramModel, Lexicon]:
    phones = phones_of(corpus_lexicon)
    given = {**corpus_lexicon, **(read_lexicon(settings.lexicon, phones, store.language) if settings.lexicon else {})}
    sources = read_sources(settings, replace(store, known=given))
    if not (lexicon := choose_words(sources, settings, given, phones, store.language)):
        raise InputError("the corpus's phones can say no word of the sources; give the LM a lexicon in those phones")
    model = mixed_model(
        sources, lexicon, order=settings.order, ngrams=settings.ngrams, weights=settings.weights, fit_to=settings.fit_to
    )
    return model, lexicon
