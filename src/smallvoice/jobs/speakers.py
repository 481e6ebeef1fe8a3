"""A job's work, speaker by speaker."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Protocol, TypeVar

import numpy as np

from smallvoice.adapt.stage import Stage
from smallvoice.audio.recording import rough_seconds
from smallvoice.base import progress
from smallvoice.base.errors import InputError
from smallvoice.base.parallel import available_cores, parallel_map, using_cores
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.data.in_memory import InMemory
from smallvoice.model.acoustic import AcousticModel
from smallvoice.recognition.batches import batches
from smallvoice.recognition.chain import Chain
from smallvoice.recognition.model_file import ModelFile


class Record(Protocol):
    """A job gives one of these for each utterance."""

    @property
    def utterance(self) -> Utterance: ...


R = TypeVar("R", bound=Record)


def cost_of(model: AcousticModel, decoded_for: Sequence[Stage] = (), *, drafted: bool = False) -> float:
    """Return the work that a second of speech takes: the last search, and one for each stage that needs words."""
    searches = 1 + sum(stage.NEEDS_HYPOTHESES for stage in decoded_for)
    return searches * progress.SEARCH + bool(model.frontend.encoder) * progress.ENCODING + drafted * progress.DRAFTING


def expect_work(data: DataSet, speakers: Collection[str] | None, cost: float) -> dict[str, float]:
    """Add the work on these speakers, or on all, to the call's progress, and return each one's amount."""
    amounts = {
        name: cost * sum(map(_seconds, own)) if progress.has_listener() else 0.0
        for name, own in data.by_speaker().items()
        if speakers is None or name in speakers
    }
    progress.expect(sum(amounts.values()))
    return amounts


def each_speaker(
    work: Callable[[list[Utterance]], list[R]], data: DataSet, amounts: Mapping[str, float], cores: int | None
) -> Iterator[list[R]]:
    """Yield the records of each speaker that `expect_work` has given an amount."""
    groups = data.by_speaker()

    def counted(name: str) -> list[R]:
        with progress.part(amounts[name]):
            return work(groups[name])

    return parallel_map(counted, list(amounts), cores or available_cores())


def collected(job: Iterable[list[R]]) -> list[R]:
    """Run a job to its end, and return all its records in the order of the utterances' ids."""
    return sorted((record for records in job for record in records), key=lambda record: record.utterance.id)


def chain_for(
    model_file: ModelFile,
    stages: Sequence[Stage],
    data: DataSet,
    cores: int | None,
    prepared: Callable[[list[Utterance]], list[Utterance]] = list,
) -> Chain:
    """Return the stages ready for this set. One that measures the whole group reads it, one speaker at a time.

    `prepared` gives a speaker's utterances as they are to be read.
    """
    rate = model_file.acoustic.frontend.sample_rate
    with using_cores(cores):
        return model_file.chain(
            stages, lambda: ({u.id: u.samples(rate) for u in prepared(own)} for own in data.by_speaker().values())
        )


def read_batches(
    utterances: Iterable[Utterance], rate: int, problems: dict[str, str]
) -> Iterator[dict[str, np.ndarray]]:
    """Yield a speaker's samples by utterance, a batch at a time. One that is unreadable gets a problem instead."""

    def readable() -> Iterator[tuple[str, np.ndarray]]:
        for utterance in utterances:
            samples, problem = utterance.read(rate)
            if problem:
                problems[utterance.id] = problem
            else:
                yield utterance.id, samples

    return map(dict, batches(readable(), lambda each: len(each[1]), rate))


def _seconds(utterance: Utterance) -> float:
    if isinstance(utterance, InMemory):
        return (utterance.end or utterance.seconds) - utterance.start
    try:
        return max((utterance.end or rough_seconds(utterance.path)) - utterance.start, 0)
    except InputError:  # it is reported when it is read
        return 0
