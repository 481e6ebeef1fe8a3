"""Warn users of words whose phones are in doubt. `remedy` names the lexicon in which they can give them."""

import logging
from collections.abc import Collection, Iterable

from smallvoice.base.errors import abridged
from smallvoice.lexicon.language import Language
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.text.spoken_forms import in_other_script

log = logging.getLogger(__name__)


def best_phones(lexicon: Lexicon, word: str) -> str:
    return " ".join(max(lexicon[word], key=lexicon[word].__getitem__))


def warn_of_guesses(lexicon: Lexicon, guessed: Collection[str], remedy: str) -> None:
    if guesses := [f"{word} ({best_phones(lexicon, word)})" for word in sorted(guessed)]:
        log.warning("the phones of these words are a guess; correct them with %s: %s", remedy, abridged(guesses, 20))
        log.info("all guesses: %s", ", ".join(guesses))


def warn_of_other_script(words: Iterable[str], remedy: str, language: Language) -> None:
    """Warn of those English words without a pronunciation that are written in another script than the Latin one."""
    if language.is_english and (foreign := list(filter(in_other_script, words))):
        log.warning(
            "some text is in another script than the Latin one, and only English spelling can be read: %s; "
            "write it in English letters, give its phones with %s, or train a model of its language",
            abridged(foreign),
            remedy,
        )
