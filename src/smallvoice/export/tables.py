"""The lines and rows that an alignment has in the CTM files, in alignments.csv and in quality.tsv."""

from itertools import groupby

from smallvoice.data.folder import recording_id
from smallvoice.export.ctm import ctm_line, ctm_words, source_name
from smallvoice.export.timeline import AlignedUtterance, Timeline
from smallvoice.reading.align import Aligned

CSV_COLUMNS = ("recording", "utt", "speaker", "tier", "start", "end", "duration", "label", "word", "doubtful")
_MEASURES = ("words", "fit", "worst_fit", "worst_at", "warp")
_WORDS = ("guessed", "unspoken", "transcript", "doubtful")
_SOUND = ("sound", "noise_db", "voices_db", "echo_db", "clipped", "band_hz")
QUALITY_COLUMNS = ("utt", "speaker", "status", "reason", *_MEASURES, "notes", *_WORDS, "start", "end", *_SOUND)


def ctm_of_utterance(record: AlignedUtterance, tier: str) -> str:
    """Return the CTM lines of the tier `words` or `phones`, with times from the start of the utterance."""
    return "".join(ctm_line(record.utterance.id, 1, each) for each in getattr(record.aligned, tier))


def ctm_lines(timeline: Timeline) -> list[str]:
    """Return the recording's lines of recordings.ctm, each with its line end, sorted by channel and time."""
    words = sorted(
        (turn.utterance.channel or 1, each)
        for turn in timeline.turns
        for word in turn.words
        for each in ctm_words(word, timeline.language)
    )
    source = source_name(timeline.turns[0].utterance)
    return [ctm_line(source, channel, word) for channel, word in words]


def csv_rows(timeline: Timeline) -> list[tuple[object, ...]]:
    """Return the recording's rows of alignments.csv, in which each word is followed by its phones."""
    rows: list[tuple[object, ...]] = []
    for turn in timeline.turns:
        whose = (recording_id(turn.utterance), turn.utterance.id, turn.speaker)
        for word in turn.words:
            written = word.token.written
            parts = [("word", word.start, word.end, written), *(("phone", *phone) for phone in word.phones)]
            which = (written, "yes" if word.is_doubtful else "no")
            rows += [(*whose, tier, a, round(b, 4), round(b - a, 4), label, *which) for tier, a, b, label in parts]
    return rows


def quality_row(record: AlignedUtterance) -> tuple[object, ...]:
    """Return the utterance's row of quality.tsv."""
    u, each, _ = record
    at = each.worst_at and round(u.start + each.worst_at, 2)
    guessed = "; ".join(f"{word} {phones}" for word, phones in each.guessed.items())
    measures = (len(each.words), each.fit, each.worst_fit, at, each.warp, "; ".join(each.notes), guessed)
    source = "automatic" if each.is_automatic else "" if u.text is None else "given"
    reason = each.failure or "; ".join(each.doubts)
    words = (" | ".join(each.unspoken), source, _doubtful_words(each))
    times = round(u.start, 3), u.end and round(u.end, 3)
    sound = (each.sound and getattr(each.sound, name) for name in ("verdict", *_SOUND[1:]))
    return u.id, u.speaker, record.status, reason, *measures, *words, *times, *sound


def _doubtful_words(aligned: Aligned) -> str:
    """Return the doubtful words as they are written, with a bar between two that are not neighbours in the text."""
    runs = groupby(enumerate(sorted(aligned.doubtful)), lambda pair: aligned.positions[pair[1]] - pair[0])
    return " | ".join(" ".join(aligned.words[number].label for _, number in run) for _, run in runs)
