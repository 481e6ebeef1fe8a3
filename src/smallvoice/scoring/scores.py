"""Write and read `wer.tsv`, the table of a decode's errors by speaker and by other groups."""

from collections.abc import Mapping
from pathlib import Path

from smallvoice.io.tables import read_tsv, write_tsv
from smallvoice.scoring.wer import Errors

_COUNTS = ("words", "sub", "del", "ins")


def write_scores(path: Path, breakdowns: Mapping[str, Mapping[str, Errors]]) -> None:
    rows = [
        (kind, group, *errors.columns().values())
        for kind, groups in breakdowns.items()
        for group, errors in groups.items()
    ]
    write_tsv(path, ("by", "group", *Errors().columns()), rows)


def group_errors(folder: Path, by: str) -> dict[str, Errors]:
    rows = read_tsv(folder / "wer.tsv")
    return {row["group"]: Errors(*(int(row[name]) for name in _COUNTS)) for row in rows if row["by"] == by}


def speaker_errors(folder: Path) -> list[Errors]:
    return list(group_errors(folder, "speaker").values())
