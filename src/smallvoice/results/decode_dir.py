"""The files of a decode directory."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, fields
from pathlib import Path

from smallvoice.adapt.state import Note, State, save_states
from smallvoice.frontend.settings import Adjustment
from smallvoice.io.atomic import write_lines
from smallvoice.io.tables import write_tsv
from smallvoice.io.text import write_table

DECODE_FILES = ("hyp.txt", "hyp.ctm", "nbest.tsv", "state.npz", "adjustments.tsv", "notes.tsv")


def write_decode_dir(folder: Path, states: Mapping[str, State], ctm: Iterable[str], model_digest: str) -> None:
    """`state.npz` is for the next stage. The other files show people what is in it."""
    states = dict(sorted(states.items()))
    save_states(folder / "state.npz", states, model_digest)
    write_tsv(
        folder / "adjustments.tsv",
        ["utt", "speaker", *(field.name for field in fields(Adjustment)), "columns"],
        (
            (key, name, *astuple(value)[:-1], " ".join(map(str, value.bias)), len(state.columns.get(key, ())) or None)
            for name, state in states.items()
            for key, value in state.adjustments.items()
        ),
    )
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
