"""The shards, threads, memory and time that each job asks for. They follow from its input.

The rates are those measured in docs/cluster.md, with a margin of about three for slower machines.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from smallvoice.workflow.audio_stamp import hours_of
from smallvoice.workflow.plan import Plan
from smallvoice.workflow.recipe import Experiment

_TRAINING_HOURS, _DECODING_HOURS = 20, 2  # in a shard, on a cluster


class Need(NamedTuple):
    threads: int
    megabytes: float
    minutes: float


def _need(hours: float, threads: int, megabytes: float, cpu_minutes_per_hour: float) -> Need:
    return Need(threads, megabytes, 10 + hours * cpu_minutes_per_hour / threads**0.8)


@dataclass(frozen=True)
class Needs:
    plan: Plan
    cores: int  # the most for one job
    cluster: bool
    _hours: dict[str, float] = field(default_factory=dict)

    def hours(self, name: str) -> float:
        if name not in self._hours:
            self._hours[name] = hours_of(Path(self.plan.data, name))
        return self._hours[name]

    def _shards(self, name: str, hours_in_each: float) -> int:
        if (asked := self.plan.recipe.shards) != "auto":
            return int(asked)
        return max(math.ceil(self.hours(name) / hours_in_each), 1) if self.cluster else 1

    def training_shards(self, model: str) -> int:
        return self._shards(self.plan.recipe.models[model].train, _TRAINING_HOURS)

    def decoding_shards(self, experiment: Experiment) -> int:
        return self._shards(experiment.test_set, _DECODING_HOURS)

    def small(self, inputs: Iterable[str], growth: float = 30) -> Need:
        """For a job whose memory is `growth` times the size of its inputs."""
        size = sum(Path(file).stat().st_size for file in inputs if Path(file).is_file()) / 1e6
        return Need(1, 600 + growth * size, 10 + growth * size / 200)

    def audio(self, name: str) -> Need:
        """For one reading of a set's recordings."""
        hours = self.hours(name)
        return _need(hours, min(self.cores, max(math.ceil(hours), 1)), 800 + 2 * hours, 0.5)

    def training(self, model: str, *, one_pass: bool = False) -> Need:
        """The model grows with the speech, and every thread holds statistics of its size."""
        hours, shards = self.hours(self.plan.recipe.models[model].train), self.training_shards(model)
        megabytes = 1200 + 3 * hours + self.cores * (150 + min(3 * hours, 300))
        return _need(hours / shards, self.cores, megabytes, 1 if one_pass or shards > 1 else 4)

    def decoding(self, experiment: Experiment, graph: str) -> Need:
        """On one machine, independent chains use the cores better than threads do, so threads get what is left."""
        chains = 1 if self.cluster else len({each._replace(stages=()) for each in self.plan.experiments})
        threads, hours = max(self.cores // chains, 1), self.hours(experiment.test_set)
        megabytes = self.small([graph], 2 + 2 * threads).megabytes + 200 * threads + 60 * hours
        return _need(hours / self.decoding_shards(experiment), threads, megabytes, 10)
