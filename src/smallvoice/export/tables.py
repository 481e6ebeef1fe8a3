"""The alignments of all recordings in one file: as CTM, or as a table for a spreadsheet."""

from collections.abc import Iterable, Mapping, Sequence

from smallvoice.data.folder import recording_id
from smallvoice.export.timeline import Timeline
from smallvoice.io.tables import format_table
from smallvoice.io.textgrid import Interval
from smallvoice.reading.align import Aligned

_COLUMNS = ("recording", "utt", "speaker", "tier", "start", "end", "duration", "label", "word")


def _ctm(rows: Iterable[tuple[str, int, Interval]]) -> bytes:
    return "".join(f"{key} {channel} {a:.3f} {b - a:.3f} {label}\n" for key, channel, (a, b, label) in rows).encode()


def ctm_by_utterance(results: Mapping[str, Aligned], tier: str) -> bytes:
    """`tier` is `words` or `phones`."""
    return _ctm((key, 1, each) for key in sorted(results) for each in getattr(results[key], tier))


def ctm_by_recording(timelines: Sequence[Timeline]) -> bytes:
    """Sorted by recording, channel and time, as sclite wants it."""
    turns = (turn for timeline in timelines for turn in timeline.turns)
    return _ctm(
        sorted(
            (recording_id(turn.utterance), turn.utterance.channel or 1, Interval(w.start, w.end, w.token.written))
            for turn in turns
            for w in turn.words
        )
    )


def csv_table(timelines: Sequence[Timeline]) -> bytes:
    """Each word's row is followed by those of its phones. The byte-order mark tells Excel that this is UTF-8."""
    rows = []
    for turn in (turn for timeline in timelines for turn in timeline.turns):
        whose = (recording_id(turn.utterance), turn.utterance.id, turn.speaker)
        for word in turn.words:
            written = word.token.written
            parts = [("word", word.start, word.end, written), *(("phone", *phone) for phone in word.phones)]
            rows += [(*whose, tier, a, round(b, 4), round(b - a, 4), label, written) for tier, a, b, label in parts]
    return format_table(_COLUMNS, rows, ",").encode("utf-8-sig")
