"""A command's work, speaker by speaker, with its progress and the time left on a terminal."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from smallvoice.adapt.stage import Stage
from smallvoice.audio.recording import rough_seconds
from smallvoice.base import progress
from smallvoice.base.errors import InputError
from smallvoice.base.parallel import available_cores, parallel_map
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.model.acoustic import AcousticModel

R = TypeVar("R")
_BRIEF = 30  # the cost of work that is over before a bar could be read


def cost_of(model: AcousticModel, decoded_for: Sequence[Stage] = (), *, drafted: bool = False) -> float:
    """Of a second of speech, in the units of `progress`: the last search, and one for each stage that needs words."""
    searches = 1 + sum(stage.NEEDS_HYPOTHESES for stage in decoded_for)
    return searches * progress.SEARCH + bool(model.frontend.encoder) * progress.ENCODING + drafted * progress.DRAFTING


def each_speaker(
    work: Callable[[list[Utterance]], Mapping[str, R]], data: DataSet, cores: int | None, cost: float
) -> dict[str, R]:
    """The results by utterance. `cost` is from `cost_of`."""
    groups = list(data.by_speaker().values())
    found: Iterable[Mapping[str, R]] = parallel_map(work, groups, cores or available_cores())
    if sys.stderr.isatty() and sum(shares := [cost * sum(map(_seconds, own)) for own in groups]) > _BRIEF:
        found = _shown(found, shares)
    return {key: each for part in found for key, each in part.items()}


def _seconds(utterance: Utterance) -> float:
    try:
        return max((utterance.end or rough_seconds(utterance.path)) - utterance.start, 0)
    except InputError:  # it is reported when it is read
        return 0


def _shown(parts: Iterable[R], shares: Sequence[float]) -> Iterator[R]:
    """Pauses that are not searched report nothing, so the bar catches up at the end of each part."""
    from rich import progress as bars
    from rich.console import Console

    columns = bars.BarColumn(), bars.TaskProgressColumn(), bars.TimeRemainingColumn(), bars.TextColumn("left")
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, speed_estimate_period=3600) as bar:
        task, finished = bar.add_task("", total=sum(shares)), 0.0
        with progress.listening(lambda amount: bar.advance(task, amount)):
            for part, share in zip(parts, shares, strict=True):
                finished += share
                bar.update(task, completed=max(bar.tasks[0].completed, finished))
                yield part
