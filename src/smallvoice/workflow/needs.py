"""The shards, threads, memory and time that each job asks for. They follow from its input.

The rates are those measured in docs/speed.md, with a margin of about three for slower machines.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from smallvoice.base.errors import InputError
from smallvoice.corpora.corpus import HOURS
from smallvoice.io.text import read_text
from smallvoice.workflow.plan.targets import Plan
from smallvoice.workflow.study import Experiment

_TRAINING_HOURS, _DECODING_HOURS = 20, 2  # in a shard, on a cluster
_ENCODING_MINUTES, _DRAFTING_MINUTES, _LORA_MINUTES = 25, 90, 90  # of a core, for an hour of speech


class Need(NamedTuple):
    threads: int
    megabytes: float
    minutes: float


def _need(hours: float, threads: int, megabytes: float, cpu_minutes_per_hour: float) -> Need:
    return Need(threads, megabytes, 10 + hours * cpu_minutes_per_hour / threads**0.8)


@dataclass
class Needs:
    plan: Plan
    cores: int = 1  # the most for one job
    cluster: bool = False

    def hours(self, name: str) -> float:
        """Return the length of a set's recordings, which is 0 before it is prepared. A selection has its set's."""
        with suppress(InputError, ValueError):
            return float(read_text(Path(self.plan.data.table(self.plan.recipe.source_of(name), HOURS))))
        return 0.0

    def _shards(self, name: str, hours_in_each: float) -> int:
        asked, name = self.plan.recipe.shards, self.plan.recipe.source_of(name)
        count = int(asked) if asked != "auto" else math.ceil(self.hours(name) / hours_in_each) if self.cluster else 1
        if count > 1 and (speakers := Path(self.plan.data.table(name, "spk2utt"))).exists():
            count = min(count, speakers.read_bytes().count(b"\n"))
        return max(count, 1)

    def training_shards(self, model: str) -> int:
        return self._shards(self.plan.recipe.models[model].train, _TRAINING_HOURS)

    def decoding_shards(self, experiment: Experiment) -> int:
        return self._shards(experiment.test_set, _DECODING_HOURS)

    def small(self, inputs: Iterable[str], growth: float = 30) -> Need:
        """Return the need of a job whose memory is `growth` times the size of its inputs."""
        size = sum(Path(file).stat().st_size for file in inputs if Path(file).is_file()) / 1e6
        return Need(1, 600 + growth * size, 10 + growth * size / 200)

    def graph(self, model: str, lm: str) -> Need:
        """Return the need of a graph. An ARPA file of over 10 MB becomes a tree, which takes far less memory."""
        return self.small([model, lm], 30 if Path(lm).is_file() and Path(lm).stat().st_size > 1e7 else 200)

    def audio(self, name: str) -> Need:
        """Return the need of one pass over a set's recordings."""
        hours = self.hours(name)
        return _need(hours, min(self.cores, max(math.ceil(hours), 1)), 800 + 2 * hours, 0.5)

    def encoding(self, name: str) -> Need:
        hours = self.hours(name)
        return _need(hours, self.cores, 1800 + 400 * self.cores, _ENCODING_MINUTES)

    def drafting(self, name: str, shards: int = 1) -> Need:
        """Return the need of drafts. The memory is that of converting a large Whisper, as the first job may."""
        return _need(self.hours(name) / shards, self.cores, 4000 + 600 * self.cores, _DRAFTING_MINUTES)

    def tuning_weights(self, model: str) -> Need:
        """Return the need of tuning a pretrained model on a processor, if it is no larger than whisper-small."""
        entry = self.plan.recipe.models[model]
        hours = min(self.hours(entry.train), (entry.minutes or math.inf) / 60)
        copies = sum(copy.duration * copy.share for copy in entry.augmentation)
        passes = 1 + self.plan.weights.lora(model).epochs * (1 + copies)  # the first checks the transcripts
        return _need(passes * hours, self.cores, 8000, _LORA_MINUTES)

    def training(self, model: str, *, is_shard: bool = False) -> Need:
        """Return the need of a training. The model grows with the speech, and each thread has statistics as large."""
        entry, shards = self.plan.recipe.models[model], self.training_shards(model)
        hours = self.hours(entry.train) * (1 + sum(copy.duration * copy.share for copy in entry.augmentation))
        megabytes = 1200 + 3 * hours + self.cores * (150 + min(3 * hours, 300))
        cpu_minutes = 4 if is_shard or shards == 1 else 1
        if self.plan.recipe.frontend_of(model).scores_encoder:  # its copies are encoded anew
            megabytes, cpu_minutes = megabytes + self.encoding(entry.train).megabytes, cpu_minutes + _ENCODING_MINUTES
        need = _need(hours / shards, self.cores, megabytes, cpu_minutes)
        return need._replace(minutes=need.minutes + (0 if is_shard else self.plan.train.trainer(model).final_minutes))

    def voice_model(self) -> Need:
        """Return the need of training a model of voices, which holds its speech and its conversations in memory."""
        settings = self.plan.recipe.voice_model
        assert settings
        megabytes = 1000 + 150 * self.hours(settings.train) * (1 + settings.melodies) + 50 * settings.hours
        return Need(self.cores, megabytes + 100 * self.cores, 20 + settings.hours + settings.steps / 150)

    def fitting(self, model: str) -> Need:
        """Return the need of measuring how well a model's training set fits its transcripts."""
        hours = self.hours(self.plan.recipe.models[model].train)
        threads = min(self.cores, max(math.ceil(hours), 1))
        return _need(hours, threads, 1000 + 3 * hours + 200 * threads, 1.5)

    def decoding(self, experiment: Experiment, graph: str) -> Need:
        """Return the need of a decode. On one machine, independent chains use the cores better than threads do."""
        chains = 1 if self.cluster else len({each[:3] for each in self.plan.score.runs})
        threads, hours = max(self.cores // chains, 1), self.hours(experiment.test_set)
        megabytes = self.small([graph], 2 + 2 * threads).megabytes + 200 * threads + 60 * hours
        return _need(hours / self.decoding_shards(experiment), threads, megabytes, 10)

    def command(self, runs: Sequence[Experiment], shards: int = 1) -> Need:
        """Return the need of a job that runs a command for these experiments, which share their model and set."""
        recipe, first = self.plan.recipe, runs[0]
        megabytes, cpu_minutes = 1200.0 + 500 * self.cores, 4.0 * (1 + len(first.stages))
        if recipe.frontend_of(first.model).encoder:
            megabytes, cpu_minutes = (
                megabytes + self.encoding(first.test_set).megabytes,
                cpu_minutes + _ENCODING_MINUTES,
            )
        if recipe.lms[first.lm].draft:
            megabytes, cpu_minutes = (
                megabytes + self.drafting(first.test_set).megabytes,
                cpu_minutes + _DRAFTING_MINUTES,
            )
        rounds = {"assess": 1 + recipe.miscues, "doubts": 2, "passages": 2, "keep_words": 8, "cues": 12, "told": 5}
        passes = len(runs) * rounds.get(first.task, 1)
        return _need(passes * self.hours(first.test_set) / shards, self.cores, megabytes, cpu_minutes)
