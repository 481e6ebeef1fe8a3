"""Find transcribers' notes among the words, such as `(coughs)`, `[long pause]` and `*laughs*`."""

import re

_BRACKETED = re.compile(
    r"""\(\([^()]{0,300}\)\) | \([^()]{0,300}\) | \uff08[^\uff08\uff09]{0,300}\uff09
      | \[\[[^\[\]]{0,300}\]\] | \[[^\[\]]{0,300}\] | \{[^{}]{0,300}\} | <[^<>]{1,80}>
      | (?<!\S)\*{1,2}[^\s*][^*\n]{0,80}\*{1,2}(?!\w)""",
    re.VERBOSE,
)
_EVENT = re.compile(
    r"""(?<![a-z])(?: laugh|laughter|giggl|chuckl|cough|sneez|sniff|sniffl|sigh|yawn|breath|inhal|exhal|gasp|groan|grunt
      |whisper|mumbl|mutter|shout|scream|cry|cri|sob|sing|humm|clap|applause|smack|click|throat|paus|silence|sil|nois
      |music|background|static|beep|inaudible|unintelligible|indiscernible|indistinct|unclear|crosstalk|overlap|overlapp
      |interrupt|signal|speech|nod|nodd|shrug|point|smil|hesitat|slam|ring|knock )(?:e|s|es|ed|ing)?(?![a-z])""",
    re.VERBOSE | re.IGNORECASE,
)
# An author's aside, which a reader says aloud, begins like a clause or a noun phrase. A transcriber's note is curt.
_ASIDE = re.compile(
    r"""\W*(?: a|an|the|my|your|his|her|its|our|their|i|you|he|she|it|we|they|this|that|these|those|and|but|or|so|if
      |who|which|what|when|where|because|though|although|not|like|as|for|such|also|even|just|of|well|yes )\b""",
    re.VERBOSE | re.IGNORECASE,
)
_UNKNOWN_WORD = re.compile(r".(?:unk|oov|spn|spoken_noise).", re.IGNORECASE)
_FILLER = re.compile(r"(?<!\S)\+([^\W\d_][^+\n]{0,40})\+(?!\w)")  # MyST's +UM+


def is_event(word: str) -> bool:
    """Tell whether a word names something that transcribers note, such as `laughs` or `inaudible`."""
    return bool(_EVENT.fullmatch(word))


def _is_note(match: re.Match[str], keep_tags: bool) -> bool:
    note, text = match[0], match.string
    is_tag = note[0] in "<[" and len(note.split()) == 1
    if (keep_tags and is_tag) or _UNKNOWN_WORD.fullmatch(note):
        return False
    if note[0] in "[{" or _EVENT.search(note):
        return True
    if note[0] == "<":
        return not is_tag and note[1].isalpha()
    in_word = text[max(match.start() - 1, 0) : match.start()].isalpha() or text[match.end() : match.end() + 1].isalpha()
    return note[0] != "*" and not in_word and not _ASIDE.match(note)


def split_notes(text: str, *, keep_tags: bool = False) -> tuple[str, list[str]]:
    """Return the text without its notes, and the notes.

    With `keep_tags`, `[noise]` and `<noise>` are words, as in Kaldi.
    """
    kept, notes, done = [], [], 0
    for match in _BRACKETED.finditer(text):
        if _is_note(match, keep_tags):
            before, is_closed = text[done : match.start()], text.startswith(tuple(".,;:!?"), match.end())
            kept.append(before.rstrip(" ") if is_closed else f"{before} ")
            notes.append(" ".join(match[0].split()))
            done = match.end()
    return _FILLER.sub(r"\1", "".join([*kept, text[done:]])), notes
