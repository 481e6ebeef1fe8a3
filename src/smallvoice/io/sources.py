"""The forms that DATA takes on the command line: a data directory, a folder of recordings, or audio files."""

import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from smallvoice.errors import InputError, abridged
from smallvoice.io.datadir import inspect_data_dir
from smallvoice.io.dataset import DataSet, Utterance
from smallvoice.io.folder import TRANSCRIPTS, describe, inspect_folder
from smallvoice.io.recording import readable_rate

log = logging.getLogger(__name__)


def inspect_data(source: Path, problems: list[str], *, pipes: Path | None = None) -> DataSet:
    """What can be read of DATA. What is wrong with its tables and transcripts is added to `problems`.

    With `pipes`, the commands of a `wav.scp` are run, and their output is kept in that folder.
    """
    if (source / "wav.scp").exists():
        return inspect_data_dir(source, problems, check_audio=True, pipes=pipes)
    if source.is_dir():
        return inspect_folder(source, problems)
    if not source.exists():
        problems.append(f"{source}: no such file or folder; check the path")
        return DataSet(())
    candidates = (source.with_suffix(suffix) for suffix in (*TRANSCRIPTS, ".TextGrid", ".TXT"))
    return describe(source.parent, [source], filter(Path.is_file, candidates), {}, problems)


def inspect_all(sources: Sequence[Path], problems: list[str], *, pipes: Path | None = None) -> DataSet:
    """Several sources as one set. A source that is named twice counts once."""
    data = DataSet(())
    utterances: dict[str, Utterance] = {}
    for source in sources:
        data += (found := inspect_data(source, problems, pipes=pipes))
        for utterance in found.utterances:
            if (first := utterances.setdefault(utterance.id, utterance)) != utterance:
                problems.append(f"{utterance.path} and {first.path} both give the id '{first.id}'; rename one")
    return replace(data, utterances=tuple(utterances.values()))


def sample_rates(utterances: Iterable[Utterance]) -> dict[Path, int]:
    """Of the recordings that can be opened, and are not too long. The others are reported when they are read."""
    rates: dict[Path, int] = {}
    for u in utterances:
        with suppress(InputError):
            rates[u.path] = rates.get(u.path) or readable_rate(u.path, u.start, u.end)
    return rates


def warn_of_bandwidth(rates: dict[Path, int], top_hz: float) -> None:
    if narrow := [str(path) for path, rate in rates.items() if rate < 2 * top_hz]:
        log.warning(
            "%s: sampled at %d Hz, which is less bandwidth than the model's %g Hz; expect more errors",
            *(abridged(narrow, 3), min(rates.values()), top_hz),
        )
