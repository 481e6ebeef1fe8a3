"""The part of the plan that covers a recipe's analyses, and the report that shows them."""

from dataclasses import dataclass
from pathlib import Path

from smallvoice.analysis.base import Analysis, DecodeAnalysis, Sources
from smallvoice.workflow.layout import Report
from smallvoice.workflow.plan import Plan, as_json
from smallvoice.workflow.recipe import Experiment


@dataclass(frozen=True)
class AnalysisPlan:
    plan: Plan

    def survey(self, model: str, name: str) -> str:
        return f"{self.plan.exp}/{model}/survey_{name}/survey.npz"

    def outputs(self, name: str) -> list[str]:
        return [f"{self.plan.exp}/analysis/{name}/{file}" for file in ("table.tsv", "figure.png")]

    def present(self, name: str) -> Analysis | None:
        """The analysis with those of its sets that this copy of the corpus has, or None if it cannot run."""
        analysis = self.plan.recipe.analysis(name)
        sets = [each for each in analysis.sets if each in self.plan.sets]
        trained = {self.plan.recipe.models[model].train for model in self.plan.recipe.lineage(analysis.model)}
        return analysis.model_copy(update={"sets": sets}) if sets and trained <= set(self.plan.sets) else None

    def wanted(self) -> list[str]:
        """The names of the analyses of the studies that were asked for."""
        found = {name: self.present(name) for name in self.plan.recipe.analyses}
        return [name for name, analysis in found.items() if analysis and set(analysis.studies) & set(self.plan.studies)]

    def _sources(self, name: str) -> tuple[Analysis, Sources, list[str]]:
        plan, analysis = self.plan, self.present(name)
        assert analysis, "only the analyses that can run are targets"
        if not isinstance(analysis, DecodeAnalysis):
            surveys = [self.survey(analysis.model, each) for each in analysis.sets]
            return analysis, Sources.model_validate({"surveys": surveys}), surveys
        sources: dict[str, object] = {"data": {each: f"{plan.data}/{each}" for each in analysis.sets}}
        files = [table for each in analysis.sets for table in plan.tables(each)]
        if analysis.DECODES_ITSELF:
            model, graph = (
                plan.model(analysis.model),
                plan.graph(Experiment(analysis.model, analysis.sets[0], analysis.lm, ())),
            )
            sources |= {"model": model, "graph": graph, "decoding": plan.recipe.decoding(analysis.model, analysis.lm)}
            return analysis, Sources.model_validate(sources), [*files, model, graph]
        decodes: dict[str, dict[str, str]] = {each: {} for each in analysis.sets}
        for experiment in plan.recipe.experiments_of(analysis):
            decodes[experiment.test_set][experiment.method] = folder = plan.folder(experiment)
            files += [f"{folder}/{file}" for file in ("hyp.txt", "adjustments.tsv", "wer.tsv")]
        pitches = {each: plan.pitch(each) for each in analysis.sets}
        sources |= {"decodes": decodes, "pitches": pitches}
        return analysis, Sources.model_validate(sources), [*files, *pitches.values()]

    def inputs(self, name: str) -> list[str]:
        return self._sources(name)[2]

    def options(self, name: str) -> list[str]:
        analysis, sources, _ = self._sources(name)
        settings = as_json(analysis, kind=self.plan.recipe.analyses[name].get("kind", name))
        return ["--settings", settings, "--sources", as_json(sources), *["--synthetic"] * self.plan.corpus.SYNTHETIC]

    def all_files(self) -> list[str]:
        return [file for name in self.wanted() for file in (*self.inputs(name), *self.outputs(name))]

    def report(self) -> Report:
        plan = self.plan
        return Report(
            name=plan.recipe.name,
            gathered=plan.gathered(),
            data=Path(plan.data),
            figures={
                f"{name}: {plan.recipe.analysis(name).TITLE}": Path(self.outputs(name)[1]) for name in self.wanted()
            },
            skipped=[Path(file) for file in plan.files_of(plan.experiments) if file.endswith("/skipped.tsv")],
        )

    def files_in(self, path: str) -> list[str]:
        """The outputs of the analysis whose directory this is. Empty for any other path."""
        folder, _, name = path.rpartition("/")
        known = folder == f"{self.plan.exp}/analysis" and name in self.plan.recipe.analyses and self.present(name)
        return self.outputs(name) if known else []
