"""Each recording's part of the tables of `align`, and the tables that these parts make."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from smallvoice.data.dataset import Utterance
from smallvoice.data.folder import recording_id
from smallvoice.export import tables
from smallvoice.export.contents import Entry, Origin
from smallvoice.export.ctm import source_name
from smallvoice.export.talk import Talk, talk_of
from smallvoice.export.timeline import AlignedUtterance, Timeline
from smallvoice.io.change import Change
from smallvoice.io.tables import format_table

QUALITY, CSV = "quality.tsv", "alignments.csv"
_WORDS, _PHONES, _RECORDINGS = "words.ctm", "phones.ctm", "recordings.ctm"
NAMES = (_WORDS, _PHONES, _RECORDINGS, QUALITY)  # of the tables that are always written
_NEGATIVE = re.compile(r"-[0-9]+\.[0-9]+")
_PART = re.compile("-[0-9]{4,}$")  # the number of an utterance that was cut from its recording


@dataclass(frozen=True, kw_only=True)
class Listing(Entry):
    formats: list[str] = field(default_factory=list)  # of the recording's own files
    words: dict[str, str] = field(default_factory=dict)  # each utterance's lines of words.ctm
    phones: dict[str, str] = field(default_factory=dict)
    timed: str = ""  # the lines of recordings.ctm
    quality: list[dict[str, Any]] = field(default_factory=list)  # rows, by column
    rows: list[list[Any]] = field(default_factory=list)  # of alignments.csv, whose new columns always come last
    talk: list[Talk] = field(default_factory=list)  # if it was divided by voice


def listing(
    origin: Origin, records: Sequence[AlignedUtterance], timeline: Timeline | None, formats: Collection[str]
) -> Listing:
    """Return the part of a recording, which has no timeline if none of it was aligned."""
    return Listing(
        origin=origin,
        is_empty=not timeline,
        formats=sorted(formats),
        words={each.utterance.id: tables.ctm_of_utterance(each, "words") for each in records},
        phones={each.utterance.id: tables.ctm_of_utterance(each, "phones") for each in records},
        timed="".join(tables.ctm_lines(timeline)) if timeline else "",
        quality=[dict(zip(tables.QUALITY_COLUMNS, tables.quality_row(each), strict=True)) for each in records],
        rows=list(map(list, tables.csv_rows(timeline))) if timeline else [],
        talk=talk_of((each.utterance, [word[:2] for word in each.aligned.words]) for each in records),
    )


def whole_tables(
    listings: Mapping[str, Listing], edited: Mapping[str, Sequence[str]], *, with_csv: bool
) -> Iterator[tuple[str, bytes]]:
    """Yield each table's name and content. `edited` has by recording the files that are not as the tables say."""

    def by_utterance(parts: Iterator[Mapping[str, str]]) -> bytes:
        return "".join(lines for _, lines in sorted(pair for each in parts for pair in each.items())).encode()

    ordered = [listings[name] for name in sorted(listings)]
    yield _WORDS, by_utterance(each.words for each in ordered)
    yield _PHONES, by_utterance(each.phones for each in ordered)
    yield _RECORDINGS, "".join(sorted((each.timed for each in ordered), key=lambda own: own.partition(" ")[0])).encode()
    if with_csv:  # the byte-order mark tells Excel that it is UTF-8
        rows = (row + [""] * (len(tables.CSV_COLUMNS) - len(row)) for each in ordered for row in each.rows)
        yield CSV, format_table(tables.CSV_COLUMNS, rows, ",").encode("utf-8-sig", "replace")
    columns = (*tables.QUALITY_COLUMNS, "edited")
    marked = (row | {"edited": "; ".join(edited[each.origin.name])} for each in ordered for row in each.quality)
    rows = ([row.get(column) for column in columns] for row in sorted(marked, key=lambda row: row["utt"]))
    yield QUALITY, format_table(columns, rows, "\t").encode(errors="replace")


def unlisted(change: Change, listings: Mapping[str, Listing], grids: Mapping[str, list[str]]) -> Iterator[Listing]:
    """Yield the parts of the folder's unedited tables that have no listing, such as an earlier release's.

    `grids` has the formats of each recording with a TextGrid there. Rows that fit none go by their utterance's id.
    """
    names = {key(Utterance(name, "", Path())): name for name in grids for key in (recording_id, source_name)}
    ids = {key for each in listings.values() for key in each.origin.ids}
    sources = {each.timed.partition(" ")[0] for each in listings.values()}

    def owner(key: str) -> str:
        return names.get(key) or names.get(_PART.sub("", key)) or key

    found: dict[str, dict[str, dict[str, list[str]]]] = {}  # by recording, CTM file and first field: its lines
    for table in (_WORDS, _PHONES, _RECORDINGS):
        for line in io.StringIO(_text(change, table)):
            if (key := line.partition(" ")[0]) not in (sources if table == _RECORDINGS else ids):
                found.setdefault(owner(key), {}).setdefault(table, {}).setdefault(key, []).append(line)
    quality, rows = dict[str, list[dict[str, Any]]](), dict[str, list[list[Any]]]()
    for row in _rows(change, QUALITY, "\t"):
        if row["utt"] not in ids:
            quality.setdefault(owner(row["utt"]), []).append(row)
    for row in _rows(change, CSV, ","):
        if row["utt"] not in ids:
            rows.setdefault(owner(row["utt"]), []).append(list(row.values()))
    for name in sorted({*found, *quality, *rows}.difference(listings)):
        lines = found.get(name, {})
        words, phones, timed = (
            {key: "".join(own) for key, own in lines.get(table, {}).items()} for table in (_WORDS, _PHONES, _RECORDINGS)
        )
        yield Listing(
            origin=Origin(name, tuple(sorted({*words, *phones, *(row["utt"] for row in quality.get(name, ()))}))),
            formats=grids.get(name, []),
            words=words,
            phones=phones,
            timed="".join(timed.values()),
            quality=quality.get(name, []),
            rows=rows.get(name, []),
        )


def _text(change: Change, name: str) -> str:
    return (change.folder / name).read_text("utf-8-sig", "replace") if change.is_untouched(name) else ""


def _rows(change: Change, name: str, separator: str) -> Iterator[dict[str, Any]]:
    """Yield a table's rows. Text that begins with a minus was written with an apostrophe, so the rest are numbers."""
    for row in csv.DictReader(io.StringIO(_text(change, name)), delimiter=separator, restval=""):
        if row.get("utt") and None not in row:
            yield {
                column: float(cell) if _NEGATIVE.fullmatch(cell) else cell.removeprefix("'")
                for column, cell in row.items()
            }
