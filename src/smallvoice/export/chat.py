"""CHAT with time bullets: a copy of the transcript if that is CHAT, and else a new file."""

import logging
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import regex

from smallvoice.base.errors import InputError, abridged
from smallvoice.data.transcripts.chat import is_chat
from smallvoice.export.chat_copy import with_times
from smallvoice.export.chat_rules import bullet_of, faults, media_header
from smallvoice.export.said import said_words
from smallvoice.export.timeline import AUTOMATIC, Timeline, WrittenWord
from smallvoice.io.text import read_text, read_verbatim, without_punctuation
from smallvoice.lexicon.language import Language
from smallvoice.text.spoken_forms import is_tag

log = logging.getLogger(__name__)
_ROLES = {"child": ("CHI", "Target_Child"), "mother": ("MOT", "Mother"), "father": ("FAT", "Father")}
_ROLES |= {"teacher": ("TEA", "Teacher"), "adult": ("ADU", "Adult"), "investigator": ("INV", "Investigator")}
_ROLES |= {code.lower(): (code, role) for code, role in _ROLES.values()}
_ROLES["unsure"] = ("UNI", "Unidentified")
_LETTERS = r"[\p{L}\p{M}\u00b7\u200c\u200d]+"
_WORD = regex.compile(rf"'?{_LETTERS}(?:['_-]{_LETTERS})*'?")
_PART = regex.compile(rf"{_LETTERS}(?:'{_LETTERS})*")
_PART_WITH_DIGITS = regex.compile(r"[\p{L}\p{M}0-9]+")
_INVISIBLE = regex.compile(r"(?![\u200c\u200d])[\p{Cc}\p{Cf}]")
# CHAT takes two Greek capitals for marks of conversation analysis.
_PLAIN = str.maketrans("\u2018\u2019\u2010\u2011\u03ab\u1f29", "''--\u03cb\u1f21")
_LIGATURE = re.compile("[\uf900-\ufeff]")
_RESERVED = {"xx": "xxx", "yy": "yyy", "ww": "w_w", "www": "w_w_w"}
_TERMINATORS = {"?": "?\u061f\uff1f", "!": "!\uff01"}


def cha(timeline: Timeline, *, word_times: bool) -> bytes:
    """Return the CHAT file, and warn of what CLAN's CHECK will refuse in it.

    `word_times` gives each utterance a tier `%wor`. One that is there is renewed in either case.
    """
    source, encoding, problems = timeline.transcript, "utf-8", []
    if source and source.is_chat and _is_plain(source.path):
        text, encoding = read_verbatim(source.path)
        text = with_times(source.path, text, timeline, word_times=word_times)
        if not encoding.startswith("utf-8"):
            problems.append("the encoding that it has from the transcript; save it as UTF-8")
    else:
        text = _new(timeline, word_times)
        spelt = (_spelling(word, timeline.language) for turn in timeline.turns for word in turn.words)
        if odd := [word for word in dict.fromkeys(spelt) if not _WORD.fullmatch(word)]:
            problems.append(f"the digits or signs in {abridged(odd)}, in most languages; spell them in letters")
    for problem in (*problems, *faults(text, timeline)):
        log.warning("%s.cha: CLAN's CHECK will refuse %s", timeline.name, problem)
    return text.encode(encoding, errors="replace")  # only a name in @Media can lie outside the transcript's encoding


def _is_plain(path: Path) -> bool:
    """Tell whether the file itself is CHAT, and not a document, such as Word's, that shows CHAT."""
    with suppress(InputError):
        return path.suffix.lower() == ".cha" or is_chat(read_text(path))
    return False


def _new(timeline: Timeline, word_times: bool) -> str:
    people = _participants(timeline.speakers)
    language = timeline.language
    lines = ["@UTF8", "@Begin", f"@Languages:\t{language.three_letters}"]
    lines.append("@Participants:\t" + ", ".join(" ".join(filter(None, each)) for each in people.values()))
    lines += [f"@ID:\t{language.three_letters}|smallvoice|{code}|||||{role}|||" for code, _, role in people.values()]
    lines.append(media_header(timeline))
    if timeline.is_automatic:
        lines.append(f"@Comment:\t{AUTOMATIC}")
    for speaker, words in timeline.sentences():
        spelt, ending = [_spelling(word, language) for word in words], set(words[-1].token.written[-2:])
        terminator = next((sign for sign, forms in _TERMINATORS.items() if ending.intersection(forms)), ".")
        lines.append(f"*{people[speaker][0]}:\t{' '.join(spelt)} {terminator} {bullet_of(words)}")
        items = [f"{a} {bullet_of([b])}" for a, b in zip(spelt, words, strict=True) if a not in ("xxx", "yyy")]
        if word_times and items:
            lines.append("%wor:\t" + " ".join([*items, terminator]))
    return "\n".join([*lines, "@End", ""])


def _participants(speakers: Sequence[str]) -> dict[str, tuple[str, str, str]]:
    """Return each speaker's code, name and role. A code such as CHI is kept for the role that it stands for."""
    people: dict[str, tuple[str, str, str]] = {}
    for number, speaker in enumerate(speakers, 1):
        name, letters = re.sub(r"[^\w-]+", "_", speaker), re.sub("[^A-Z]", "", speaker.upper())[:3]
        code, role = _ROLES.get(speaker.lower(), ("" if letters.lower() in _ROLES else letters, "Participant"))
        is_free = len(code) == 3 and all(code != taken for taken, _, _ in people.values())
        people[speaker] = (code if is_free else f"SP{number}", "" if name == code and is_free else name, role)
    return people


def _spelling(word: WrittenWord, language: Language) -> str:
    """Return the word for CHAT. Digits and signs are codes there, so a word that has any is spelt as it is said."""
    token = word.token
    if is_tag(token.word):
        return "yyy" if token.word == "YYY" else "xxx"
    written = _LIGATURE.sub(lambda match: unicodedata.normalize("NFKC", match[0]), token.written)
    written = _INVISIBLE.sub("", written).translate(_PLAIN)
    bare = without_punctuation(written, kept="'" * ("'" in (token.word[0], token.word[-1])))
    if not _WORD.fullmatch(bare):
        said = " ".join(each.label for each in said_words(word))
        if language.is_english or said != token.word:
            bare = "_".join(_PART.findall(language.lower(said))) or "xxx"
        elif not language.keeps_signs:  # a digit after a letter may be a tone
            bare = "_".join(_PART_WITH_DIGITS.findall(bare)) if bare[:1].isalpha() else "xxx"
    return _RESERVED.get(bare.lower(), bare)
