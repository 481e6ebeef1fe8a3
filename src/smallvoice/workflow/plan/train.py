"""The model files, and the jobs that train them."""

import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from smallvoice.adapt.registry import Variants, kind_of, make_stage, split_method
from smallvoice.building.procedure import Procedure
from smallvoice.errors import InputError
from smallvoice.inference.model_file import store_usage
from smallvoice.train.registry import make_trainer, type_of
from smallvoice.train.trainer import Trainer
from smallvoice.workflow.plan.features import FeaturePlan
from smallvoice.workflow.record import Record


def stage_options(names: Iterable[str], variants: Variants, record: Record) -> list[str]:
    options = []
    for stage in (make_stage(name, variants) for name in names):
        options += ["--stage", record.as_json(stage, stage=kind_of(stage))]
    return options


class TrainPlan:
    def __init__(self, features: FeaturePlan) -> None:
        self.features, self.data, self.recipe = features, features.data, features.recipe

    def model(self, model: str) -> str:
        return f"{self.data.exp}/{model}/model.npz"

    def record(self, model: str) -> Record:
        return Record(f"{self.data.exp}/{model}/train.json")

    def trainer(self, model: str) -> Trainer:
        return make_trainer(self.recipe.models[model].hmm, f"models.{model}.hmm")

    def inputs(self, model: str) -> dict[str, Any]:
        entry, features = self.recipe.models[model], self.features
        return {
            "data": self.data.tables(entry.train),
            "features": features.files(model, entry.train),
            "lexicon": self.data.lexicon,
            "aligner": [self.model(entry.aligner), *features.files(entry.aligner, entry.train)]
            if entry.aligner
            else [],
            "pitch": [features.pitch(entry.train)] if split_method(entry.method, self.recipe.methods) else [],
            "questions": [str(entry.hmm["questions"])] if entry.hmm.get("questions") else [],
        }

    def options(self, model: str) -> list[str]:
        entry, features = self.recipe.models[model], self.features
        trainer, record = self.trainer(model), self.record(model)
        options = [self.data.directory(entry.train), features.ark(model, entry.train), self.data.lexicon]
        options += [self.model(model), "--settings", record.as_json(trainer, type=type_of(trainer))]
        options += ["--frontend", record.as_json(self.recipe.frontend_of(model))]
        # New defaults are no reason to train again. `refresh_usage` puts them into the finished file.
        options += ["--usage", record.option("--usage") or record.as_json(self.recipe.usage(model))]
        for copy in entry.augmentation:
            options += ["--copy", record.as_json(copy)]
        if entry.age_groups:
            options += ["--age-groups", *map(str, entry.age_groups)]
        if entry.aligner:
            options += ["--aligner", self.model(entry.aligner), features.ark(entry.aligner, entry.train)]
            options += features.encoded(entry.aligner, entry.train)
            options += ["--encoded", *features.encoded(model, entry.train)]
        if stages := split_method(entry.method, self.recipe.methods):
            options += ["--pitch", features.pitch(entry.train), *stage_options(stages, self.recipe.stages, record)]
        return options

    def passes(self, model: str) -> int:
        procedure = Procedure(self.trainer(model), self.recipe.models[model].age_groups)
        return procedure.count_passes(self.recipe.frontend_of(model))

    def refresh_usage(self) -> None:
        """Bring the defaults in each finished model file up to date with the recipe."""
        for model in self.recipe.models:
            with suppress(InputError):  # not trained yet; or damaged, which a job that needs it will report
                if store_usage(Path(self.model(model)), self.recipe.usage(model)):
                    print(f"Stored the recipe's new defaults in {self.model(model)}.", file=sys.stderr)
