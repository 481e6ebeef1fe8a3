"""Decode directories, whose paths spell their experiments."""

import re
from functools import cache
from typing import Any

from smallvoice.adapt.registry import PLAIN, make_stage
from smallvoice.base.errors import InputError, raise_problems
from smallvoice.workflow.checks import experiment_problems
from smallvoice.workflow.plan.data import DataPlan
from smallvoice.workflow.plan.train import stage_settings
from smallvoice.workflow.recipe import Experiment, make_experiment


class DecodePlan:
    def __init__(self, data: DataPlan) -> None:
        self.data, self.recipe = data, data.recipe
        self.experiment_at = cache(self._experiment_at)

    def folder(self, experiment: Experiment) -> str:
        top = f"{self.data.exp}/{experiment.model}/decode_{experiment.test_set}_{experiment.lm}"
        return "/".join([top, *experiment.stages])

    def _experiment_at(self, folder: str) -> Experiment | None:
        """Return the experiment that a decode directory stands for, or None for any other path."""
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

    def is_supervised(self, experiment: Experiment) -> bool:
        """Tell whether its last stage reads the references."""
        return any(make_stage(name, self.recipe.stages).supervised for name in experiment.stages[-1:])

    def settings(self, experiment: Experiment) -> dict[str, Any]:
        decoding = self.recipe.decoding(experiment.model, experiment.lm).model_dump(mode="json")
        stage = next(iter(stage_settings(experiment.stages[-1:], self.recipe.stages)), {})
        return {"settings": decoding, "stage": stage}
