"""CHAT with time bullets. If the transcript is CHAT, they go into a copy of it, of which nothing else changes."""

import re
from collections.abc import Sequence
from pathlib import Path

from smallvoice.data.transcripts.chat import BULLET, ChatLine, entries, main_line
from smallvoice.data.transcripts.chat_words import chat_words
from smallvoice.export.timeline import AUTOMATIC, TimedTurn, Timeline, WrittenWord
from smallvoice.io.text import read_verbatim, without_punctuation
from smallvoice.lexicon.language import Language
from smallvoice.text.spoken_forms import is_tag

_TERMINATOR = re.compile(r"(\+[/\"+.!]*[.?]|[.?!])(?:\s*\[\+[^\]]*\])*\s*$")
_ROLES = {"child": ("CHI", "Target_Child"), "mother": ("MOT", "Mother"), "father": ("FAT", "Father")}
_ROLES |= {"teacher": ("TEA", "Teacher"), "adult": ("ADU", "Adult"), "investigator": ("INV", "Investigator")}


def cha(timeline: Timeline, *, word_times: bool) -> bytes:
    """Return the CHAT file. `word_times` gives each utterance a tier `%wor`. One that is there is always renewed."""
    source = timeline.transcript
    if source and source.is_chat and source.path.suffix.lower() != ".docx":
        return _with_times(source.path, timeline.turns, word_times)
    return _new(timeline, word_times).encode()


def _bullet(words: Sequence[WrittenWord]) -> str:
    return f"\x15{round(1000 * words[0].start)}_{round(1000 * words[-1].end)}\x15"


def _with_times(path: Path, turns: Sequence[TimedTurn], word_times: bool) -> bytes:
    text, encoding = read_verbatim(path)
    pieces = re.split("(\r\n|\r|\n)", text)
    lines, ends = pieces[::2], [*pieces[1::2], ""]
    timed = {each.turn.line: each.words for each in turns if each.words}
    groups: list[list[ChatLine]] = []  # a header, or a main line with its dependent tiers
    for entry in entries(path, lines):
        if entry.text.startswith("%") and groups:
            groups[-1].append(entry)
        else:
            groups.append([entry])
    for main, *dependents in groups:
        if not (words := timed.get(main.first + 1)):
            continue
        bulleted = [number for number in range(main.first, main.stop) for _ in BULLET.finditer(lines[number])]
        if not bulleted:
            lines[main.stop - 1] += " " * (not lines[main.stop - 1][-1].isspace()) + _bullet(words)
        elif len(bulleted) == 1:  # several mark places within the utterance, which are the transcriber's choice
            lines[bulleted[0]] = BULLET.sub(_bullet(words), lines[bulleted[0]])
        if old := next((each for each in dependents if each.text.startswith("%wor:")), None):
            lines[old.first : old.stop] = [""] * (old.stop - old.first - 1) + [_wor_tier(main, words)]
            ends[old.first : old.stop - 1] = [""] * (old.stop - old.first - 1)
        elif word_times:
            lines[(dependents or [main])[-1].stop - 1] += (ends[0] or "\n") + _wor_tier(main, words)
    return "".join(line + end for line, end in zip(lines, ends, strict=True)).encode(encoding)


def _wor_tier(main: ChatLine, words: Sequence[WrittenWord]) -> str:
    """Return the tier of the words' times, on which a word that was not found stands without a bullet."""
    items, place = [], 0
    for said, shown in chat_words(line := main_line(main)):
        places = range(place, place := place + len(said.split()))
        if shown:
            own = [word for word in words if word.place in places]
            items.append(f"{shown} {_bullet(own)}" if own else shown)
    terminator = _TERMINATOR.search(line[-500:])
    return "%wor:\t" + " ".join([*items, terminator[1] if terminator else "."])


def _new(timeline: Timeline, word_times: bool) -> str:
    people = _participants(timeline.speakers)
    language = timeline.language
    lines = ["@UTF8", "@Begin", f"@Languages:\t{language.three_letters}"]
    lines.append("@Participants:\t" + ", ".join(" ".join(filter(None, each)) for each in people.values()))
    lines += [f"@ID:\t{language.three_letters}|smallvoice|{code}|||||{role}|||" for code, _, role in people.values()]
    lines.append(f"@Media:\t{timeline.path.stem}, audio")
    if timeline.is_automatic:
        lines.append(f"@Comment:\t{AUTOMATIC}")
    for speaker, words in timeline.sentences():
        spelt = [_spelling(word, language) for word in words]
        terminator = next((sign for sign in "?!" if sign in words[-1].token.written[-2:]), ".")
        lines.append(f"*{people[speaker][0]}:\t{' '.join(spelt)} {terminator} {_bullet(words)}")
        if word_times:
            items = [f"{each} {_bullet([word])}" for each, word in zip(spelt, words, strict=True) if each != "xxx"]
            lines.append("%wor:\t" + " ".join([*items, terminator]))
    return "\n".join([*lines, "@End", ""])


def _participants(speakers: Sequence[str]) -> dict[str, tuple[str, str, str]]:
    """Return each speaker's code, name and role."""
    people: dict[str, tuple[str, str, str]] = {}
    for number, speaker in enumerate(speakers, 1):
        name = re.sub(r"[^\w-]+", "_", speaker)
        code, role = _ROLES.get(speaker.lower(), (re.sub("[^A-Z]", "", speaker.upper())[:3], "Participant"))
        is_free = len(code) == 3 and all(code != taken for taken, _, _ in people.values())
        people[speaker] = (code if is_free else f"SP{number}", "" if name == code else name, role)
    return people


def _spelling(word: WrittenWord, language: Language) -> str:
    """Return the word for CHAT. Digits and signs are codes there, so a word that has any is spelt as it is said."""
    token = word.token
    if is_tag(token.word):
        return "xxx"
    if not language.is_english:
        if token.word[0].isalpha() or token.word[0] == "'":
            return without_punctuation(token.written, kept="'\u2019" * ("'" in (token.word[0], token.word[-1])))
        return "xxx" if token.forms[0] == (token.word,) else language.lower("_".join(token.forms[0]))
    bare = token.written.replace("\u2019", "'").strip(".,;:!?\"'()*_\u201c\u201d\u2018\u2026-")
    if re.fullmatch(r"[^\W\d_]+(?:['-][^\W\d_]+)*", bare):
        return bare
    return "_".join(re.findall(r"[^\W\d_]+(?:'[^\W\d_]+)?", " ".join(token.forms[0]).lower())) or "xxx"
