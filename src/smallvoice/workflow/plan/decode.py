"""Decode directories, whose paths spell their experiments."""

import re
from typing import Any

from smallvoice.adapt.registry import PLAIN, kind_of, make_stage
from smallvoice.errors import InputError, raise_problems
from smallvoice.workflow.checks import experiment_problems
from smallvoice.workflow.plan.lang import LangPlan
from smallvoice.workflow.plan.train import TrainPlan, stage_options
from smallvoice.workflow.recipe import Experiment, make_experiment
from smallvoice.workflow.record import Record
from smallvoice.workflow.versions import REVISIONS, VERSIONS


class DecodePlan:
    def __init__(self, train: TrainPlan, lang: LangPlan) -> None:
        self.train, self.lang = train, lang
        self.features, self.data, self.recipe = train.features, train.data, train.recipe

    def folder(self, experiment: Experiment) -> str:
        top = f"{self.data.exp}/{experiment.model}/decode_{experiment.test_set}_{experiment.lm}"
        return "/".join([top, *experiment.stages])

    def record(self, experiment: Experiment) -> Record:
        return Record(f"{self.folder(experiment)}/decode.json")

    def experiment_at(self, folder: str) -> Experiment | None:
        """The experiment that a decode directory stands for; None for any other path."""
        if not (match := re.fullmatch(rf"{self.data.exp}/([^/.]+)/decode_([^/.]+)((?:/[^/.]+)*)", folder)):
            return None
        model, set_and_lm, chain = match.groups()
        # Both names may hold underscores, so the set is the longest known name that fits.
        fitting = [name for name in self.data.corpus.set_names if set_and_lm.startswith(f"{name}_")]
        test_set = max(fitting, key=len, default=set_and_lm.rpartition("_")[0])
        lm, method = set_and_lm[len(test_set) + 1 :], chain.removeprefix("/").replace("/", "+") or PLAIN
        experiment = make_experiment(model, test_set, lm, method, self.recipe.methods)
        raise_problems(experiment_problems(self.recipe, experiment, self.data.corpus, folder))
        if absent := self.data.absent_sets(experiment):
            raise InputError(f"{folder}: this copy of the corpus has no audio for {', '.join(absent)}")
        return experiment

    def inputs(self, experiment: Experiment) -> dict[str, Any]:
        model, test_set = experiment.model, experiment.test_set
        before = experiment._replace(stages=experiment.stages[:-1])
        return {
            "model": self.train.model(model),
            "graph": self.lang.graph(experiment),
            "lexicon": self.lang.extra_lexicon(experiment.lm),
            "drafts": self.lang.draft_files(experiment),
            "data": self.data.tables(test_set),
            "features": self.features.files(model, test_set, as_test=True),
            "pitch": self.features.pitch(test_set),
            "trained_on": sorted(f"{self.data.directory(name)}/spk2utt" for name in self.recipe.training_sets(model)),
            "previous": [f"{self.folder(before)}/state.npz"] if experiment.stages else [],
        }

    def version(self, experiment: Experiment) -> int:
        """Later stages are redone because their input is."""
        last = [kind_of(make_stage(name, self.recipe.stages)) for name in experiment.stages[-1:]]
        return VERSIONS["decode"] + sum(REVISIONS.get(kind, 0) for kind in last)

    def options(self, experiment: Experiment) -> list[str]:
        model, test_set = experiment.model, experiment.test_set
        inputs, record = self.inputs(experiment), self.record(experiment)
        return [
            *(inputs["model"], inputs["graph"], self.data.directory(test_set), self.features.ark(model, test_set)),
            *(inputs["pitch"], self.folder(experiment)),
            *("--trained-on", *inputs["trained_on"]),
            *("--encoded", *self.features.encoded(model, test_set, as_test=True)),
            *("--settings", record.as_json(self.recipe.decoding(model, experiment.lm))),
            *self.lang.lexicon_options(experiment.lm),
            *(["--drafts", *inputs["drafts"]] if inputs["drafts"] else []),
            *stage_options(experiment.stages[-1:], self.recipe.stages, record),
        ]
