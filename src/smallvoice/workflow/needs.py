"""The shards, threads, memory and time that each job asks for. They follow from its input.

The rates are those measured in docs/speed.md, with a margin of about three for slower machines.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from smallvoice.io.text import read_values
from smallvoice.workflow.audio_stamp import hours_of
from smallvoice.workflow.plan.targets import Plan
from smallvoice.workflow.recipe import Experiment
from smallvoice.workflow.record import Record

_TRAINING_HOURS, _DECODING_HOURS = 20, 2  # in a shard, on a cluster
_ENCODING_MINUTES = 25  # of a core, for an hour of speech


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
    _counts: dict[str | Experiment, int] = field(default_factory=dict)  # of shards; they must not change during a run

    def hours(self, name: str) -> float:
        if name not in self._hours:
            self._hours[name] = hours_of(Path(self.plan.data.directory(name)))
        return self._hours[name]

    def _shards(self, name: str, hours_in_each: float, record: Record) -> int:
        """Snakemake redoes a job whose inputs are other files. So `auto` keeps the number of a finished job."""
        asked = self.plan.recipe.shards
        if asked != "auto":
            count = int(asked)
        elif finished := record.option("--shards"):
            count = int(finished)
        else:
            count = math.ceil(self.hours(name) / hours_in_each) if self.cluster else 1
        speakers = Path(self.plan.data.directory(name), "spk2utt")
        if count > 1 and speakers.exists():
            count = min(count, len(read_values(speakers)))
        return max(count, 1)

    def training_shards(self, model: str) -> int:
        if model not in self._counts:
            name = self.plan.recipe.models[model].train
            self._counts[model] = self._shards(name, _TRAINING_HOURS, self.plan.train.record(model))
        return self._counts[model]

    def decoding_shards(self, experiment: Experiment) -> int:
        if experiment not in self._counts:
            record = self.plan.decode.record(experiment)
            self._counts[experiment] = self._shards(experiment.test_set, _DECODING_HOURS, record)
        return self._counts[experiment]

    def small(self, inputs: Iterable[str], growth: float = 30) -> Need:
        """For a job whose memory is `growth` times the size of its inputs."""
        size = sum(Path(file).stat().st_size for file in inputs if Path(file).is_file()) / 1e6
        return Need(1, 600 + growth * size, 10 + growth * size / 200)

    def graph(self, inputs: Iterable[str], lm: str) -> Need:
        """An ARPA file of over 10 MB has too many n-grams to be compiled, and its tree takes far less memory."""
        return self.small(inputs, 30 if Path(lm).is_file() and Path(lm).stat().st_size > 1e7 else 200)

    def audio(self, name: str) -> Need:
        """For one reading of a set's recordings."""
        hours = self.hours(name)
        return _need(hours, min(self.cores, max(math.ceil(hours), 1)), 800 + 2 * hours, 0.5)

    def encoding(self, name: str) -> Need:
        hours = self.hours(name)
        return _need(hours, self.cores, 1800 + 400 * self.cores, _ENCODING_MINUTES)

    def drafting(self, name: str) -> Need:
        """The memory is that of converting a large Whisper, which the first job may have to do."""
        return _need(self.hours(name), self.cores, 4000 + 600 * self.cores, 90)

    def training(self, model: str, *, is_shard: bool = False) -> Need:
        """The model grows with the speech, and every thread holds statistics of its size."""
        entry, shards = self.plan.recipe.models[model], self.training_shards(model)
        hours = self.hours(entry.train) * (1 + sum(copy.duration * copy.share for copy in entry.augmentation))
        megabytes = 1200 + 3 * hours + self.cores * (150 + min(3 * hours, 300))
        cpu_minutes = 4 if is_shard or shards == 1 else 1
        if self.plan.recipe.frontend_of(model).scores_encoder:  # its copies are encoded anew
            megabytes, cpu_minutes = megabytes + self.encoding(entry.train).megabytes, cpu_minutes + _ENCODING_MINUTES
        need = _need(hours / shards, self.cores, megabytes, cpu_minutes)
        return need._replace(minutes=need.minutes + (0 if is_shard else self.plan.train.trainer(model).final_minutes))

    def decoding(self, experiment: Experiment, graph: str) -> Need:
        """On one machine, independent chains use the cores better than threads do, so threads get what is left."""
        chains = 1 if self.cluster else len({each[:3] for each in self.plan.score.experiments})
        threads, hours = max(self.cores // chains, 1), self.hours(experiment.test_set)
        megabytes = self.small([graph], 2 + 2 * threads).megabytes + 200 * threads + 60 * hours
        return _need(hours / self.decoding_shards(experiment), threads, megabytes, 10)
