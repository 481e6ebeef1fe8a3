"""Read DATA in any of its forms: a data directory, a folder of recordings, or audio files."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from smallvoice.audio.recording import readable_rate
from smallvoice.base.errors import InputError, abridged
from smallvoice.data import metadata
from smallvoice.data.datadir import TABLES, inspect_data_dir
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.data.folder import inspect_files, inspect_folder
from smallvoice.data.transcripts.turns import Turn
from smallvoice.data.transcripts.typed import typed

log = logging.getLogger(__name__)


def inspect_data(source: Path, problems: list[str], *, pipes: Path | None = None) -> DataSet:
    """Return what can be read of DATA, and add what is wrong with its tables and transcripts to `problems`.

    With `pipes`, the commands of a `wav.scp` are run, and their output is kept in that folder.
    """
    return inspect_all([source], problems, pipes=pipes)


def inspect_all(sources: Sequence[Path], problems: list[str], *, pipes: Path | None = None) -> DataSet:
    """Read several sources as one set. A source that is named twice counts once."""
    sets, files = [], dict[Path, list[Path]]()
    ranks: dict[Path, int] = {}  # of each recording's source, as the results keep the order of the arguments
    for rank, source in enumerate(dict.fromkeys(sources)):
        if (source / "wav.scp").exists():
            sets.append(_without_notes(inspect_data_dir(source, problems, check_audio=True, pipes=pipes), source))
        elif source.is_dir():
            sets.append(inspect_folder(source, problems))
        elif source.exists():
            files.setdefault(source.parent, []).append(source)
        else:
            problems.append(f"{source}: no such file or folder; check the path")
        for path in [u.path for u in sets[-1].utterances] if source.is_dir() else [source]:
            ranks.setdefault(path, rank)
    sets += [inspect_files(folder, recordings, problems) for folder, recordings in files.items()]
    data = sum(sets, DataSet(()))
    utterances: dict[str, Utterance] = {}
    for utterance in sorted(data.utterances, key=lambda u: ranks.get(u.path, 0)):
        if (first := utterances.setdefault(utterance.id, utterance)) != utterance:
            problems.append(f"{utterance.path} and {first.path} both give the id '{first.id}'; rename one")
    return replace(data, utterances=tuple(utterances.values()))


def _without_notes(data: DataSet, folder: Path) -> DataSet:
    """Take transcribers' notes and labels out of a data directory's texts.

    Tags such as `[noise]` stay, since Kaldi's lexicons have them as words.
    """
    utterances = []
    for u in data.utterances:
        if u.text and (found := typed(folder / "text", [Turn(u.text)], keep_tags=True)).left_out:
            u = replace(u, text=" ".join(turn.text for turn in found.turns), transcript=found)
        utterances.append(u)
    return replace(data, utterances=tuple(utterances))


def source_files(source: Path, data: DataSet) -> Iterator[Path]:
    """Yield the tables, recordings and transcripts that `data` was read from. Some may be missing, or come twice."""
    if (source / "wav.scp").exists():
        yield from (source / name for name in (*TABLES, "segments"))
    elif source.is_dir():
        yield from (path for path in source.iterdir() if path.name.lower() in metadata.NAMES)
    for u in data.utterances:
        yield u.path
        if u.transcript:
            yield u.transcript.path


def sample_rates(utterances: Iterable[Utterance]) -> dict[Path, int]:
    """Return the rate of each recording that can be opened and is not too long.

    The others are reported when they are read.
    """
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
