"""What `align` writes: the files of each recording, and the tables of all."""

import logging
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from smallvoice.base.errors import InputError
from smallvoice.data.dataset import Utterance
from smallvoice.data.in_memory import InMemory
from smallvoice.export import chat, elan, praat, subrip, tables
from smallvoice.export.folder import unlisted_output, write_files
from smallvoice.export.timeline import AlignedUtterance, timelines
from smallvoice.io.guard import check_outputs

log = logging.getLogger(__name__)
_SUFFIXES = {"textgrid": ".TextGrid", "chat": ".cha", "chat-words": ".cha", "elan": ".eaf", "srt": ".srt"}


def check_alignment_folder(
    out: Path, utterances: Sequence[Utterance], formats: Collection[str], inputs: Iterable[Path], *, drafted: bool
) -> None:
    """Refuse the folder if anything that must stay lies where an alignment of these utterances would be written."""
    if "elan" in formats and any(isinstance(u, InMemory) for u in utterances):
        raise InputError("an ELAN file points at its recording's file; give files in place of samples, or drop 'elan'")
    suffixes = dict.fromkeys(_SUFFIXES[form] for form in ("textgrid", *formats) if form in _SUFFIXES)
    recordings = dict.fromkeys(u.recording or u.id for u in utterances if drafted or u.text is not None)
    names = [f"{name}{suffix}" for name in recordings for suffix in suffixes]
    names += ["words.ctm", "phones.ctm", "recordings.ctm", "quality.tsv", *["alignments.csv"] * ("csv" in formats)]
    check_outputs((out / name for name in names), inputs)


def write_alignments(
    out: Path, records: Sequence[AlignedUtterance], formats: Collection[str] = (), *, overwrite: bool = False
) -> None:
    """Write the records into the folder. Without `overwrite`, a file that was edited is left alone, with a warning."""
    known = unlisted_output(out, (each.utterance for each in records))
    for path in write_files(out, _files(out, records, formats), known, overwrite=overwrite):
        log.warning("%s was edited, or not written by align, and is left alone; --overwrite replaces it", path)


def _files(out: Path, records: Sequence[AlignedUtterance], formats: Collection[str]) -> Iterator[tuple[str, bytes]]:
    """Yield the name and the content of each file."""
    recordings = timelines(records)
    for each in recordings:
        yield f"{each.name}.TextGrid", praat.textgrid(each)
        if "chat" in formats or "chat-words" in formats:
            yield f"{each.name}.cha", chat.cha(each, word_times="chat-words" in formats)
        if "elan" in formats:
            yield f"{each.name}.eaf", elan.eaf(each, (out / each.name).parent)
        if "srt" in formats:
            yield f"{each.name}.srt", subrip.srt(each)
    for tier in ("words", "phones"):
        yield f"{tier}.ctm", tables.ctm_by_utterance(records, tier)
    yield "recordings.ctm", tables.ctm_by_recording(recordings)
    if "csv" in formats:
        yield "alignments.csv", tables.csv_table(recordings)
    yield "quality.tsv", tables.quality_table(records)
