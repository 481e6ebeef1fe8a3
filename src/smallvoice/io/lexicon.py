"""Pronunciation lexicons in the forms of Kaldi (`lexicon.txt`, `lexiconp.txt`), CMUdict and Sphinx."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from smallvoice.errors import InputError, abridged, raise_problems, unknown_name
from smallvoice.io.atomic import write_lines
from smallvoice.io.text import lexicon_key, numbered_lines

# For each word, the probability of each of its pronunciations.
Lexicon = Mapping[str, Mapping[tuple[str, ...], float]]

_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_COMMENT = re.compile(r"^;;;.*|(^|\s)#(\s.*|$)")
_STRESS = re.compile(r"(?<=^[AEIOU][A-Z])[012]$")
_NUMBER = re.compile(r"-?\d*[.,]?\d+(e-?\d+)?")


def read_lexicon(path: Path, known_phones: Collection[str] | None = None) -> Lexicon:
    """Read a lexicon, with its words normalised and ARPAbet's stress digits dropped."""
    if not (lexicon := parse_lexicon(numbered_lines(path), path, known_phones)):
        raise InputError(f"{path}: no words; write lines of 'WORD PHONE PHONE ...'")
    return lexicon


def parse_lexicon(lines: Iterable[tuple[int, str]], path: Path, known_phones: Collection[str] | None = None) -> Lexicon:
    lexicon: dict[str, dict[tuple[str, ...], float]] = {}
    problems = []
    for number, line in lines:
        if not (fields := _COMMENT.sub("", line).split()):
            continue
        word, *phones = fields
        probability = float(phones.pop(0).replace(",", ".")) if phones and _NUMBER.fullmatch(phones[0]) else 1.0
        pronunciation = tuple(_STRESS.sub("", phone) for phone in phones)
        if not phones:
            problems.append(f"{path}:{number}: '{word}' has no phones; write 'WORD PHONE PHONE ...'")
        elif not 0 < probability <= 1:
            problems.append(f"{path}:{number}: the probability of '{word}' must be above 0 and at most 1")
        elif known_phones and (unknown := [phone for phone in pronunciation if phone not in known_phones]):
            problems.append(f"{path}:{number}: in '{word}', {unknown_name('phone', unknown[0], known_phones)}")
        else:
            spelling = _VARIANT.sub("", word)
            variants = lexicon.setdefault(lexicon_key(spelling), {})
            variants[pronunciation] = max(probability, variants.get(pronunciation, 0.0))
    raise_problems(problems)
    return {word: dict(sorted(lexicon[word].items())) for word in sorted(lexicon)}


def write_lexicon(path: Path, lexicon: Lexicon) -> None:
    write_lines(
        path,
        (
            " ".join([word, *([f"{probability:g}"] if probability < 1 else []), *phones])
            for word, variants in sorted(lexicon.items())
            for phones, probability in variants.items()
        ),
    )


def phones_of(lexicon: Lexicon) -> list[str]:
    return sorted({phone for variants in lexicon.values() for phones in variants for phone in phones})


def missing_words(transcripts: Iterable[Iterable[str]], lexicon: Lexicon) -> Counter[str]:
    return Counter(word for words in transcripts for word in words if word not in lexicon)


def describe_counts(counts: Counter[str]) -> str:
    return abridged([f"{word} ({count})" for word, count in counts.most_common()], 20)


def within_phone_set(lexicon: Lexicon, phones: Iterable[str]) -> Lexicon:
    """The pronunciations that need no other phones, and the words that have any."""
    known = set(phones)
    kept = {word: {s: p for s, p in variants.items() if known.issuperset(s)} for word, variants in lexicon.items()}
    return {word: variants for word, variants in kept.items() if variants}
