"""The files of a decode directory."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, fields
from pathlib import Path
from typing import TYPE_CHECKING

from smallvoice.adapt.state import Note, State, adjustment_table, save_states
from smallvoice.io.atomic import write_lines
from smallvoice.io.tables import read_tsv, write_tsv
from smallvoice.io.text import read_text, read_values, write_table
from smallvoice.search.timing import ctm_line

if TYPE_CHECKING:  # the steps that decode stage by stage need none of the jobs
    from smallvoice.jobs.transcribe import Transcribed

DECODE_FILES = ("hyp.txt", "hyp.ctm", "nbest.tsv", "state.npz", "adjustments.tsv", "notes.tsv")
_TRANSCRIPTION_TABLES = {
    "adjustments.tsv": ("utt", "speaker", "warp"),
    "notes.tsv": ("subject", "event", "detail"),
    "skipped.tsv": ("utt", "reason"),
}
TRANSCRIPTION_FILES = ("hyp.txt", "hyp.ctm", *_TRANSCRIPTION_TABLES)  # of a decode that the command's job has made
OUTSIDE_FILES = ("hyp.txt", *_TRANSCRIPTION_TABLES)  # of another toolkit's, which has no times
POOLED_FILES = ("hyp.txt", "adjustments.tsv", "notes.tsv")  # of the folds together


def write_decode_dir(folder: Path, states: Mapping[str, State], ctm: Iterable[str], model_digest: str) -> None:
    """Write a decode of one stage. `state.npz` is for the next, and the other files show people what is in it."""
    states = dict(sorted(states.items()))
    save_states(folder / "state.npz", states, model_digest)
    write_tsv(folder / "adjustments.tsv", *adjustment_table(states))
    notes = (astuple(note) for state in states.values() for note in state.notes)
    write_tsv(folder / "notes.tsv", [field.name for field in fields(Note)], notes)
    write_tsv(
        folder / "nbest.tsv",
        ["utt", "rank", "acoustic", "grammar", "words"],
        (
            (key, rank, round(hypothesis.acoustic, 3), round(hypothesis.grammar, 4), " ".join(hypothesis.words))
            for state in states.values()
            for key, hypotheses in state.hypotheses.items()
            for rank, hypothesis in enumerate(hypotheses, 1)
        ),
    )
    write_lines(folder / "hyp.ctm", sorted(ctm, key=lambda line: line.partition(" ")[0]))
    texts = {key: " ".join(state.words(key)) for state in states.values() for key in state.hypotheses}
    write_table(folder / "hyp.txt", texts)


def write_skipped(folder: Path, problems: Mapping[str, str]) -> None:
    """Write why each recording that could not be read was skipped."""
    write_tsv(folder / "skipped.tsv", _TRANSCRIPTION_TABLES["skipped.tsv"], sorted(problems.items()))


def write_transcription(folder: Path, records: Sequence["Transcribed"]) -> None:
    """Write what `transcribe` found, from records in the order of their ids."""
    found = {each.utterance.id: each.recognition for each in records}
    write_table(folder / "hyp.txt", {each.utterance.id: each.text for each in records})
    write_lines(folder / "hyp.ctm", (ctm_line(key, word) for key, each in found.items() for word in each.words))
    rows: dict[str, list[tuple[object, ...]]] = {
        "adjustments.tsv": [(each.utterance.id, each.utterance.speaker, each.recognition.warp) for each in records],
        "notes.tsv": [(key, note, "") for key, each in found.items() for note in each.notes],
        "skipped.tsv": [(each.utterance.id, each.problem) for each in records if each.problem],
    }
    for name, columns in _TRANSCRIPTION_TABLES.items():
        write_tsv(folder / name, columns, rows[name])


def write_outside(
    folder: Path, texts: Mapping[str, str], problems: Mapping[str, str], notes: Iterable[Note] = ()
) -> None:
    """Write another toolkit's hypotheses, and why each recording that could not be read was skipped."""
    write_table(folder / "hyp.txt", texts)
    write_tsv(folder / "adjustments.tsv", _TRANSCRIPTION_TABLES["adjustments.tsv"], ())
    write_tsv(folder / "notes.tsv", _TRANSCRIPTION_TABLES["notes.tsv"], map(astuple, notes))
    write_skipped(folder, problems)


def join_decodes(folder: Path, parts: Sequence[Path], names: Iterable[str]) -> None:
    """Write these files as one job would have, for the speakers of all these decode directories."""
    for name in names:
        if name == "hyp.txt":
            write_table(folder / name, {key: text for each in parts for key, text in read_values(each / name).items()})
        elif name == "hyp.ctm":
            ctm = (line for each in parts for line in read_text(each / name).splitlines())
            write_lines(folder / name, sorted(ctm, key=lambda line: line.partition(" ")[0]))
        else:
            columns = read_text(parts[0] / name).partition("\n")[0].split("\t")
            rows = (list(row.values()) for each in parts for row in read_tsv(each / name))
            write_tsv(folder / name, columns, sorted(rows, key=lambda row: row[0]))
