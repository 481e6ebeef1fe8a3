"""DATA, with the options that every command has for it."""

import argparse
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from smallvoice.base.errors import InputError, raise_problems
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.data.sources import inspect_all, sample_rates, source_files

_BATCH_SECONDS = 900  # of one speaker's speech, held and normalised at once
_FILE_ARGUMENTS = ("model", "lexicon", "passage", "htk_config")


@contextmanager
def inspected(args: argparse.Namespace, problems: list[str]) -> Iterator[DataSet]:
    """The output of commands in a wav.scp lasts as long as the block."""
    with tempfile.TemporaryDirectory() as scratch:
        sources = args.data if isinstance(args.data, list) else [args.data]
        data = inspect_all(sources, problems, pipes=Path(scratch) if args.allow_pipes else None)
        speaker = "speaker" if args.one_speaker else None
        changed = (replace(u, channel=args.channel or u.channel, speaker=speaker or u.speaker) for u in data.utterances)
        yield replace(data, utterances=tuple(changed))


@contextmanager
def usable(args: argparse.Namespace) -> Iterator[DataSet]:
    """DATA whose tables are sound, and of which at least one recording can be opened."""
    problems: list[str] = []
    with inspected(args, problems) as data:
        raise_problems(problems)
        if not sample_rates(data.utterances):
            raise_problems([problem for u in data.utterances if (problem := u.read(8000)[1])])
            raise InputError("there are no utterances; check DATA")
        yield data


def input_files(args: argparse.Namespace, data: DataSet) -> Iterator[Path]:
    """Yield every file that the command reads: those that its arguments name, and those of DATA."""
    yield from (path for name in _FILE_ARGUMENTS if (path := getattr(args, name, None)))
    yield from source_files(args.data, data)


def speakers_waveforms(data: DataSet, rate: int) -> Iterator[dict[str, np.ndarray]]:
    """Each speaker's samples by utterance, read one speaker at a time."""
    for utterances in data.by_speaker().values():
        yield {u.id: u.samples(rate) for u in utterances}


def batches(utterances: Iterable[Utterance], rate: int, problems: dict[str, str]) -> Iterator[dict[str, np.ndarray]]:
    """The samples by utterance, a quarter of an hour or one recording at a time. What is unreadable gets a problem."""
    waveforms: dict[str, np.ndarray] = {}
    held = 0
    for utterance in utterances:
        samples, problem = utterance.read(rate)
        if problem:
            problems[utterance.id] = problem
            continue
        if waveforms and held + len(samples) > _BATCH_SECONDS * rate:
            yield waveforms
            waveforms, held = {}, 0
        waveforms[utterance.id], held = samples, held + len(samples)
    if waveforms:
        yield waveforms
