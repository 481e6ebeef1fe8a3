"""The plan as a whole: its topics, the report, and the files that each target stands for."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from smallvoice.pretrained.extra import require_extra
from smallvoice.workflow.decode_dir import DECODE_FILES
from smallvoice.workflow.layout import Report
from smallvoice.workflow.loading import load_recipe
from smallvoice.workflow.plan.analysis import AnalysisPlan
from smallvoice.workflow.plan.data import DataPlan
from smallvoice.workflow.plan.decode import DecodePlan
from smallvoice.workflow.plan.features import FeaturePlan
from smallvoice.workflow.plan.lang import LangPlan
from smallvoice.workflow.plan.score import ScorePlan
from smallvoice.workflow.plan.train import TrainPlan
from smallvoice.workflow.recipe import Experiment, Recipe


def _flat(inputs: Mapping[str, str | list[str]]) -> list[str]:
    return [file for given in inputs.values() for file in ([given] if isinstance(given, str) else given)]


class Plan:
    def __init__(self, recipe: Recipe, studies: Sequence[str] = ()) -> None:
        self.recipe = recipe
        self.data = DataPlan(recipe)
        self.features = FeaturePlan(self.data)
        self.lang = LangPlan(self.data)
        self.train = TrainPlan(self.features)
        self.decode = DecodePlan(self.train, self.lang)
        self.score = ScorePlan(self.decode, studies)
        self.analysis = AnalysisPlan(self.decode, self.score.studies)
        models = {model for experiment in self.score.experiments for model in recipe.lineage(experiment.model)}
        if any(recipe.frontend_of(model).encoder for model in models):
            require_extra()

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "Plan":
        """From Snakemake's config: `recipe`, `study` (a name or a list), and changes to the recipe's keys."""
        changes = dict(config)
        source, studies = str(changes.pop("recipe", "demo")), changes.pop("study", [])
        changes.pop("cluster_cores", None)
        if isinstance(changes.get("corpus"), str):
            changes["corpus"] = {"dir": str(Path(changes["corpus"]).resolve())}
        return cls(load_recipe(source, changes), [studies] if isinstance(studies, str) else studies)

    def report(self) -> Report:
        titles = {name: f"{name}: {self.recipe.analysis(name).TITLE}" for name in self.analysis.wanted()}
        return Report(
            name=self.recipe.name,
            gathered=self.score.gathered(),
            data=Path(self.data.folder),
            figures={title: Path(self.analysis.folder(name), "figure.png") for name, title in titles.items()},
            skipped=[Path(file) for file in self._files_of(self.score.experiments) if file.endswith("/skipped.tsv")],
        )

    def _files_of(self, experiments: Iterable[Experiment]) -> list[str]:
        """Every file made on the way to the experiments' scores. Asking for all rebuilds whichever is deleted."""
        files = []
        for experiment in experiments:
            files += self.lang.files(self.lang.instance(experiment))
            for model in self.recipe.lineage(experiment.model):
                files += _flat(self.train.inputs(model))
            for length in range(len(experiment.stages) + 1):
                prefix = experiment._replace(stages=experiment.stages[:length])
                files += _flat(self.decode.inputs(prefix))
                files += [f"{self.decode.folder(prefix)}/{name}" for name in (*DECODE_FILES, "wer.tsv")]
        return [file for file in dict.fromkeys(files) if file.startswith((self.data.folder, self.data.exp))]

    def all_files(self) -> list[str]:
        """Without those of the analyses."""
        summaries = [f"{self.data.exp}/{name}" for name in ("results.tsv", "results.txt", "report.html")]
        return [*self._files_of(self.score.experiments), *summaries]

    def packed(self, model: str, lm: str) -> str:
        return f"{self.data.exp}/{model}/with_{lm}.npz"

    def packable(self) -> list[str]:
        """Each model can be packed with each n-gram model that is the same for all test sets."""
        lms = [name for name, lm in self.recipe.lms.items() if (lm.text or lm.sources or lm.arpa) and not lm.known_text]
        return [self.packed(model, lm) for model in self.recipe.models for lm in lms]

    def files_in(self, path: str) -> list[str]:
        """The files to make for a directory that is asked for as a target. Empty for any other path."""
        if experiment := self.decode.experiment_at(path):
            return self._files_of([experiment])
        folder, _, name = path.rpartition("/")
        if name in self.recipe.analyses and path == self.analysis.folder(name) and self.analysis.present(name):
            return self.analysis.outputs(name)
        if folder == self.data.exp and name in self.recipe.models:
            return [self.train.model(model) for model in self.recipe.lineage(name)]
        return [file for file in (*self.all_files(), *self.data.files()) if file.startswith(f"{path}/")]
