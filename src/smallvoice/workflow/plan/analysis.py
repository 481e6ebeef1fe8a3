"""A recipe's analyses, and the surveys that they read."""

from collections.abc import Sequence

from smallvoice.analysis.base import Analysis, DecodeAnalysis, Sources
from smallvoice.workflow.plan.decode import DecodePlan
from smallvoice.workflow.recipe import Experiment
from smallvoice.workflow.record import Record
from smallvoice.workflow.versions import REVISIONS, VERSIONS


class AnalysisPlan:
    def __init__(self, decode: DecodePlan, studies: Sequence[str]) -> None:
        self.decode, self.data, self.recipe, self.studies = decode, decode.data, decode.recipe, studies

    def survey(self, model: str, name: str) -> str:
        return f"{self.data.exp}/{model}/survey_{name}/survey.npz"

    def folder(self, name: str) -> str:
        return f"{self.data.exp}/analysis/{name}"

    def outputs(self, name: str) -> list[str]:
        return [f"{self.folder(name)}/{file}" for file in ("table.tsv", "figure.png")]

    def present(self, name: str) -> Analysis | None:
        """The analysis with those of its sets that this copy of the corpus has, or None if it cannot run."""
        analysis = self.recipe.analysis(name)
        sets = [each for each in analysis.sets if each in self.data.sets]
        trainable = self.recipe.training_sets(analysis.model) <= set(self.data.sets)
        return analysis.on_sets(sets) if sets and trainable else None

    def wanted(self) -> list[str]:
        """The names of the analyses of the studies that were asked for."""
        found = {name: self.present(name) for name in self.recipe.analyses}
        return [name for name, analysis in found.items() if analysis and set(analysis.studies) & set(self.studies)]

    def _sources(self, name: str) -> tuple[Analysis, Sources, list[str]]:
        analysis, decode = self.present(name), self.decode
        assert analysis, "only the analyses that can run are targets"
        if not isinstance(analysis, DecodeAnalysis):
            surveys = [self.survey(analysis.model, each) for each in analysis.sets]
            return analysis, Sources.model_validate({"surveys": surveys}), surveys
        sources: dict[str, object] = {"data": {each: self.data.directory(each) for each in analysis.sets}}
        files = [table for each in analysis.sets for table in self.data.tables(each)]
        if analysis.DECODES_ITSELF:
            model = decode.train.model(analysis.model)
            graph = decode.lang.graph(Experiment(analysis.model, analysis.sets[0], analysis.lm, ()))
            sources |= {"model": model, "graph": graph, "decoding": self.recipe.decoding(analysis.model, analysis.lm)}
            return analysis, Sources.model_validate(sources), [*files, model, graph]
        decodes: dict[str, dict[str, str]] = {each: {} for each in analysis.sets}
        for wanted, experiment in zip(analysis.decodes(), self.recipe.experiments_of(analysis), strict=True):
            decodes[wanted.test_set][analysis.label(wanted)] = folder = decode.folder(experiment)
            files += [f"{folder}/{file}" for file in ("hyp.txt", "adjustments.tsv", "wer.tsv")]
        pitches = {each: decode.features.pitch(each) for each in analysis.sets}
        sources |= {"decodes": decodes, "pitches": pitches}
        return analysis, Sources.model_validate(sources), [*files, *pitches.values()]

    def inputs(self, name: str) -> list[str]:
        return self._sources(name)[2]

    def _kind(self, name: str) -> str:
        return self.recipe.analyses[name].get("kind", name)

    def version(self, name: str) -> int:
        return VERSIONS["analysis"] + REVISIONS.get(self._kind(name), 0)

    def options(self, name: str) -> list[str]:
        analysis, sources, _ = self._sources(name)
        record = Record(f"{self.folder(name)}/analysis.json")
        options = ["--settings", record.as_json(analysis, kind=self._kind(name)), "--sources", record.as_json(sources)]
        return [*options, "--synthetic"] if self.data.corpus.SYNTHETIC else options

    def files(self) -> list[str]:
        return [file for name in self.wanted() for file in (*self.inputs(name), *self.outputs(name))]
