"""The alignments of all recordings in one file: as CTM, or as a table for a spreadsheet."""

from collections.abc import Iterable, Sequence

from smallvoice.data.folder import recording_id
from smallvoice.export.timeline import AlignedUtterance, Timeline
from smallvoice.io.tables import format_table
from smallvoice.io.textgrid import Interval

_COLUMNS = ("recording", "utt", "speaker", "tier", "start", "end", "duration", "label", "word")
_MEASURES = ("words", "fit", "worst_fit", "worst_at", "warp")
_QUALITY_COLUMNS = ("utt", "speaker", "status", "reason", *_MEASURES, "notes", "guessed", "unspoken", "transcript")


def _ctm(rows: Iterable[tuple[str, int, Interval]]) -> bytes:
    return "".join(f"{key} {channel} {a:.3f} {b - a:.3f} {label}\n" for key, channel, (a, b, label) in rows).encode()


def ctm_by_utterance(records: Sequence[AlignedUtterance], tier: str) -> bytes:
    """Return the CTM file of the tier `words` or `phones`, with times from the start of each utterance."""
    return _ctm((u.id, 1, each) for u, aligned, _ in records for each in getattr(aligned, tier))


def ctm_by_recording(timelines: Sequence[Timeline]) -> bytes:
    """Return the words' CTM file, sorted by recording, channel and time as sclite wants it."""
    turns = (turn for timeline in timelines for turn in timeline.turns)
    return _ctm(
        sorted(
            (recording_id(turn.utterance), turn.utterance.channel or 1, Interval(w.start, w.end, w.token.written))
            for turn in turns
            for w in turn.words
        )
    )


def csv_table(timelines: Sequence[Timeline]) -> bytes:
    """Return a table in which each word is followed by its phones. Its byte-order mark tells Excel that it is UTF-8."""
    rows = []
    for turn in (turn for timeline in timelines for turn in timeline.turns):
        whose = (recording_id(turn.utterance), turn.utterance.id, turn.speaker)
        for word in turn.words:
            written = word.token.written
            parts = [("word", word.start, word.end, written), *(("phone", *phone) for phone in word.phones)]
            rows += [(*whose, tier, a, round(b, 4), round(b - a, 4), label, written) for tier, a, b, label in parts]
    return format_table(_COLUMNS, rows, ",").encode("utf-8-sig")


def quality_table(records: Sequence[AlignedUtterance]) -> bytes:
    """Return quality.tsv, which says of each utterance how far its alignment can be trusted."""
    return format_table(_QUALITY_COLUMNS, map(_quality, records), "\t").encode()


def _quality(record: AlignedUtterance) -> tuple[object, ...]:
    u, each, _ = record
    at = each.worst_at and round(u.start + each.worst_at, 2)
    guessed = "; ".join(f"{word} {phones}" for word, phones in each.guessed.items())
    measures = (len(each.words), each.fit, each.worst_fit, at, each.warp, "; ".join(each.notes), guessed)
    source = "automatic" if each.is_automatic else "" if u.text is None else "given"
    reason = each.failure or "; ".join(each.doubts)
    return u.id, u.speaker, record.status, reason, *measures, " | ".join(each.unspoken), source
