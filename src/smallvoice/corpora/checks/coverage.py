"""Compare a test set's transcripts with a training set's: their sentences, their words and their phones."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

from smallvoice.base.errors import abridged
from smallvoice.corpora.checks.findings import NOTE, WARNING, Finding
from smallvoice.lexicon.lexicon import Lexicon, phones_of

SENTENCE_WORDS = 3  # shorter utterances recur in any corpus
SMALL_VOCABULARY = 30  # words; strings of so few, such as digits, recur by chance
UNKNOWN_SHARE = 0.05  # of a test set's words, from which it is a warning
FEW_OCCURRENCES = 5  # of a phone in training; with fewer it is hardly trained


class Text:
    """This holds the words of a set's utterances."""

    def __init__(self, name: str, sentences: Sequence[tuple[str, ...]], lexicon: Lexicon) -> None:
        self.name, self.sentences, self.lexicon = name, [words for words in sentences if words], lexicon
        self.words = Counter(word for words in sentences for word in words)

    @cached_property
    def phones(self) -> Counter[str]:
        """Count each phone as often as the pronunciation that has most of it would."""
        counts: Counter[str] = Counter()
        for word, times in self.words.items():
            most: Counter[str] = Counter()
            for phones in self.lexicon.get(word, ()):
                most |= Counter(phones)
            counts.update({phone: times * count for phone, count in most.items()})
        return counts


def compare_texts(test: Text, train: Text) -> Iterator[Finding]:
    if test.words:
        yield from _shared_sentences(test, train)
        yield _unknown_words(test, train)
        yield from _untrained_phones(test, train)


def _shared_sentences(test: Text, train: Text) -> Iterator[Finding]:
    known = set(train.sentences)
    if not (shared := [words for words in test.sentences if words in known]):
        return
    message = (
        f"{len(shared)} of {len(test.sentences)} sentences of {test.name} ({sum(map(len, shared))} of "
        f"{test.words.total()} words) are in {train.name} too"
    )
    longest = max(shared, key=len)
    if len(longest) < SENTENCE_WORDS or len(train.words) <= SMALL_VOCABULARY:
        level, message = NOTE, f"{message}, as is usual with single words or a small vocabulary"
    else:
        example = " ".join(longest[:8]) + " ..." * (len(longest) > 8)
        level = WARNING
        message += f', such as "{example}"; an LM that learns from {train.name} knows them, which lowers the WER'
    yield Finding(level, "shared_sentences", test.name, train.name, len(shared), len(test.sentences), message)


def _unknown_words(test: Text, train: Text) -> Finding:
    unknown = Counter({word: count for word, count in test.words.items() if word not in train.words})
    count, total = unknown.total(), test.words.total()
    message = f"{count} of {total} words of {test.name} ({100 * count / total:.1f}%) never occur in {train.name}"
    if unknown:
        message += f": {abridged([word for word, _ in unknown.most_common()], 5)}"
    if is_many := count >= UNKNOWN_SHARE * total:
        message += "; an LM with only the words of training must get them wrong"
    return Finding(WARNING if is_many else NOTE, "unknown_words", test.name, train.name, count, total, message)


def _untrained_phones(test: Text, train: Text) -> Iterator[Finding]:
    lexicon, phones = train.lexicon, phones_of(train.lexicon)
    for check, amount, counts in (
        ("untrained_phones", "no speech", range(1)),
        ("rare_phones", f"fewer than {FEW_OCCURRENCES} examples", range(1, FEW_OCCURRENCES)),
    ):
        if not (lacking := {phone for phone in phones if train.phones[phone] in counts}):
            continue
        needing = [word for word, variants in lexicon.items() if not any(map(lacking.isdisjoint, variants))]
        tested = sorted((word for word in needing if word in test.words), key=lambda word: -test.words[word])
        message = (
            f"{train.name} has {amount} of {len(lacking)} of the {len(phones)} phones: {', '.join(sorted(lacking))}"
        )
        if tested:
            message += (
                f"; {sum(test.words[word] for word in tested)} of {test.words.total()} words of {test.name} need them: "
                f"{abridged(tested)}; add training speech with these phones, or merge them with others in the lexicon"
            )
        elif needing:
            message += f"; no word of {test.name} needs them, but in the lexicon these do: {abridged(needing)}"
        yield Finding(WARNING if tested else NOTE, check, test.name, train.name, len(lacking), len(phones), message)
