"""The files of a decode directory."""

from collections.abc import Mapping
from dataclasses import astuple, fields
from pathlib import Path

from smallvoice.adapt.state import Note, State, save_states
from smallvoice.frontend.settings import Adjustment
from smallvoice.io.tables import write_tsv
from smallvoice.io.text import write_table

DECODE_FILES = ("hyp.txt", "state.npz", "adjustments.tsv", "notes.tsv")


def write_decode_dir(folder: Path, states: Mapping[str, State]) -> None:
    """`state.npz` is for the next stage. The other files show people what is in it."""
    save_states(folder / "state.npz", states)
    write_tsv(
        folder / "adjustments.tsv",
        ["utt", "speaker", *(field.name for field in fields(Adjustment))],
        ((key, name, *astuple(value)) for name, state in states.items() for key, value in state.adjustments.items()),
    )
    notes = (astuple(note) for state in states.values() for note in state.notes)
    write_tsv(folder / "notes.tsv", [field.name for field in fields(Note)], notes)
    texts = {key: " ".join(state.words(key)) for state in states.values() for key in state.hypotheses}
    write_table(folder / "hyp.txt", texts)
