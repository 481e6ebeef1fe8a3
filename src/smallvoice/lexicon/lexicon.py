"""Read lexicons in the forms of Kaldi (`lexicon.txt`, `lexiconp.txt`), CMUdict, Sphinx, HTK and MFA."""

import logging
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from smallvoice.base.errors import InputError, abridged, raise_problems, unknown_name
from smallvoice.io.atomic import write_lines
from smallvoice.io.text import lexicon_key, numbered_lines
from smallvoice.lexicon.phones import GARBAGE, SILENCE, Spelling

log = logging.getLogger(__name__)

# For each word, the probability of each of its pronunciations.
Lexicon = Mapping[str, Mapping[tuple[str, ...], float]]

_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_COMMENT = re.compile(r"^;;;.*|(^|\s)#(\s.*|$)")
_NUMBER = re.compile(r"-?(\d*[.,])?\d+([eE][-+]?\d+)?")
# As a spreadsheet saves it: the word, and then a comma, a semicolon or a quoted cell. `1,000` is a word.
_ROW = re.compile(r'(?!\d+,\d{3})(?:"[^"]*"|[^\s",;]*)([,;]|\t(?="))')
_OUTPUT_SYMBOL = re.compile(r"\[\S*\]")  # HTK's
_NO_WORDS = ("<EPS>", "<S>", "</S>", "<SIL>")  # what other tools list only to give it silence
_MOST_NUMBERS = 4  # a probability, and three for the silence around the word
_LIKELIEST_NOISE = 0.005  # garbage fits anything, so at no cost a noise would be recognised in place of words
_MOST_PROBLEMS = 100


class _Line(NamedTuple):
    number: int
    word: str
    probability: float
    phones: list[str]


def read_lexicon(path: Path, known_phones: Collection[str] | None = None) -> Lexicon:
    """Read a lexicon, with its words normalised, and its phones as `phones.Spelling` reads them."""
    if not (lexicon := parse_lexicon(numbered_lines(path), path, known_phones)):
        raise InputError(f"{path}: no words; write lines of 'WORD PHONE PHONE ...'")
    return lexicon


def parse_lexicon(lines: Iterable[tuple[int, str]], path: Path, known_phones: Collection[str] | None = None) -> Lexicon:
    """Return the lexicon in these numbered lines of `path`. With `known_phones`, any other phone is an error."""
    content = {number: text for number, line in lines if (text := _COMMENT.sub("", line))}
    rows = list(filter(None, map(_ROW.match, content.values())))
    if len(rows) == len(content):
        content = dict(zip(content, map(_cells, rows), strict=True))
    entries = [_line(number, *fields) for number, text in content.items() if (fields := text.split())]
    spelling = Spelling({phone for entry in entries for phone in entry.phones}, known_phones)
    allowed = {*(known_phones or ()), SILENCE, GARBAGE}
    lexicon: dict[str, dict[tuple[str, ...], float]] = {}
    problems = []
    for number, word, probability, phones in entries:
        pronunciation, key = spelling.units(phones), lexicon_key(_VARIANT.sub("", word))
        if not phones:
            problems.append(f"{path}:{number}: '{word}' has no phones; write 'WORD PHONE PHONE ...'")
        elif not 0 < probability <= 1:
            problems.append(f"{path}:{number}: the probability of '{word}' must be above 0 and at most 1")
        elif known_phones and (unknown := [phone for phone in pronunciation if phone not in allowed]):
            problems.append(f"{path}:{number}: in '{word}', {unknown_name('phone', unknown[0], known_phones)}")
        elif key not in _NO_WORDS or pronunciation != (SILENCE,):
            if pronunciation == (GARBAGE,):
                probability = min(probability, _LIKELIEST_NOISE)
            variants = lexicon.setdefault(key, {})
            variants[pronunciation] = max(probability, variants.get(pronunciation, 0.0))
        if len(problems) == _MOST_PROBLEMS:
            problems.append(f"{path}: not read beyond line {number}; check that it is a lexicon for this model")
            break
    raise_problems(problems)
    if spelling.approximated:
        log.warning(
            "%s: the model lacks %s, so its nearest phones are used", path, abridged(sorted(spelling.approximated))
        )
    return {word: dict(sorted(lexicon[word].items())) for word in sorted(lexicon)}


def _cells(row: re.Match[str]) -> str:
    """Return a spreadsheet's row with spaces for its separators, and without its quotes."""
    return " ".join(quoted or plain for quoted, plain in re.findall(f'"([^"]*)"|([^{row[1]}]+)', row.string))


def _line(number: int, word: str, *fields: str) -> _Line:
    """Part a line's fields into the word, its probability and its phones.

    Some phone sets have digits, so whole numbers after the first count as columns only if all four are there.
    """
    if len(fields) > 1 and _OUTPUT_SYMBOL.fullmatch(fields[0]):
        fields = fields[1:]
    numbers = list(takewhile(_NUMBER.fullmatch, fields[:_MOST_NUMBERS]))
    while 1 < len(numbers) < _MOST_NUMBERS and numbers[-1].isdecimal():
        numbers.pop()
    return _Line(number, word, float(numbers[0].replace(",", ".")) if numbers else 1.0, list(fields[len(numbers) :]))


def write_lexicon(path: Path, lexicon: Lexicon) -> None:
    entries = ((word, *each) for word, variants in sorted(lexicon.items()) for each in variants.items())
    write_lines(path, (" ".join([word, *([f"{p:g}"] if p < 1 else []), *phones]) for word, phones, p in entries))


def phones_of(lexicon: Lexicon) -> list[str]:
    """Return the lexicon's phones in order, without silence and garbage, which every model has."""
    found = {phone for variants in lexicon.values() for phones in variants for phone in phones}
    return sorted(found - {SILENCE, GARBAGE})


def missing_words(transcripts: Iterable[Iterable[str]], lexicon: Lexicon) -> Counter[str]:
    """Count how often the transcripts use each word that the lexicon lacks."""
    return Counter(word for words in transcripts for word in words if word not in lexicon)


def describe_counts(counts: Counter[str]) -> str:
    return abridged([f"{word} ({count})" for word, count in counts.most_common()], 20)


def read_sayable(path: Path, trained: Path | None) -> Lexicon:
    """Read a lexicon, less the words that need a phone which the lexicon `trained` lacks."""
    return sayable_words(read_lexicon(path), phones_of(read_lexicon(trained))) if trained else read_lexicon(path)


def sayable_words(lexicon: Lexicon, phones: Iterable[str]) -> Lexicon:
    """Return the words that a model of these phones can say, counting silence and garbage, which every model has."""
    return within_phone_set(lexicon, [*phones, SILENCE, GARBAGE])


def within_phone_set(lexicon: Lexicon, phones: Iterable[str]) -> Lexicon:
    """Return the pronunciations that need no other phones than these. A word that has none is left out."""
    known = set(phones)
    kept = {word: {s: p for s, p in variants.items() if known.issuperset(s)} for word, variants in lexicon.items()}
    return {word: variants for word, variants in kept.items() if variants}
