"""The texts that were to be read, as the words that are marked and counted."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import compress, takewhile
from typing import NamedTuple

from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.model.acoustic import AcousticModel
from smallvoice.reading.marks import Rules
from smallvoice.reading.passage import sentence_starts
from smallvoice.recognition.vocabulary import OwnWords, read_transcripts
from smallvoice.text.printed import Printed
from smallvoice.text.rows import first_line, first_row, item_starts
from smallvoice.text.spoken_forms import Token


class Text(NamedTuple):
    words: Sequence[str] = ()  # split at white space
    tokens: Sequence[Token] = ()
    positions: Sequence[int] = ()  # each token's, among the words
    weights: Sequence[int] = ()  # for each word, how many it counts for: none, one, or one for each of its tokens
    first_line: int = 0  # the position after the words in which a probe needs a right one
    starts: Collection[int] = ()  # the tokens that begin a sentence, or in a list an item
    shared_with_title: int = 0  # the number of first words that the title has too


def read_texts(
    model: AcousticModel, printed: Mapping[str, Printed], lexicon: OwnWords, rules: Rules
) -> tuple[dict[str, Text], Lexicon]:
    """Return the texts, and the pronunciations that the model needs for them.

    Tokens that have no phones are left out, since nothing can be said about how those were read.
    """
    texts = {key: each.text for key, each in printed.items()}
    found, read = read_transcripts(model, texts, lexicon, probe=rules.probe), {}
    for key, own in found.tokens.items():
        has_phones = [all(word in found.words or word in model.lexicon for word in each.forms[0]) for each in own]
        words, positions = found.written[key].words, list(compress(found.written[key].positions, has_phones))
        parts, line = Counter(positions), (first_row if rules.is_list else first_line)(texts[key])
        weights = [parts[n] if rules.probe else min(parts[n], 1) for n in range(len(words))]
        tokens = list(compress(own, has_phones))
        items = {bisect_left(positions, start) for start in item_starts(texts[key])} if rules.is_list else set()
        pairs = zip(model.language.words(printed[key].title), tokens, strict=False)
        shared = len(list(takewhile(lambda pair: pair[0] == pair[1].word, pairs)))
        read[key] = Text(words, tokens, positions, weights, line, items or set(sentence_starts(tokens)), shared)
    return read, found.words
